"""A TLE for any kind of orbit, for the programs that take nothing else."""

import math

import numpy as np
from sgp4.api import WGS72, Satrec
from sgp4.exporter import export_tle
from sgp4.ext import rv2coe

from passplan.orbits.ephemeris import Ephemeris
from passplan.orbits.horizon import length
from passplan.orbits.orbit import (
    DAY_S,
    EARTH_RAD_S,
    GM_KM3_S2,
    JULIAN_1970,
    Floats,
    Orbit,
    UnusableOrbitError,
    sidereal_angle_rad,
    turned,
)
from passplan.orbits.trajectory import Trajectory

Lines = tuple[str, str]

MOST_ERROR_DEG = 0.1
_NO_NUMBER = 99_999  # Older readers fail on a catalogue number of over five digits.
_JULIAN_SGP4_DAY_ZERO = 2_433_281.5
_EARTH_RADIUS_KM = 6378
_LINE_CHARS = 69
_CORRECTIONS = 8  # Each gains about three digits in a low orbit.
_CHECKS = 9


def two_lines(trajectory: Trajectory, start: int, end: int, number: int | None) -> Lines | None:
    """Good from `start` to `end`. None if the path is not known then, or no TLE follows it."""
    middle = (start + end) // 2
    sources = [source for source, _, _ in trajectory.spells(middle, middle + 1)]
    if not sources:
        return None
    [source] = sources
    if isinstance(source, Orbit) and source.lines:
        return source.lines
    try:
        elements = source.elements if isinstance(source, Orbit) else _fitted(source, middle)
        lines = _written(elements, _NO_NUMBER if number is None else min(number, _NO_NUMBER))
        return lines if _follows(lines, source, start, end) else None
    except (UnusableOrbitError, ValueError):
        return None


def _fitted(ephemeris: Ephemeris, time: int) -> Satrec:
    """The elements by which SGP4 has the ephemeris's state at this time.

    SGP4 takes mean elements. So those of the state itself are tried, and the state is corrected by the miss.
    """
    time = min(max(time, ephemeris.start + 1), ephemeris.end - 1)
    times = time + np.arange(-1, 2)
    angles_rad = sidereal_angle_rad(time) + EARTH_RAD_S * (times - time)
    before, at, after = turned(ephemeris.positions_km(times), -angles_rad).T
    wanted = np.concatenate((at, (after - before) / 2))
    mean = wanted
    for _ in range(_CORRECTIONS):
        error, position, velocity = _elements_of(mean, time).sgp4_tsince(0)
        if error:
            raise UnusableOrbitError("has a path that SGP4 cannot follow")
        mean = mean + wanted - np.concatenate((position, velocity))
    return _elements_of(mean, time)


def _elements_of(state: Floats, time: int) -> Satrec:
    _, axis_km, eccentricity, inclination, node, perigee, _, anomaly, *_ = rv2coe(
        state[:3].tolist(), state[3:].tolist(), GM_KM3_S2
    )
    if not (eccentricity < 1 and axis_km > 0):
        raise UnusableOrbitError("is leaving the Earth")
    motion_rad_min = 60 * math.sqrt(GM_KM3_S2 / axis_km**3)
    epoch_days = JULIAN_1970 - _JULIAN_SGP4_DAY_ZERO + time / DAY_S
    elements = Satrec()
    elements.sgp4init(
        WGS72, "i", 0, epoch_days, 0, 0, 0, eccentricity, perigee, inclination, anomaly, motion_rad_min, node
    )
    return elements


def _written(elements: Satrec, number: int) -> Lines:
    """The library writes only angles within one turn, and drag with an exponent of one digit."""
    tidy = Satrec()
    tidy.sgp4init(
        WGS72,
        "i",
        number,
        elements.jdsatepoch - _JULIAN_SGP4_DAY_ZERO + elements.jdsatepochF,
        elements.bstar if abs(elements.bstar) > 1e-9 else 0,
        0,
        0,
        elements.ecco,
        elements.argpo % math.tau,
        elements.inclo,
        elements.mo % math.tau,
        elements.no_kozai,
        elements.nodeo % math.tau,
    )
    return export_tle(tidy)


def _follows(lines: Lines, source: Orbit | Ephemeris, start: int, end: int) -> bool:
    """As seen from straight below, where an error shows most."""
    if any(len(line) != _LINE_CHARS for line in lines):
        return False
    if isinstance(source, Ephemeris):
        start, end = max(start, source.start), min(end, source.end)
    times = np.linspace(start, end, _CHECKS).astype(np.int64)
    true_km = source.positions_km(times)
    errors_km = length(Orbit("", None, Satrec.twoline2rv(*lines), "").positions_km(times) - true_km)
    return bool((errors_km < math.radians(MOST_ERROR_DEG) * (length(true_km) - _EARTH_RADIUS_KM)).all())
