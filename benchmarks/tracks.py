"""Tracks beside Skyfield's, for made-up orbits: python -m benchmarks.tracks"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import click
import numpy as np
from sgp4.api import WGS72, Satrec
from skyfield import framelib
from skyfield.api import EarthSatellite, load, wgs84
from skyfield.sgp4lib import TEME

from benchmarks.passes import SITES
from passplan.domain.plan.model import Station
from passplan.domain.times import round_down
from passplan.orbits.ephemeris import Ephemeris
from passplan.orbits.frames import Frame
from passplan.orbits.orbit import DAY_S, Floats, Orbit, Seconds
from passplan.orbits.pointing import pointing
from passplan.orbits.trajectory import Trajectory

_SGP4_DAY_ZERO = round_down("1949-12-31T00:00:00Z")
_FRAMES = {"celestial": framelib.ICRS, "teme": TEME, "fixed": framelib.itrs}
_ALTITUDE_M = 900


class Case(NamedTuple):
    revolutions_a_day: float
    inclination_deg: float
    eccentricity: float = 0.001
    frame: Frame | None = None  # With a frame, passplan gets only a table of Skyfield's states.
    step_s: int = 60
    has_velocities: bool = True


CASES = {
    "Low, 250 km": Case(16.1, 51.6),
    "Low, 600 km": Case(14.89, 97.8),
    "Navigation": Case(2.0, 55),
    "Molniya": Case(2.006, 63.4, 0.73),
    "Geostationary": Case(1.0027, 3),
    "Low, tabulated in EME2000 every 60 s": Case(15.5, 51.6, frame="celestial"),
    "Low, tabulated in EME2000 every 240 s": Case(15.5, 51.6, frame="celestial", step_s=240),
    "Low, tabulated in TEME with no velocities": Case(15.5, 51.6, frame="teme", has_velocities=False),
    "Low, tabulated in ITRF": Case(15.5, 51.6, frame="fixed"),
    "Geostationary, tabulated in EME2000 every 900 s": Case(1.0027, 3, frame="celestial", step_s=900),
}


class Errors(NamedTuple):
    points: int
    direction_deg: float  # The angle between the two lines of sight.
    range_m: float
    range_rate_m_s: float


def worst_errors(case: Case, times: Seconds, sites: list[tuple[int, int]]) -> Errors:
    """Over the times at which Skyfield has the satellite above a site's horizon."""
    elements = _elements(case, int(times[0]))
    peer = EarthSatellite.from_satrec(elements, load.timescale())
    trajectory = Trajectory([Orbit("SAT", 1, elements, "")])
    if case.frame:
        trajectory = Trajectory([], [_table(case, peer, int(times[0]), int(times[-1]))])
    errors = np.hstack(list(_errors(trajectory, peer, times, sites)))
    return Errors(errors.shape[1], *errors.max(axis=1).tolist())


def _errors(
    trajectory: Trajectory, peer: Any, times: Seconds, sites: list[tuple[int, int]]
) -> Iterator[Floats]:
    instants = _instants(times)
    for latitude, longitude in sites:
        site = wgs84.latlon(latitude, longitude, _ALTITUDE_M)
        elevation, azimuth, distance, _, _, rate = (peer - site).at(instants).frame_latlon_and_rates(site)
        station = Station(
            id="GS", antennas=[], latitude_deg=latitude, longitude_deg=longitude, altitude_m=_ALTITUDE_M
        )
        ours = pointing(trajectory, station, times)
        chord = _towards(ours.azimuth_deg, ours.elevation_deg) - _towards(azimuth.degrees, elevation.degrees)
        errors = (
            np.degrees(2 * np.arcsin(np.linalg.norm(chord, axis=0) / 2)),
            1000 * np.abs(ours.range_km - distance.km),
            1000 * np.abs(ours.range_rate_km_s - rate.km_per_s),
        )
        yield np.stack(errors)[:, elevation.degrees > 0]


def _towards(azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
    azimuth, elevation = np.radians(azimuth_deg), np.radians(elevation_deg)
    return np.stack(
        (np.cos(elevation) * np.sin(azimuth), np.cos(elevation) * np.cos(azimuth), np.sin(elevation))
    )


def _instants(times: Seconds) -> Any:
    return load.timescale().utc(1970, 1, 1 + times // DAY_S, 0, 0, times % DAY_S)


def _elements(case: Case, epoch: int) -> Satrec:
    elements = Satrec()
    motion_rad_min = case.revolutions_a_day * math.tau / 1440
    shape = case.eccentricity, math.radians(270), math.radians(case.inclination_deg), 0.2, motion_rad_min, 1
    elements.sgp4init(WGS72, "i", 1, (epoch - _SGP4_DAY_ZERO) / DAY_S, 0, 0, 0, *shape)
    return elements


def _table(case: Case, peer: Any, start: int, end: int) -> Ephemeris:
    assert case.frame
    times = np.arange(start, end + case.step_s, case.step_s)
    position, velocity = peer.at(_instants(times)).frame_xyz_and_velocity(_FRAMES[case.frame])
    states = np.vstack((position.km, velocity.km_per_s) if case.has_velocities else (position.km,)).T
    return Ephemeris(("SAT",), "", start, case.frame, times.astype(np.float64), states, start, int(times[-1]))


@click.command(help=__doc__)
@click.option("--start", default="2026-04-28T12:00:00Z", show_default=True)
@click.option("--step-s", default=10, show_default=True)
def main(start: str, step_s: int) -> None:
    times = round_down(start) + np.arange(0, DAY_S + 1, step_s)
    print("| Orbit | Points | Direction, degrees | Range, m | Range rate, m/s |\n|---|--:|--:|--:|--:|")
    for name, case in CASES.items():
        points, direction_deg, range_m, rate_m_s = worst_errors(case, times, SITES)
        print(f"| {name} | {points:,} | {direction_deg:.5f} | {range_m:.1f} | {rate_m_s:.3f} |")


if __name__ == "__main__":
    main()
