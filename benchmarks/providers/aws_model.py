"""Holds requests and answers to botocore's model of AWS Ground Station.

botocore's own validator skips patterns, enumerations and upper limits, and never sees an answer.
"""

import re
from collections.abc import Iterator
from functools import cache
from typing import Any

import botocore.session

_JSON_TYPES: dict[str, tuple[type, ...]] = {
    "structure": (dict,),
    "map": (dict,),
    "list": (list,),
    "string": (str,),
    "integer": (int,),
    "double": (int, float),
    "timestamp": (int, float),
}


@cache
def service_model() -> Any:
    return botocore.session.get_session().get_service_model("groundstation")


def operation_at(method: str, path: str) -> tuple[Any, dict[str, str]]:
    """The operation of a route, and the parameters in its path."""
    for name in service_model().operation_names:
        operation = service_model().operation_model(name)
        if operation.http["method"] == method:
            pattern = re.sub(r"\{(\w+)\}", r"(?P<\1>[^/]+)", operation.http["requestUri"])
            if match := re.fullmatch(pattern, path):
                return operation, match.groupdict()
    raise LookupError(f"the model has no route {method} {path}")


def breaches(shape: Any, value: Any, path: str) -> Iterator[str]:
    """Each way in which a JSON value does not fit its shape."""
    if type(value) not in _JSON_TYPES[shape.type_name]:
        yield f"{path} is not a {shape.type_name}"
        return
    rules = shape.metadata
    size = len(value) if isinstance(value, str | list | dict) else value
    if not rules.get("min", size) <= size <= rules.get("max", size):
        yield f"{path} is out of range"
    if "enum" in rules and value not in rules["enum"]:
        yield f"{path} is not one of the model's values"
    if "pattern" in rules and not re.fullmatch(rules["pattern"], value):
        yield f"{path} does not match its pattern"
    if shape.type_name == "structure":
        yield from (f"{path}.{name} is missing" for name in shape.required_members if name not in value)
        for name, member in value.items():
            if name in shape.members:
                yield from breaches(shape.members[name], member, f"{path}.{name}")
            else:
                yield f"{path}.{name} is unknown"
    elif shape.type_name == "list":
        for item in value:
            yield from breaches(shape.member, item, f"{path}[]")
    elif shape.type_name == "map":
        for key, item in value.items():
            yield from breaches(shape.key, key, f"{path}'s key")
            yield from breaches(shape.value, item, f"{path}.{key}")
