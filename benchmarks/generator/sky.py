"""Made-up orbits, and their passes over a list of sites."""

import math
from collections.abc import Sequence
from random import Random
from typing import Any

from sgp4.api import WGS72, Satrec

from passplan.domain.plan.model import Station
from passplan.domain.times import format_time, round_down
from passplan.orbits.horizon import Horizons
from passplan.orbits.orbit import Orbit
from passplan.orbits.passes import Pass, find_passes

Document = dict[str, Any]
Site = tuple[float, float]  # Latitude and longitude, in degrees.

START = round_down("2026-06-01T00:00:00Z")
HOUR_S = 3600
DAY_S = 24 * HOUR_S

_SGP4_EPOCH = round_down("1949-12-31T00:00:00Z")
_EARTH_RADIUS_KM = 6378.135
_EARTH_KM3_S2 = 398_600.8
_SUN_SYNCHRONOUS_LIMIT_KM = 12_352  # The radius at which the orbit's plane can just keep up with the Sun.


def circular_orbit(rng: Random, altitude_km: float, inclination_deg: float) -> Orbit:
    """In a random plane and phase, with no drag, so that it lasts for a plan of any length."""
    radians_per_minute = 60 * math.sqrt(_EARTH_KM3_S2 / (_EARTH_RADIUS_KM + altitude_km) ** 3)
    anomaly, node = rng.uniform(0, math.tau), rng.uniform(0, math.tau)
    shape = (1e-4, 0, math.radians(inclination_deg), anomaly, radians_per_minute, node)
    elements = Satrec()
    elements.sgp4init(WGS72, "i", 1, (START - _SGP4_EPOCH) / DAY_S, 0, 0, 0, *shape)
    return Orbit("generated", None, elements, "generated")


def low_orbit(rng: Random) -> Orbit:
    """Sun-synchronous, as most imagers are, or else inclined."""
    altitude_km = rng.uniform(480, 820)
    cosine = -(((_EARTH_RADIUS_KM + altitude_km) / _SUN_SYNCHRONOUS_LIMIT_KM) ** 3.5)
    inclination_deg = math.degrees(math.acos(cosine)) if rng.random() < 0.9 else rng.uniform(35, 70)
    return circular_orbit(rng, altitude_km, inclination_deg)


def passes(orbits: Sequence[Orbit], sites: Sequence[Site], days: float) -> list[list[Pass]]:
    """For each orbit, its passes above 5 degrees."""
    horizons = Horizons(
        [Station(id="site", antennas=[], latitude_deg=north, longitude_deg=east) for north, east in sites]
    )
    return [find_passes(orbit, horizons, START, START + round(days * DAY_S)) for orbit in orbits]


def window(start: int, end: int) -> Document:
    return {"start": format_time(start), "end": format_time(end)}


def random_priority(rng: Random) -> str:
    return rng.choices(["urgent", "important", "normal"], [3, 12, 85])[0]
