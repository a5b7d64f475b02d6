"""Larger and harder plans."""

import random
from typing import Any

from passplan.domain.times import format_time, round_down

_DAY_S = 86_400
_START = round_down("2026-06-01T00:00:00Z")


def repeated_daily(plan: dict[str, Any], tasks: int) -> dict[str, Any]:
    """The plan's tasks again on each following day, as far as the default horizon allows, then overlaid."""
    originals = [task | {"pin": None} if "pin" in task else task for task in plan["tasks"]]

    def copy(number: int) -> dict[str, Any]:
        repeat, index = divmod(number, len(originals))
        return _shifted(originals[index], repeat % 365 * _DAY_S + repeat // 365 * 1000) | {"id": f"T{number}"}

    return plan | {"tasks": [copy(number) for number in range(tasks)]}


def _shifted(value: Any, by_s: int) -> Any:
    if isinstance(value, list):
        return [_shifted(item, by_s) for item in value]
    if not isinstance(value, dict):
        return value
    if "start" in value:
        return {edge: format_time(round_down(time) + by_s) for edge, time in value.items()}
    return {key: _shifted(item, by_s) for key, item in value.items()}


def crowded(tasks: int, spread_s: int) -> dict[str, Any]:
    """One station, with tasks of 5 to 15 minutes that start within `spread_s` of each other."""
    rng = random.Random(1)
    antennas = [f"A{number}" for number in range(4)]
    satellites = [
        {
            "id": f"S{number}",
            "imaging": number % 2 == 0,
            "antenna_ranks": {a: rng.randint(1, 4) for a in antennas},
        }
        for number in range(20)
    ]

    def task(number: int) -> dict[str, Any]:
        start = _START + rng.randrange(spread_s)
        window = {"start": format_time(start), "end": format_time(start + rng.randint(300, 900))}
        return {"id": f"T{number}", "satellite": f"S{number % 20}", "station": "NORTH", "downlink": window}

    return {
        "rules": {"antenna_switch_s": 60, "min_downlink_s": 200},
        "stations": [{"id": "NORTH", "antennas": [{"id": antenna} for antenna in antennas]}],
        "satellites": satellites,
        "tasks": [task(number) for number in range(tasks)],
    }


def too_hard_to_prove() -> dict[str, Any]:
    """A job with a time limit runs for all of it."""
    return crowded(500, spread_s=40_000)
