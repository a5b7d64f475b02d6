"""What every reader is given: the file, what the user said about it, the limits, and a place for findings."""

from dataclasses import dataclass, field
from typing import NamedTuple

from app.domain.errors import Fault, InvalidInputError, fault
from app.formats.options import ImportOptions


class File(NamedTuple):
    name: str
    data: bytes


@dataclass(frozen=True)
class Limits:
    """The defaults only stop a runaway file. The service passes its own."""

    max_bytes: int = 2**30  # With a workbook unzipped and YAML aliases expanded.
    max_depth: int = 64
    max_tasks: int = 5_000_000


DEFAULT_LIMITS = Limits()


@dataclass
class Reading:
    """One import. Readers go on after a fault where they can, so that the user hears of them all at once."""

    options: ImportOptions = field(default_factory=ImportOptions)
    limits: Limits = DEFAULT_LIMITS
    faults: list[Fault] = field(default_factory=list)
    warnings: list[Fault] = field(default_factory=list)

    def refuse(self, place: str, message: str, value: object = None) -> None:
        self.faults.append(finding(place, message, value))

    def warn(self, place: str, message: str, value: object = None) -> None:
        self.warnings.append(finding(place, message, value))

    def raise_faults(self) -> None:
        if self.faults:
            raise InvalidInputError(self.faults)


def finding(place: str, message: str, value: object = None) -> Fault:
    return fault([place], value, message.encode(errors="replace").decode())


def refusal(place: str, message: str, value: object = None) -> InvalidInputError:
    """The error for a fault that ends the reading of a file."""
    return InvalidInputError([finding(place, message, value)])


def within(name: str, detail: str) -> str:
    """A place in a file, such as `plan.yaml, line 3`. A request body has no name."""
    return ", ".join(filter(None, (name, detail)))


def quoted(value: object, chars: int = 60) -> str:
    """A user's value, short enough for a message."""
    text = str(value)
    return repr(text if len(text) <= chars else text[:chars] + "...")


def listed(names: list[str], shown: int = 20) -> str:
    rest = f" and {len(names) - shown} more" if len(names) > shown else ""
    return ", ".join(names[:shown]) + rest
