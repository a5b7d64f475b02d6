"""Networks that learn their passes and their imaging day by day, beside one solve that knows all of it."""

import random
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import httpx

import passplan
from benchmarks.load.deployment import Rows, header, open_bench
from benchmarks.networks.fleet import DAY_S, HOUR_S, START, elements
from benchmarks.networks.services import NETWORK, send, span
from passplan.domain.times import format_time, round_down

Document = dict[str, Any]

_SATELLITES = [f"S{number}" for number in range(9)]
_SITES = {"POLAR": (78, 15), "NORTH": (59, 18), "SOUTH": (-34, 18)}
_PRICES = {"POLAR": (45, 0), "NORTH": (0, 3), "SOUTH": (10, 1.5)}  # For a contact, and for a minute.
_FIRM_S, _LEAD_S, _DAYS_AHEAD = 2 * HOUR_S, 1800, 3
_DATA_DAYS, _GOAL_DAYS = 10, 14
_BUDGET_FRACTION = 0.77  # Of what it costs to meet the goals as well as the passes allow.
_HINDSIGHT_S = 5


class _Run(NamedTuple):
    """What one network did."""

    hindsight: Document  # The plan with every pass and acquisition that it came to know.
    contacts: list[Document]  # From its log.
    cancelled: int


def weeks(seeds: int) -> Rows:
    with open_bench({}) as bench:
        client = bench.embedded().client
        yield from header("Imaging, seed", "firm_s", "Gbit", "Of hindsight", "Flown", "Cancelled")
        for seed in range(1, seeds + 1):
            yield from _data_rows(client, seed)
        yield []
        titles = ("Shortfall", "Hindsight", "Cost", "Satellite days with no contact", "Flown", "Cancelled")
        yield from header("Weekly budget", *titles)
        yield from _goal_rows(client)


def _data_rows(client: httpx.Client, seed: int) -> Rows:
    rng = random.Random(seed)
    storage = {"capacity_gbit": 900, "initial_gbit": 100, "initial_at": format_time(START)}
    fleet = {
        name: {"channel_rates_mbps": [rng.choice([300, 450, 600])], "storage": storage}
        for name in _SATELLITES
    }
    plan = _plan({"objective": "data", "antenna_switch_s": 240}, fleet, is_priced=False)
    imaging = [list(_acquisitions(rng, day)) for day in range(_DATA_DAYS)]
    runs = {
        firm_s: _run(client, plan, _DATA_DAYS, firm_s, lambda day: {"add_acquisitions": imaging[day]})
        for firm_s in (_FIRM_S, None)
    }
    best_gbit = passplan.solve(runs[_FIRM_S].hindsight, time_limit_s=_HINDSIGHT_S).score.data_gbit or 0
    for firm_s, run in runs.items():
        gbit = _score(run).data_gbit or 0
        figures = f"{gbit:,.0f}", f"{gbit / best_gbit:.1%}", f"{len(run.contacts):,}", f"{run.cancelled:,}"
        yield str(seed), str(firm_s or "not set"), *figures


def _acquisitions(rng: random.Random, day: int) -> Iterator[Document]:
    """Each day a third of the fleet is tasked heavily."""
    busy = rng.sample(_SATELLITES, len(_SATELLITES) // 3)
    for name in _SATELLITES:
        for _ in range(14 if name in busy else 2):
            start = START + day * DAY_S + rng.randrange(DAY_S - 600)
            yield {"satellite": name, **span(start, rng.randrange(200, 500)), "rate_mbps": 800}


def _goal_rows(client: httpx.Client) -> Rows:
    plan = _plan(
        {"objective": "cost", "antenna_switch_s": 120}, {name: {} for name in _SATELLITES}, is_priced=True
    )
    daily = {
        "id": "daily",
        "start": format_time(START),
        "every_s": DAY_S,
        "wants": {"contact_s": 1800, "max_gap_s": 8 * HOUR_S},
        "limits": {"min_gap_s": 1800, "contacts": 7},
    }
    need = _score(_run(client, plan | {"goals": [daily]}, 7, _FIRM_S)).cost or 0
    budget = {"id": "budget", "each": "together", "start": format_time(START), "every_s": 7 * DAY_S}
    budget_limits = {"limits": {"cost": round(_BUDGET_FRACTION * need)}}
    variants = {
        f"firm_s {_FIRM_S}": (_FIRM_S, True),
        "No firm_s": (None, True),
        f"firm_s {_FIRM_S}, not paced": (_FIRM_S, False),
    }
    best = None
    for title, (firm_s, is_paced) in variants.items():
        goals = [daily, budget | budget_limits | {"paced": is_paced}]
        run = _run(client, plan | {"goals": goals}, _GOAL_DAYS, firm_s)
        best = best or passplan.solve(run.hindsight, time_limit_s=_HINDSIGHT_S).score
        score = _score(run)
        served = {(row["satellite"], (round_down(row["start"]) - START) // DAY_S) for row in run.contacts}
        figures = f"{score.shortfall:.2f}", f"{best.shortfall:.2f}", f"{score.cost:,.0f}"
        unserved = len(_SATELLITES) * _GOAL_DAYS - len(served)
        yield title, *figures, str(unserved), f"{len(run.contacts):,}", f"{run.cancelled:,}"


def _plan(rules: Document, fleet: dict[str, Document], is_priced: bool) -> Document:
    stations = []
    for name, (latitude_deg, longitude_deg) in _SITES.items():
        prices = (
            dict(zip(("cost_per_contact", "cost_per_minute"), _PRICES[name], strict=True))
            if is_priced
            else {}
        )
        site = {"latitude_deg": latitude_deg, "longitude_deg": longitude_deg, "min_elevation_deg": 10}
        stations.append({"id": name, **site, "antennas": [{"id": f"{name}-1", **prices}]})
    satellites = [
        {"id": name, "norad_id": number, **own} for number, (name, own) in enumerate(fleet.items(), 1)
    ]
    return {"rules": rules, "stations": stations, "satellites": satellites, "tasks": []}


def _run(
    client: httpx.Client,
    plan: Document,
    days: int,
    firm_s: int | None,
    news: Callable[[int], Document] | None = None,
) -> _Run:
    """Fresh elements, and any `news` of the coming day, arrive two hours before each midnight."""
    client.delete(NETWORK)
    end, events = START + days * DAY_S, Counter[str]()
    tasks: dict[str, Document] = {}
    acquisitions: list[Document] = []
    send(
        client, "PUT", "", START - 3 * HOUR_S, plan, lead_s=_LEAD_S, **({"firm_s": firm_s} if firm_s else {})
    )
    for day in range(days):
        now = START + day * DAY_S - 2 * HOUR_S
        revisions = [send(client, "POST", "/orbits", now, elements(now, len(_SATELLITES)), days=_DAYS_AHEAD)]
        if news:
            acquisitions += news(day)["add_acquisitions"]
            revisions.append(send(client, "POST", "/changes", now, news(day)))
        events.update(event["type"] for revision in revisions for event in revision["events"])
        for task in client.get(f"{NETWORK}/plan").json()["tasks"]:
            if task["id"] not in tasks or round_down(task["downlink"]["start"]) > now:
                tasks[task["id"]] = task
    send(client, "POST", "/changes", end, {})
    contacts = client.get(f"{NETWORK}/log", params={"limit": 5000, "start": format_time(START)}).json()[
        "items"
    ]
    return _Run(_with_hindsight(plan, list(tasks.values()), acquisitions, end), contacts, events["cancelled"])


def _with_hindsight(
    plan: Document, tasks: list[Document], acquisitions: list[Document], end: int
) -> Document:
    satellites = []
    for satellite in plan["satellites"]:
        own = [
            {key: each[key] for key in ("start", "end", "rate_mbps")}
            for each in acquisitions
            if each["satellite"] == satellite["id"]
        ]
        storage = {"storage": satellite["storage"] | {"acquisitions": own}} if "storage" in satellite else {}
        satellites.append(satellite | storage)
    return plan | {
        "satellites": satellites,
        "tasks": [task for task in tasks if START <= round_down(task["downlink"]["start"]) < end],
        "goals": [goal | {"end": format_time(end)} for goal in plan.get("goals", [])],
    }


def _score(run: _Run) -> passplan.Score:
    """Of what was flown, which must be a valid schedule of the whole plan."""
    fields = ("task", "antenna", "start", "end")
    verdict = passplan.verify(
        run.hindsight, {"contacts": [{key: row[key] for key in fields} for row in run.contacts]}
    )
    assert verdict.valid, verdict.violations[0]
    return verdict.score
