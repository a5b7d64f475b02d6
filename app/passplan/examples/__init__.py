"""Plans to try. Their stations, satellites and passes are made up."""

import json
from importlib.resources import files
from typing import Any


def _read(name: str) -> dict[str, Any]:
    return json.loads(files(__name__).joinpath(name).read_bytes())


def example_plan() -> dict[str, Any]:
    """One day at three stations, with a little of everything."""
    return _read("day.json")


def paper_plan() -> dict[str, Any]:
    """The same day for the paper's algorithms. It lacks TERN, whose tasks have options and a duration."""
    plan = example_plan()
    plan["name"] = "Example day for the paper's algorithms"
    plan["satellites"] = [satellite for satellite in plan["satellites"] if satellite["id"] != "TERN"]
    plan["tasks"] = [task for task in plan["tasks"] if task["satellite"] != "TERN"]
    return plan


def small_plan() -> dict[str, Any]:
    """Three tasks on one antenna, in the paper's model, so that every algorithm takes it."""
    return _read("small.json")
