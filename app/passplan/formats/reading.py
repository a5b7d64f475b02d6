"""What every reader is given: the file, what the user said about it, the limits, and a place for findings."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from passplan.domain import wording
from passplan.domain.errors import MOST_FAULTS, Fault, InvalidInputError, fault
from passplan.domain.plan.model import Plan
from passplan.domain.validation.plans import parse_plan
from passplan.formats.options import ImportOptions
from passplan.formats.quantities.units import currency_in
from passplan.spreadsheets.process import too_large
from passplan.spreadsheets.sheets import CELL_BYTES, ROW_BYTES


class File(NamedTuple):
    name: str
    data: bytes


@dataclass(frozen=True)
class Limits:
    """The defaults only stop a runaway file. The service passes its own."""

    max_bytes: int = 2**30  # With a workbook unzipped and YAML aliases expanded.
    max_depth: int = 64
    max_tasks: int = 5_000_000
    max_prediction_s: float = math.inf

    def check_text(self, name: str, text: str) -> None:
        """Empty rows and cells cost a file almost nothing, so they count for what they take in memory."""
        rows, cells = text.count("\n") + text.count("{"), max(map(text.count, ",;\t|<"))
        if rows * ROW_BYTES + cells * CELL_BYTES > self.max_bytes:
            raise refusal(name, str(too_large(self.max_bytes)))


DEFAULT_LIMITS = Limits()
Parse = Callable[[object], Plan]  # `parse_plan`, or the service's, which checks its own limits first.


class Imported(NamedTuple):
    plan: Plan
    warnings: list[Fault]


class Cancelled(NamedTuple):
    """A row of a provider's list."""

    id: str | None
    satellite: str
    station: str
    span: tuple[int, int] | None


@dataclass
class Reading:
    """One import. Readers go on after a fault where they can, so that the user hears of them all at once."""

    options: ImportOptions = field(default_factory=ImportOptions)
    limits: Limits = DEFAULT_LIMITS
    parse: Parse = parse_plan
    offers_options: bool = True  # False where a plan or a schedule is read as it is.
    is_update: bool = False  # Whether the files take the place of what a plan has.
    cancelled: list[Cancelled] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    warnings: list[Fault] = field(default_factory=list)
    currencies: dict[frozenset[str], str] = field(default_factory=dict)  # Where each was first named.

    def note_currency(self, place: str, typed: str) -> None:
        """A plan's amounts are added up, so all must be in one currency."""
        if (named := currency_in(typed)) and named not in self.currencies:
            if other := next(
                (where for known, where in self.currencies.items() if known.isdisjoint(named)), None
            ):
                self.refuse(
                    place, f"{quoted(typed)} is in another currency than {other}; a plan has one", typed
                )
            self.currencies[named] = place

    def refuse(self, place: str, message: str, value: object = None) -> None:
        self.faults.append(finding(place, message, value))
        if len(self.faults) > MOST_FAULTS:
            raise InvalidInputError(self.faults)

    def warn(self, place: str, message: str, value: object = None) -> None:
        self.warnings.append(finding(place, message, value))

    def or_set(self, option: str, value: str = "") -> str:
        """The end of a message that offers an option as another way out, if the user has any."""
        return f", or set `{option}`{value and f' to {value}'}" if self.offers_options else ""

    @contextmanager
    def going_on(self) -> Iterator[None]:
        """Notes a refusal instead of raising it, so that the next file is read too."""
        try:
            yield
        except InvalidInputError as error:
            self.faults += error.faults
            if len(self.faults) > MOST_FAULTS:
                raise InvalidInputError(self.faults) from None

    def check_task_count(self, count: int) -> None:
        if count > self.limits.max_tasks:
            raise refusal(
                "tasks", f"there are more tasks or passes than the limit of {self.limits.max_tasks}"
            )

    def raise_faults(self) -> None:
        faults, self.faults = self.faults, []
        if faults:
            raise InvalidInputError({(each.path, each.message): each for each in faults}.values())


def finding(place: str, message: str, value: object = None) -> Fault:
    # A file's name or a JSON string may hold half a surrogate pair, which cannot be printed or sent.
    place, message = (text.encode(errors="replace").decode() for text in (place, message))
    return Fault(path=place, value=fault([], value, message).value, message=message)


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


def listed(names: list[str]) -> str:
    return wording.listed(names, most=20)
