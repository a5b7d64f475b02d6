"""Frames and time scales. Skyfield has their models and the leap seconds, and needs no download."""

from functools import cache, lru_cache
from typing import Any, Literal

import numpy as np

from passplan.orbits.orbit import DAY_S, EARTH_RAD_S, JULIAN_1970, Floats, Seconds, sidereal_angle_rad, turned

Frame = Literal["celestial", "teme", "fixed"]  # EME2000, GCRF and ICRF differ by under a metre in low orbit.
AHEAD_OF_TAI_S = {"TAI": 0.0, "GPS": -19.0, "TT": 32.184, "TDB": 32.184}
_MOST_DUT1_S = 0.9


def earth_fixed_km(positions_km: Floats, times: Seconds, frame: Frame) -> Floats:
    """Both have the shape (3, times). UT1 is taken as UTC, as it is for elements."""
    if frame == "fixed":
        return positions_km
    if frame == "celestial":
        days, positions_km = times // DAY_S, positions_km.copy()
        for day in np.unique(days).tolist():
            is_its = days == day
            early_km, late_km = (_to_teme(midnight) @ positions_km[:, is_its] for midnight in (day, day + 1))
            # A jump at midnight, however small, would show in a range rate.
            positions_km[:, is_its] = early_km + (late_km - early_km) * (times[is_its] % DAY_S / DAY_S)
    first = int(times[0])
    return turned(positions_km, sidereal_angle_rad(first) + EARTH_RAD_S * (times - first))


def ahead_of_utc_s(time_system: str, time_s: float) -> float:
    if time_system == "UTC":
        return 0
    return AHEAD_OF_TAI_S[time_system] + _leap_seconds(int(time_s // DAY_S))


@lru_cache(maxsize=1024)
def ut1_ahead_of_utc_s(day: int) -> float:
    """At noon. Decades after Skyfield's table ends, its guess passes what leap seconds allow."""
    return float(np.clip(_timescale().utc(1970, 1, 1 + day, 12).dut1, -_MOST_DUT1_S, _MOST_DUT1_S))


@lru_cache(maxsize=1024)
def _to_teme(day: int) -> Floats:
    """At the day's start. Precession and nutation turn the axes by about a fifth of an arcsecond a day."""
    from skyfield.sgp4lib import TEME

    return TEME.rotation_at(_timescale().utc(1970, 1, 1 + day))


@lru_cache(maxsize=1024)
def _leap_seconds(day: int) -> int:
    return round((_timescale().utc(1970, 1, 1 + day, 12).tai - (JULIAN_1970 + day + 0.5)) * DAY_S)


@cache
def _timescale() -> Any:
    from skyfield.api import load  # It is slow to import, and elements do not need it.

    return load.timescale(builtin=True)
