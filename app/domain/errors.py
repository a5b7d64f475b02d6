"""The errors that a user can be told about in plain words."""

from collections.abc import Iterable, Sequence
from typing import Any

from pydantic import BaseModel, Field, ValidationError

SHOWN_VALUE_CHARS = 200


class Fault(BaseModel):
    """One thing wrong with the input."""

    path: str = Field(description="Where it is, such as `tasks[3].downlink.end`, or a file's row and column.")
    value: Any = None
    message: str


class PassplanError(Exception):
    """Its message is fit to show to a user."""


class InvalidInputError(PassplanError):
    """The input is refused, for every one of `faults`."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = list(faults)
        super().__init__("\n".join(f"{f.path}: {f.message}" if f.path else f.message for f in self.faults))


class InvalidScheduleError(PassplanError):
    """A solver's result broke a rule, so it must not be stored or written."""


def fault(location: Sequence[str | int], value: object, message: str) -> Fault:
    """A fault at a place in a document, with its value made short and safe to send as JSON."""
    path = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in location)
    return Fault(path=_shown(path.removeprefix(".")), value=_shown(value), message=message)


def faults_of(error: ValidationError) -> list[Fault]:
    """Pydantic's findings in our words."""
    faults = []
    for found in error.errors(include_url=False):
        value, message = found["input"], found["msg"].removeprefix("Value error, ")
        if found["type"] == "missing":
            value, message = None, "this field is required"
        elif found["type"] == "extra_forbidden":
            message = f"unknown field {_shown(found['loc'][-1])!r}"
        elif found["type"] == "model_type":
            message = "must be an object"
        faults.append(fault(found["loc"], value, message))
    return faults


def _shown(value: object) -> Any:
    if value is None or (isinstance(value, int | float) and abs(value) < 2**63):  # NaN fails the comparison.
        return value
    return str(value)[:SHOWN_VALUE_CHARS].encode(errors="replace").decode()
