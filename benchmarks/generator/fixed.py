"""Plans in the paper's model: each task is one pass of a low satellite over one station."""

from collections.abc import Sequence
from random import Random
from typing import NamedTuple

from benchmarks.generator.sky import START, Document, Site, low_orbit, passes, random_priority, window
from passplan.domain.times import round_down
from passplan.orbits.orbit import Orbit
from passplan.orbits.passes import Pass

_SHORTEST_PASS_S = 240
_CHANNEL_RATES_MBPS = ([150], [300], [150, 150], [300, 300], [450, 450], [600, 600], [900, 900], [1500])
_RECORDERS = ((4, 1500, 3000), (4, 600, 2000), (2, 600, 1200))  # Channels, the rate of each, and of all.


class FixedKind(NamedTuple):
    stations: Sequence[tuple[Site, int, int]]  # With its numbers of antennas and recorders.
    satellites: int
    booked_share: float  # Of the passes.
    antenna_switch_s: int
    tasks: int


_NORTH, _WEST, _SOUTH, _HILLS, _ARCTIC = (40, 117), (39, 76), (18, 109), (27, 100), (68, 21)
_REGION = [(_NORTH, 4, 4), (_WEST, 3, 3), (_SOUTH, 3, 3), (_HILLS, 3, 3), (_ARCTIC, 3, 3)]

FIXED_KINDS = {
    "regional": FixedKind(_REGION, 50, 0.5, 240, 4400),
    "few-recorders": FixedKind([(_NORTH, 6, 2), (_WEST, 5, 2), (_SOUTH, 5, 2)], 90, 0.75, 120, 750),
    "busy": FixedKind([(_NORTH, 6, 5), (_WEST, 5, 4), (_SOUTH, 4, 4)], 140, 0.85, 180, 1300),
    "polar": FixedKind([((78, 15), 14, 12), ((-72, 3), 9, 8)], 200, 0.7, 90, 3000),
}


def fixed_plan(kind: FixedKind, seed: int, task_count: int | None) -> Document:
    rng = Random(seed)
    stations = [_station(f"GS{n + 1}", *equipment) for n, (_, *equipment) in enumerate(kind.stations)]
    satellites = [_satellite(rng, f"SAT{n + 1}", stations) for n in range(kind.satellites)]
    orbits = [low_orbit(rng) for _ in satellites]
    tasks = [
        {"id": f"T{n + 1}", "satellite": satellites[owner]["id"], "station": stations[seen.site]["id"]}
        | {"priority": random_priority(rng), **_windows(rng, seen)}
        for n, (owner, seen) in enumerate(_booked_passes(rng, kind, orbits, task_count or kind.tasks))
    ]
    rules = {"antenna_switch_s": kind.antenna_switch_s, "recorder_switch_s": 60, "min_downlink_s": 120}
    return {"rules": rules, "stations": stations, "satellites": satellites, "tasks": tasks}


def packed(document: Document, spacing_s: int) -> Document:
    """The same tasks at the first station, one every `spacing_s`: a single long group, or with 0 a pile."""
    tasks = []
    for n, task in enumerate(document["tasks"]):
        spans = {
            kind: (round_down(task[kind]["start"]), round_down(task[kind]["end"]))
            for kind in ("downlink", "ttc")
            if kind in task
        }
        shift_s = START + n * spacing_s - min(spans.values())[0]
        windows = {kind: window(start + shift_s, end + shift_s) for kind, (start, end) in spans.items()}
        tasks.append(task | windows | {"station": document["stations"][0]["id"]})
    return document | {"tasks": tasks}


def _booked_passes(rng: Random, kind: FixedKind, orbits: list[Orbit], count: int) -> list[tuple[int, Pass]]:
    """The first `count`, each with the number of its satellite."""
    sites, days = [site for site, _, _ in kind.stations], min(1.0, count / 400)
    while True:
        booked = [
            (owner, seen)
            for owner, found in enumerate(passes(orbits, sites, days))
            for seen in found
            if seen.end - seen.start >= _SHORTEST_PASS_S and rng.random() < kind.booked_share
        ]
        if len(booked) >= count:
            return sorted(booked, key=lambda pair: pair[1].start)[:count]
        days *= 1.1 * count / len(booked)


def _station(name: str, antennas: int, recorders: int) -> Document:
    fields = ("channels", "channel_rate_mbps", "total_rate_mbps")
    return {
        "id": name,
        "antennas": [
            {"id": f"{name}-A{n + 1}", "capability": "downlink" if n % 3 == 2 else "both"}
            for n in range(antennas)
        ],
        "recorders": [
            {"id": f"{name}-R{n + 1}", **dict(zip(fields, _RECORDERS[n % 3], strict=True))}
            for n in range(recorders)
        ],
    }


def _satellite(rng: Random, name: str, stations: list[Document]) -> Document:
    return {
        "id": name,
        "imaging": rng.random() < 0.8,
        "channel_rates_mbps": rng.choice(_CHANNEL_RATES_MBPS),
        "antenna_ranks": {id: rank for s in stations for id, rank in _ranks(rng, s["antennas"]).items()},
        "recorder_ranks": {id: rank for s in stations for id, rank in _ranks(rng, s["recorders"]).items()},
    }


def _ranks(rng: Random, devices: list[Document]) -> dict[str, int]:
    """Satellites tend to like the same devices. A few are barred, but never the first, which can do all."""
    liked = sorted(range(len(devices)), key=lambda n: rng.gauss(n, len(devices) / 2))
    return {devices[n]["id"]: -1 if n and rng.random() < 0.12 else rank for rank, n in enumerate(liked, 1)}


def _windows(rng: Random, seen: Pass) -> Document:
    whole, draw = window(seen.start, seen.end), rng.random()
    if draw < 0.7:
        return {"downlink": whole}
    if draw < 0.8:
        return {"ttc": whole}
    return {"ttc": whole, "downlink": window(seen.start + rng.randint(0, 60), seen.end - rng.randint(0, 60))}
