"""A small network for any date. Its stations, satellites and orbits are made up."""

import math
from typing import Any

from passplan.domain.times import format_time
from passplan.orbits.orbit import sidereal_angle_rad

_HOUR_S = 3600
_DAY_S = 24 * _HOUR_S
_FIRST_NUMBER = 99_001

# Name, mission, weight, inclination, turns a day, and at the epoch its node's longitude and its anomaly.
_FLEET = [
    ("HERON-1", "Heron", 5, 97.8, 14.89, 90, 10),
    ("HERON-2", "Heron", 5, 97.8, 14.89, 90, 190),
    ("HERON-3", "Heron", 5, 97.6, 15.05, 0, 75),
    ("KITE", "Kite", 2, 98.2, 14.59, 25, 40),
    ("OSPREY", "Osprey", 2, 98.7, 14.21, 180, 130),
    ("PETREL-1", "Petrel", 1, 86.4, 14.34, 280, 250),
    ("PETREL-2", "Petrel", 1, 86.4, 14.34, 310, 310),
    ("SWIFT", "Swift", 1, 51.6, 15.49, 230, 160),
    ("TERN", "Tern", 1, 74.0, 14.10, 135, 285),
]


def example_network(now: int) -> dict[str, Any]:
    hour = now - now % _HOUR_S
    goal = {"id": "daily", "every_s": _DAY_S, "wants": {"contact_s": 1800}}
    return {
        "plan": {
            "name": "Example network",
            "rules": {"objective": "value", "antenna_switch_s": 120},
            "stations": _stations(hour),
            "satellites": [
                {"id": name, "mission": mission, "weight": weight, "exclusive": True}
                for name, mission, weight, *_ in _FLEET
            ],
            "goals": [goal],
            "tasks": [],
        },
        "orbits": [_elements(index, hour) for index in range(len(_FLEET))],
        "settings": {"lead_s": 300, "firm_s": 2 * _HOUR_S, "days": 2, "tolerance_s": 5},
    }


def _stations(hour: int) -> list[dict[str, Any]]:
    ridge = [(0, 14), (30, 9), (70, 4), (200, 4), (235, 11), (260, 5), (320, 6)]
    service = {
        "start": format_time(hour + 3 * _HOUR_S),
        "end": format_time(hour + 4 * _HOUR_S),
        "reason": "Azimuth drive service",
    }
    return [
        {
            "id": "FJELL",
            "latitude_deg": 69.7,
            "longitude_deg": 18.9,
            "horizon_mask": [{"azimuth_deg": at, "elevation_deg": height} for at, height in ridge],
            "antennas": [{"id": "FJELL-1"}, {"id": "FJELL-2", "outages": [service]}],
        },
        {"id": "MESA", "latitude_deg": 35.2, "longitude_deg": -111.6, "antennas": [{"id": "MESA-1"}]},
        {
            "id": "KARRI",
            "latitude_deg": -33.6,
            "longitude_deg": 116.4,
            "min_elevation_deg": 10,
            "antennas": [{"id": "KARRI-1"}],
        },
    ]


def _elements(index: int, epoch: int) -> dict[str, Any]:
    name, _, _, inclination_deg, turns, node_longitude_deg, anomaly_deg = _FLEET[index]
    # The orbits are laid over the ground, not among the stars, so the passes are the same at any date.
    node_deg = (node_longitude_deg + math.degrees(sidereal_angle_rad(epoch))) % 360
    return {
        "OBJECT_NAME": name,
        "NORAD_CAT_ID": _FIRST_NUMBER + index,
        "EPOCH": format_time(epoch),
        "MEAN_MOTION": turns,
        "ECCENTRICITY": 0.001,
        "INCLINATION": inclination_deg,
        "RA_OF_ASC_NODE": round(node_deg, 4),
        "ARG_OF_PERICENTER": 0,
        "MEAN_ANOMALY": anomaly_deg,
        "BSTAR": 0,
    }
