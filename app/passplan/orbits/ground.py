"""The point of the ground that is straight below a satellite."""

from typing import NamedTuple

import numpy as np

from passplan.orbits.horizon import WGS84_ECCENTRICITY_SQUARED, WGS84_RADIUS_KM
from passplan.orbits.orbit import Floats, Seconds
from passplan.orbits.trajectory import Trajectory

_CORRECTIONS = 4  # Each gains over two digits.


class Below(NamedTuple):
    """On WGS 84. Each has a value for each time."""

    latitude_deg: Floats
    longitude_deg: Floats  # From -180 to 180.
    altitude_km: Floats


def below(trajectory: Trajectory, times: Seconds) -> Below:
    """The times rise. One that the trajectory does not cover gets NaN."""
    positions_km = np.full((3, len(times)), np.nan)
    for source, since, until in trajectory.spells(int(times[0]) - 1, int(times[-1]) + 1):
        if (is_its := (since <= times) & (times <= until)).any():
            positions_km[:, is_its] = source.positions_km(times[is_its])
    x, y, z = positions_km
    from_axis_km = np.hypot(x, y)
    latitude = np.arctan2(z, from_axis_km)
    for _ in range(_CORRECTIONS):
        normal_km = WGS84_RADIUS_KM / np.sqrt(1 - WGS84_ECCENTRICITY_SQUARED * np.sin(latitude) ** 2)
        along_axis_km = z + WGS84_ECCENTRICITY_SQUARED * normal_km * np.sin(latitude)
        latitude = np.arctan2(along_axis_km, from_axis_km)
    altitude_km = np.hypot(from_axis_km, along_axis_km) - normal_km
    return Below(np.degrees(latitude), np.degrees(np.arctan2(y, x)), altitude_km)
