"""Where the Sun is, to about 0.02 degrees from 1950 to 2050. A planetary ephemeris would need a download."""

import numpy as np

from passplan.orbits.frames import earth_fixed_km
from passplan.orbits.horizon import Horizons, Indexes, length
from passplan.orbits.orbit import DAY_S, Floats, Seconds

_J2000_S = 946_728_000
_DISTANCE_KM = 149_597_871


def sun_elevations_deg(horizons: Horizons, sites: Indexes, times: Seconds) -> Floats:
    """By the Astronomical Almanac's short series, which is in the frame of the date."""
    days = (times - _J2000_S) / DAY_S
    anomaly = np.radians(357.528 + 0.9856003 * days)
    longitude = np.radians(280.460 + 0.9856474 * days + 1.915 * np.sin(anomaly) + 0.020 * np.sin(2 * anomaly))
    tilt = np.radians(23.439 - 4e-7 * days)
    towards = np.stack(
        (np.cos(longitude), np.cos(tilt) * np.sin(longitude), np.sin(tilt) * np.sin(longitude))
    )
    seen = horizons.seen_from(sites, earth_fixed_km(_DISTANCE_KM * towards, times, "teme"))
    return np.degrees(np.arcsin(seen[2] / length(seen)))
