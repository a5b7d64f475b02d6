"""The errors that a user can be told about in plain words."""

import reprlib
from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

from pydantic import BaseModel, Field, ValidationError

Model = TypeVar("Model", bound=BaseModel)

Location = tuple[str | int, ...]  # The steps to a place in a document, such as ("tasks", 3, "pin").

SHOWN_VALUE_CHARS = 200
_PLAIN_MESSAGES = {
    "model_type": "must be an object",
    "dict_type": "must be an object",
    "list_type": "must be a list",
    "string_type": "must be text",
    "string_unicode": "must be valid Unicode text",
    "string_too_short": "must not be empty",
    "too_short": "must not be empty; leave it out instead",
    "bool_type": "must be true or false",
    "int_type": "must be a whole number",
    "int_from_float": "must be a whole number",
    "float_type": "must be a number",
}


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

    def __reduce__(self) -> tuple[type, tuple[list[Fault]]]:
        return type(self), (self.faults,)


class InvalidScheduleError(PassplanError):
    """A solver's result broke a rule, so it must not be stored or written."""


def fault(location: Sequence[str | int], value: object, message: str) -> Fault:
    """A fault at a place in a document, with its value made short and safe to send as JSON."""
    path = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in location)
    return Fault(path=_shown(path.removeprefix(".")), value=_shown(value), message=message)


def parse_as(model: type[Model], document: object) -> Model:
    try:
        return model.model_validate(document)
    except ValidationError as error:
        raise InvalidInputError(faults_of(error)) from None


def faults_of(error: ValidationError) -> list[Fault]:
    """Pydantic's findings in our words."""
    faults = []
    for found in error.errors(include_url=False):
        value, message = found["input"], found["msg"].removeprefix("Value error, ")
        if found["type"] == "missing":
            value, message = None, "this field is required"
        elif found["type"] == "extra_forbidden":
            message = f"unknown field {_shown(found['loc'][-1])!r}"
        else:
            message = _PLAIN_MESSAGES.get(found["type"], message.replace("Input should be", "must be"))
        faults.append(fault(found["loc"], value, message))
    return faults


def _shown(value: object) -> Any:
    if value is None or (isinstance(value, int | float) and abs(value) < 2**63):  # NaN fails the comparison.
        return value
    if isinstance(value, int):  # Python refuses to print a very long one.
        return "a very large number"
    text = value if isinstance(value, str) else reprlib.repr(value)
    return text[:SHOWN_VALUE_CHARS].encode(errors="replace").decode()
