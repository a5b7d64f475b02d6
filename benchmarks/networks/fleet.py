"""Made-up satellites in polar orbits, for networks that run for days."""

import math
import random
from typing import Any

from sgp4.api import WGS72, Satrec

from passplan.domain.times import format_time, round_down

START = round_down("2026-05-01T00:00:00Z")
HOUR_S = 3600
DAY_S = 24 * HOUR_S
_RAD_S = 0.001  # About how fast they go round.


def elements(now: int, satellites: int, error_s: float = 3) -> list[dict[str, Any]]:
    """S0, S1 and so on at a new epoch, each off by about `error_s`, as a new fit would be."""
    fleet, noise, minutes, sets = random.Random(2), random.Random(now), (now - START) / 60, []
    for number in range(satellites):
        node, anomaly, motion = (
            fleet.uniform(0, math.tau),
            fleet.uniform(0, math.tau),
            fleet.uniform(14.2, 15.2),
        )
        orbit = Satrec()
        orbit.sgp4init(
            WGS72, "i", 1, 0, 0, 0, 0, 0.001, 0, math.radians(98), anomaly, motion * math.tau / 1440, node
        )
        angles = {
            "RA_OF_ASC_NODE": node + orbit.nodedot * minutes,
            "ARG_OF_PERICENTER": orbit.argpdot * minutes,
            "MEAN_ANOMALY": anomaly + orbit.mdot * minutes + noise.gauss(0, error_s * _RAD_S),
        }
        fixed = {"MEAN_MOTION": motion, "ECCENTRICITY": 0.001, "INCLINATION": 98, "BSTAR": 0}
        identity = {"OBJECT_NAME": f"S{number}", "NORAD_CAT_ID": 1 + number, "EPOCH": format_time(now)}
        sets.append(identity | fixed | {key: math.degrees(angle) % 360 for key, angle in angles.items()})
    return sets
