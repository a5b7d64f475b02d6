"""Where a station must point, and how fast the satellite draws away. No refraction and no light time."""

from typing import NamedTuple

import numpy as np

from passplan.domain.plan.model import Station
from passplan.orbits.ephemeris import Ephemeris
from passplan.orbits.frames import earth_fixed_km, ut1_ahead_of_utc_s
from passplan.orbits.horizon import Horizons, azimuth_deg, length
from passplan.orbits.orbit import DAY_S, EARTH_RAD_S, JULIAN_1970, Floats, Orbit, Seconds, turned
from passplan.orbits.trajectory import Trajectory


class Pointing(NamedTuple):
    """Each has a value for each time."""

    azimuth_deg: Floats  # Clockwise from north.
    elevation_deg: Floats
    range_km: Floats
    range_rate_km_s: Floats  # Negative while the satellite comes nearer.


def pointing(trajectory: Trajectory, station: Station, times: Seconds) -> Pointing:
    """The times rise. One that the trajectory does not cover gets NaN."""
    horizons = Horizons([station])
    seen, velocities = np.full((2, 3, len(times)), np.nan)
    for source, since, until in trajectory.spells(int(times[0]) - 1, int(times[-1]) + 1):
        if (is_its := (since <= times) & (times <= until)).any():
            seen[:, is_its], velocities[:, is_its] = _motion(source, horizons, times[is_its])
    east, north, up = seen
    range_km = length(seen)
    elevation_deg = np.degrees(np.arctan2(up, np.hypot(east, north)))
    return Pointing(azimuth_deg(seen), elevation_deg, range_km, (seen * velocities).sum(axis=0) / range_km)


def _motion(source: Orbit | Ephemeris, horizons: Horizons, times: Seconds) -> tuple[Floats, Floats]:
    """East, north and up in km, and their rates."""
    lag_rad = _lag_rad(source, times)
    positions_km = source.positions_km(times)
    if isinstance(source, Orbit):
        velocities_km_s = _by_sgp4_km_s(source, times, positions_km)
    else:
        velocities_km_s = _by_parabola_km_s(source, times)
    seen = horizons.seen_from_all(turned(positions_km, lag_rad))[:, 0]
    a_second_on = horizons.seen_from_all(turned(positions_km + velocities_km_s, lag_rad))[:, 0]
    return seen, a_second_on - seen


def _by_sgp4_km_s(orbit: Orbit, times: Seconds, positions_km: Floats) -> Floats:
    """Earth-fixed. Other programs use these too; on a Molniya orbit, the positions' slope differs by m/s."""
    days, rest_s = np.divmod(times, DAY_S)
    _, _, inertial_km_s = orbit.elements.sgp4_array(days + JULIAN_1970, rest_s / DAY_S)
    x, y, z = positions_km
    ground_km_s = EARTH_RAD_S * np.stack((-y, x, np.zeros_like(z)))
    return earth_fixed_km(inertial_km_s.T, times, "teme") - ground_km_s


def _by_parabola_km_s(ephemeris: Ephemeris, times: Seconds) -> Floats:
    """Earth-fixed, from three seconds that all lie within the ephemeris."""
    middles = np.clip(times, ephemeris.start + 1, ephemeris.end - 1)
    before, middle, after = (ephemeris.positions_km(middles + step_s) for step_s in (-1, 0, 1))
    return (after - before) / 2 + (after - 2 * middle + before) * (times - middles)


def _lag_rad(source: Orbit | Ephemeris, times: Seconds) -> Floats:
    """Passes take UT1 for UTC. Under a low orbit, that could cost a track 0.06 degrees and 7 m/s."""
    if isinstance(source, Ephemeris) and source.frame == "fixed":
        return np.zeros(len(times))
    days, day_of_time = np.unique(times // DAY_S, return_inverse=True)
    return EARTH_RAD_S * np.array([ut1_ahead_of_utc_s(day) for day in days.tolist()])[day_of_time]
