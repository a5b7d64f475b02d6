"""Plans that ask for an amount of time on any of several passes, at stations around the world."""

from collections.abc import Sequence
from random import Random
from typing import NamedTuple

from benchmarks.generator.sky import (
    DAY_S,
    HOUR_S,
    START,
    Document,
    Site,
    circular_orbit,
    low_orbit,
    passes,
    random_priority,
    window,
)
from passplan.orbits.passes import Pass

_HIGH_ORBITS = ((20_200, 55), (35_786, 3))  # Altitude in km, and inclination: navigation and geostationary.
_DISTANT_ORBIT = (100_000, 20)  # It rises and sets with the stars, much as a probe does.
_SHORTEST_PASS_S = 360


class NetworkKind(NamedTuple):
    stations: Sequence[tuple[Site, int]]  # With its number of antennas.
    satellites: int
    tasks: int
    days: int  # That this many tasks cover.
    is_deep: bool  # Hours of tracking, which may be cut short, and the objective `time`.


_LATITUDES = (43, 35, 22, 14, -7, 51, 77, 39, -5)
_LONGITUDES = (-72, -120, -158, 145, 72, -1, -69, -105, 55)
_WORLD = list(zip(zip(_LATITUDES, _LONGITUDES, strict=True), (2, 2, 2, 2, 1, 2, 3, 1, 1), strict=True))

NETWORK_KINDS = {
    "network": NetworkKind(_WORLD, 90, 480, 1, is_deep=False),
    "deep-space": NetworkKind([((35, -117), 4), ((40, -4), 4), ((-35, 149), 4)], 30, 300, 7, is_deep=True),
}


def network_plan(kind: NetworkKind, seed: int, task_count: int | None) -> Document:
    rng = Random(seed)
    task_count = task_count or kind.tasks
    days = max(1, round(kind.days * task_count / kind.tasks))
    stations = [
        {"id": f"GS{n + 1}", "antennas": [_antenna(rng, f"GS{n + 1}-A{k + 1}", days) for k in range(count)]}
        for n, (_, count) in enumerate(kind.stations)
    ]
    is_low = [not kind.is_deep and rng.random() < 0.45 for _ in range(kind.satellites)]
    far_orbits = [_DISTANT_ORBIT] if kind.is_deep else _HIGH_ORBITS
    orbits = [low_orbit(rng) if low else circular_orbit(rng, *rng.choice(far_orbits)) for low in is_low]
    seen = passes(orbits, [site for site, _ in kind.stations], days)

    tasks: list[Document] = []
    while len(tasks) < task_count:
        owner = rng.randrange(kind.satellites)
        if request := _request(rng, kind, is_low[owner], seen[owner], days):
            tasks.append({"id": f"T{len(tasks) + 1}", "satellite": f"SAT{owner + 1}", **request})
    return {
        "rules": {"objective": "time" if kind.is_deep else "tasks"},
        "stations": stations,
        "satellites": [{"id": f"SAT{n + 1}", "exclusive": kind.is_deep} for n in range(kind.satellites)],
        "tasks": tasks,
    }


def _antenna(rng: Random, name: str, days: int) -> Document:
    starts = [START + day * DAY_S + rng.randrange(DAY_S) for day in range(days) if rng.random() < 0.3]
    return {"id": name, "outages": [window(start, start + rng.randint(1, 6) * HOUR_S) for start in starts]}


def _request(rng: Random, kind: NetworkKind, is_low: bool, seen: list[Pass], days: int) -> Document | None:
    """None if the satellite is not in view for long enough when the contact is wanted."""
    terms: Document
    if kind.is_deep:
        duration_s, period_s = rng.randint(2, 8) * HOUR_S, rng.randint(1, 3) * DAY_S
        terms = {"duration_s": duration_s, "setup_s": HOUR_S, "teardown_s": 900}
        terms["min_duration_s"] = round(duration_s * rng.choice([0.8, 1]))
    elif is_low:
        period_s, terms = HOUR_S, {"setup_s": 1200, "priority": random_priority(rng)}
    else:
        duration_s = 300 * rng.choice([2, 3, 3, 4, 6, 9, 12, 18])
        period_s = duration_s + 900 * rng.randint(0, 8)
        terms = {"duration_s": duration_s, "setup_s": 900, "priority": random_priority(rng)}

    opens = START + rng.randrange(max(1, days * DAY_S - period_s))
    least_s = terms.get("min_duration_s") or terms.get("duration_s") or _SHORTEST_PASS_S
    spans = [(site, max(start, opens), min(end, opens + period_s)) for site, start, end in seen]
    options = [
        {"station": f"GS{site + 1}", "ttc": window(start, end)}
        for site, start, end in spans
        if end - start >= least_s
    ]
    return terms | {"options": options} if options else None
