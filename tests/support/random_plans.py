"""Seeded random plans, crowded and on a scale of seconds, so that brute force can solve them."""

from random import Random

from passplan.domain.errors import InvalidInputError
from passplan.domain.validation.plans import parse_plan
from tests.support.builders import T0, at, window

HORIZON_S = 12


def random_plan(seed, *, paper=False, pins=True, tasks=None, horizon_s=HORIZON_S):
    """A plan that `parse_plan` accepts. With `paper`, it keeps to the paper's model."""
    rng = Random(seed)
    while True:
        try:
            return parse_plan(random_document(rng, paper=paper, pins=pins, tasks=tasks, horizon_s=horizon_s))
        except InvalidInputError as error:
            assert all(fault.path.endswith(".pin") for fault in error.faults), error


def random_document(rng, *, paper=False, pins=True, tasks=None, horizon_s=HORIZON_S):
    """Sound, except that its pins may clash. `pins` is a flag, or the chance that a task has one."""
    stations = [_station(rng, f"G{number}", paper, horizon_s) for number in range(rng.choice([1, 1, 2]))]
    satellites = [_satellite(rng, f"S{number}", stations, paper) for number in range(rng.randint(1, 3))]
    rules = {
        "antenna_switch_s": rng.choice([0, 1, 2]),
        "recorder_switch_s": rng.choice([0, 1, 2]),
        "min_downlink_s": rng.randint(0, 4),
        "objective": "tasks" if paper else rng.choice(["tasks", "tasks", "time"]),
    }
    pin_chance = 0 if paper else 0.12 if pins is True else pins
    rows = [
        _task(rng, f"T{number}", stations, satellites, paper, pin_chance, horizon_s)
        for number in range(rng.randint(2, 6) if tasks is None else tasks)
    ]
    if not paper:
        # With a generator of their own, so that all else about a seed's plan is the same with and without.
        add_wider_outages(Random(repr(rows)), stations, satellites, horizon_s)
    return {"rules": rules, "stations": stations, "satellites": satellites, "tasks": rows}


def add_wider_outages(rng, stations, satellites, horizon_s):
    """Those of stations and satellites, and those that repeat."""
    devices = [device for station in stations for device in station["antennas"] + station["recorders"]]
    for owners, chance in ((stations, 0.15), (satellites, 0.15), (devices, 0.05)):
        for owner in owners:
            if rng.random() < chance:
                is_repeating = owners is devices or rng.random() < 0.5
                outage = (_repeating_outage if is_repeating else _outage)(rng, horizon_s)
                owner.setdefault("outages", []).append(outage)


def disturbed(plan, seed):
    """The plan after a bad day: a task gone and one made urgent, windows moved by a second, an outage."""
    rng = Random(seed)
    document = plan.model_dump(mode="json", exclude_none=True)
    if len(document["tasks"]) > 1 and rng.random() < 0.3:
        document["tasks"].pop(rng.randrange(len(document["tasks"])))
    rng.choice(document["tasks"])["priority"] = "urgent"
    originals = {task.id: task for task in plan.tasks}
    for task in document["tasks"]:
        task.pop("pin", None)
        for row, option in zip(task.get("options", [task]), originals[task["id"]].alternatives, strict=True):
            shift_s = rng.choice([-1, 0, 0, 1])
            for kind in row.keys() & {"downlink", "ttc"}:
                old = getattr(option, kind)
                row[kind] = window(old.start - T0 + shift_s, old.end - T0 + shift_s)
    station = rng.choice(document["stations"])
    rng.choice(station["antennas"] + station["recorders"])["outages"].append(_outage(rng, HORIZON_S))
    return parse_plan(document)


def sometimes(rng, chance, **fields):
    return fields if rng.random() < chance else {}


def _outage(rng, horizon_s):
    start = rng.randrange(horizon_s + 3)
    return window(start, start + rng.randint(0, 3))


def _repeating_outage(rng, horizon_s):
    start = rng.randrange(-2 * horizon_s, horizon_s)
    end = start + rng.randint(1, 2)
    outage = window(start, end, every_s=rng.choice([2, 5, 7, 9, 11]))
    return outage | sometimes(rng, 0.3, until=at(max(end, rng.randrange(horizon_s + 3))))


def _device(rng, name, paper, horizon_s):
    outages = [_outage(rng, horizon_s) for _ in range(rng.randint(1, 2))]
    return (
        {"id": name}
        | sometimes(rng, 0.2, switch_s=rng.randint(0, 3))
        | sometimes(rng, 0 if paper else 0.3, outages=outages)
    )


def _station(rng, name, paper, horizon_s):
    antennas = [
        _device(rng, f"{name}A{number}", paper, horizon_s)
        | sometimes(rng, 0.2, capability=rng.choice(["downlink", "ttc"]))
        for number in range(rng.choice([1, 2, 2, 3]))
    ]
    recorders = [
        _device(rng, f"{name}R{number}", paper, horizon_s)
        | {
            "channels": rng.choice([1, 2, 3, 4]),
            "channel_rate_mbps": rng.choice([100, 200, 200, 200]),
            "total_rate_mbps": rng.choice([200, 300, 400]),
        }
        for number in range(rng.choice([0, 1, 1, 2]))
    ]
    return {"id": name, "antennas": antennas, "recorders": recorders}


def _rates(rng):
    return rng.choice([[100], [100], [50.5], [200], [100, 100], [50, 150]])


def _satellite(rng, name, stations, paper):
    satellite = {"id": name, "imaging": rng.random() < 0.6, "channel_rates_mbps": _rates(rng)}
    for kind in ("antenna", "recorder"):
        devices = [device["id"] for station in stations for device in station[f"{kind}s"]]
        ranks = {name: rng.choice([1, 1, 1, 2, 2, 3, 3, 4, -1]) for name in devices if rng.random() < 0.95}
        satellite |= sometimes(rng, 0.6, **{f"{kind}_ranks": ranks})
    return satellite | sometimes(rng, 0 if paper else 0.35, exclusive=True)


def _option(rng, station, may_combine, horizon_s):
    """The option, and the span of its windows."""
    start = rng.randrange(horizon_s)
    end = start + (0 if rng.random() < 0.02 else rng.randint(1, 7))
    kind = rng.choice(["downlink", "downlink", "downlink", "ttc", "both" if may_combine else "ttc"])
    option = {"station": station["id"]}
    if kind == "both":
        data_start = start + rng.randint(-1, 2)
        data_end = max(data_start + (rng.random() < 0.9), end + rng.randint(-2, 1))
        option |= {"ttc": window(start, end), "downlink": window(data_start, data_end)}
        start, end = min(start, data_start), max(end, data_end)
    else:
        option[kind] = window(start, end)
    antennas = [antenna["id"] for antenna in station["antennas"]]
    return (
        option | sometimes(rng, 0.15, antennas=rng.sample(antennas, rng.randint(1, len(antennas)))),
        start,
        end,
    )


def _task(rng, name, stations, satellites, paper, pin_chance, horizon_s):
    task = {"id": name, "satellite": rng.choice(satellites)["id"]}
    task |= sometimes(rng, 0.3, priority=rng.choice(["urgent", "important"]))
    task |= sometimes(rng, 0.15, channel_rates_mbps=_rates(rng))
    count = 1
    if not paper:
        duration_s = rng.randint(1, 5)
        task |= sometimes(rng, 0.35, duration_s=duration_s)
        task |= sometimes(rng, 0.25, min_duration_s=rng.randint(1, duration_s))
        task |= sometimes(rng, 0.25, setup_s=rng.randint(1, 2)) | sometimes(
            rng, 0.25, teardown_s=rng.randint(1, 2)
        )
        count = rng.choice([1, 1, 2, 3])
    may_combine = not task.keys() & {"duration_s", "min_duration_s"}
    sites = [rng.choice(stations) for _ in range(count)]
    options = [_option(rng, station, may_combine, horizon_s) for station in sites]
    task |= {"options": [option for option, _, _ in options]} if count > 1 else options[0][0]
    if rng.random() < pin_chance:
        station, (_, start, end) = rng.choice(list(zip(sites, options, strict=True)))
        pin = sometimes(rng, 0.4, antenna=rng.choice(station["antennas"])["id"])
        if station["recorders"]:
            pin |= sometimes(rng, 0.2, recorder=rng.choice(station["recorders"])["id"])
        start = min(end, start + rng.choice([0, 0, 1]))
        end = max(start, end - rng.choice([0, 0, 1]))
        task["pin"] = pin | sometimes(rng, 0.25, start=at(start)) | sometimes(rng, 0.25, end=at(end))
    return task
