"""Plans to try. Their stations, satellites and passes are made up."""

import json
from importlib.resources import files
from typing import Any


def _read(name: str) -> dict[str, Any]:
    return json.loads(files(__name__).joinpath(name).read_bytes())


def example_plan() -> dict[str, Any]:
    """One day at three stations, with a little of everything."""
    return _read("day.json")


def small_plan() -> dict[str, Any]:
    """Three tasks on one antenna, in the paper's model, so that every algorithm takes it."""
    return _read("small.json")
