"""Made-up satellites that rent three sites of the fake AWS."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from unittest.mock import patch

from benchmarks.networks.fleet import DAY_S, START, elements
from benchmarks.providers.fake_aws import FakeAws, Pass, config_for
from passplan.domain.times import format_time
from passplan.domain.validation.plans import parse_plan
from passplan.formats import File, PassOptions
from passplan.formats.elements.prediction import plan_passes

SITES = {"North 1": (68, 21), "Middle 1": (40, -83), "South 1": (-53, -71)}
PRICES = {"North 1": 10, "Middle 1": 7.5, "South 1": 12.25}  # For a minute.
BUDGET = {"id": "budget", "each": "together", "every_s": DAY_S, "limits": {"cost": 10**5}, "paced": False}


@contextmanager
def sdk_pointed_at(fake: FakeAws) -> Iterator[None]:
    """In this process and in those that it starts, with none of the user's own settings for AWS."""
    others = {name: value for name, value in os.environ.items() if not name.startswith("AWS_")}
    with patch.dict(os.environ, others | fake.environment(), clear=True):
        yield


def sky(satellites: int, length_s: int) -> list[Pass]:
    """What the fake offers, from `START` on."""
    stations = [
        {"id": name, "latitude_deg": north, "longitude_deg": east, "antennas": [{"id": f"{name} dish"}]}
        for name, (north, east) in SITES.items()
    ]
    resources = parse_plan({"stations": stations, "satellites": [], "tasks": []})
    options = PassOptions(
        start=format_time(START), end=format_time(START + length_s), min_peak_elevation_deg=10
    )
    fleet = File("", json.dumps(elements(START, satellites, 0)).encode())
    tasks = plan_passes([fleet], resources, options).plan.tasks
    return [Pass(str(task.station), task.satellite, *task.span) for task in tasks]


def rented_plan(satellites: int, goal: dict[str, Any], horizon_s: int) -> dict[str, Any]:
    """It has no tasks and no coordinates, as all its windows are the provider's offers."""
    names = [f"S{number}" for number in range(satellites)]
    stations = [
        {
            "id": site,
            "antennas": [{"id": f"{site} dish", "cost_per_minute": price}],
            "provider": {"kind": "aws", "live": True, "config": config_for(site, names, horizon_s=horizon_s)},
        }
        for site, price in PRICES.items()
    ]
    fleet = [{"id": name, "channel_rates_mbps": [100]} for name in names]
    goals = [goal, BUDGET]
    return {
        "rules": {"objective": "cost"},
        "stations": stations,
        "satellites": fleet,
        "goals": goals,
        "tasks": [],
    }
