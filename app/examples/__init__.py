"""Plans to try. Their stations, satellites and passes are made up."""

import json
from importlib.resources import files
from typing import Any


def example_file(name: str) -> bytes:
    return files(__name__).joinpath(f"{name}.json").read_bytes()


def example_plan() -> dict[str, Any]:
    """One day at three stations, with a little of everything."""
    return json.loads(example_file("day"))


def small_plan() -> dict[str, Any]:
    """Three tasks on one antenna, in the paper's model, so that every algorithm takes it."""
    return json.loads(example_file("small"))
