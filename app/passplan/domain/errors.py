"""The errors that a user can be told about in plain words."""

import reprlib
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

from pydantic import BaseModel, Field, field_validator

Location = tuple[str | int, ...]  # The steps to a place in a document, such as ("tasks", 3, "pin").

SHOWN_VALUE_CHARS = 200
MOST_FAULTS = 1000
_MESSAGE_CHARS = 2000


class Fault(BaseModel):
    """One thing wrong with the input."""

    path: str = Field(description="Where it is, such as `tasks[3].downlink.end`, or a file's row and column.")
    value: Any = None
    message: str

    @field_validator("path", "message")
    @classmethod
    def _keep_short(cls, text: str) -> str:
        return text if len(text) <= _MESSAGE_CHARS else text[: _MESSAGE_CHARS - 3] + "..."


MORE_FAULTS = Fault(path="", message=f"there are more faults than these {MOST_FAULTS:,}")


class PassplanError(Exception):
    """Its message is fit to show to a user."""


class InvalidInputError(PassplanError):
    """The input is refused, for every one of `faults`. Too long a list is cut, and ends in `MORE_FAULTS`."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = list(islice(faults, MOST_FAULTS + 1))
        if len(self.faults) > MOST_FAULTS:
            self.faults[-1] = MORE_FAULTS
        super().__init__("\n".join(f"{f.path}: {f.message}" if f.path else f.message for f in self.faults))

    def __reduce__(self) -> tuple[type, tuple[list[Fault]]]:
        return type(self), (self.faults,)


class InvalidScheduleError(PassplanError):
    """A solver's result broke a rule, so it must not be stored or written."""


def fault(location: Sequence[str | int], value: object, message: str) -> Fault:
    """A fault at a place in a document, with its value made short and safe to send as JSON."""
    path = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in location)
    return Fault(path=shown(path.removeprefix(".")), value=shown(value), message=message)


def shown(value: object) -> Any:
    if value is None or (isinstance(value, int | float) and abs(value) < 2**63):  # NaN fails the comparison.
        return value
    if isinstance(value, int):  # Python refuses to print a very long one.
        return "a very large number"
    text = value if isinstance(value, str) else reprlib.repr(value)
    return text[:SHOWN_VALUE_CHARS].encode(errors="replace").decode()
