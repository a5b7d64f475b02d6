"""Pass prediction beside Skyfield's `find_events`: python -m benchmarks.passes ORBITS.tle"""

import statistics
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import click
import numpy as np
from skyfield.api import EarthSatellite, load, wgs84

from passplan.domain.plan.model import Plan
from passplan.domain.times import format_time
from passplan.domain.validation.plans import parse_plan
from passplan.formats import File, PassOptions
from passplan.formats.elements.orbit_files import read_orbits
from passplan.formats.elements.prediction import plan_passes
from passplan.formats.exports.activities import utc
from passplan.formats.reading import Reading
from passplan.orbits.horizon import Horizons
from passplan.orbits.orbit import DAY_S, Orbit
from passplan.orbits.passes import Pass, find_passes

Result = TypeVar("Result")

SITES = [
    (78, 15),
    (68, 21),
    (65, -148),
    (48, 11),
    (40, 117),
    (18, 109),
    (5, -53),
    (-26, 28),
    (-35, 149),
    (-72, 3),
]
MATCH_S = 2


def resources(masked: bool) -> Plan:
    hills = [{"azimuth_deg": 15 * n, "elevation_deg": 7 * n % 13} for n in range(24)]
    stations = [
        {"id": f"S{n}", "antennas": [{"id": f"A{n}"}], "latitude_deg": latitude, "longitude_deg": longitude}
        | {"horizon_mask": hills if masked else []}
        for n, (latitude, longitude) in enumerate(SITES)
    ]
    return parse_plan({"stations": stations, "satellites": [], "tasks": []})


def timed(work: Callable[[], Result], runs: int) -> tuple[float, Result]:
    """The median of the CPU seconds. Both sides use one thread."""
    seconds = []
    for _ in range(runs):
        began = time.process_time()
        result = work()
        seconds.append(time.process_time() - began)
    return statistics.median(seconds), result


def ours(orbits: list[Orbit], plan: Plan, start: int, end: int) -> list[list[Pass]]:
    horizons = Horizons(plan.stations)
    return [find_passes(orbit, horizons, start, end) for orbit in orbits]


def skyfields(orbits: list[Orbit], start: int, end: int) -> list[list[tuple[int, float, float]]]:
    """Only the passes that it gives both a rise and a set."""
    scale = load.timescale()
    first, last = scale.from_datetime(utc(start)), scale.from_datetime(utc(end))
    found = []
    for orbit in orbits:
        satellite, passes = EarthSatellite.from_satrec(orbit.elements, scale), []
        for site, position in enumerate(SITES):
            times, events = satellite.find_events(wgs84.latlon(*position), first, last, altitude_degrees=5)
            edges = events != 1
            seconds, events = start + (times.tt[edges] - first.tt) * DAY_S, events[edges]
            rises = np.flatnonzero((events[:-1] == 0) & (events[1:] == 2))
            passes += [(site, seconds[at], seconds[at + 1]) for at in rises]
        found.append(passes)
    return found


def errors_s(mine: list[Pass], theirs: list[tuple[int, float, float]]) -> list[float]:
    """For each of their passes, how far off the worse end of our nearest pass is."""
    table = np.array(mine or [Pass(-1, 0, 0)]) * [1e12, 1, 1]
    return [float(np.abs(table - [site * 1e12, *times]).max(axis=1).min()) for site, *times in theirs]


@click.command(help=__doc__)
@click.argument("path", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--days", default=7, show_default=True)
@click.option("--runs", default=3, show_default=True, help="Of passplan. Skyfield runs once.")
def main(path: Path, days: int, runs: int) -> None:
    files = [File(path.name, path.read_bytes())]
    orbits = [each for each in read_orbits(files, Reading()) if isinstance(each, Orbit)]
    start = int(max(orbit.epoch_s for orbit in orbits)) // DAY_S * DAY_S + DAY_S
    end = start + days * DAY_S
    options = PassOptions.model_validate({"start": format_time(start), "end": format_time(end)})

    peer_s, theirs = timed(lambda: skyfields(orbits, start, end), runs=1)
    search_s, mine = timed(lambda: ours(orbits, resources(False), start, end), runs)
    masked_s, masked = timed(lambda: ours(orbits, resources(True), start, end), runs)
    whole_s, made = timed(lambda: plan_passes(files, resources(False), options), runs)

    print(f"{len(orbits)} satellites, {len(SITES)} stations, {days} days:\n")
    print("| | Passes | CPU seconds | Times as fast as Skyfield |\n|---|--:|--:|--:|")
    for name, count, seconds in (
        ("Skyfield `find_events` (passes with a rise and a set)", sum(map(len, theirs)), peer_s),
        ("passplan, the search", sum(map(len, mine)), search_s),
        ("passplan, the search with a 24-point mask at each station", sum(map(len, masked)), masked_s),
        ("passplan, from the file to a checked plan", len(made.plan.tasks), whole_s),
    ):
        print(f"| {name} | {count:,} | {seconds:.2f} | {peer_s / seconds:.1f} |")
    errors = np.array([error for pair in zip(mine, theirs, strict=True) for error in errors_s(*pair)])
    matched = f"{(errors <= MATCH_S).sum():,} have both ends within {MATCH_S} s of ours"
    print(f"\nOf Skyfield's {len(errors):,} passes, {matched}; the worst is {errors.max():.1f} s off.")


if __name__ == "__main__":
    main()
