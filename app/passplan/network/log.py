"""The log: every contact that has begun, as it was then. Later edits of the plan do not reach it."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple, Protocol

from passplan.domain.booking import Booking
from passplan.domain.goals.accounts import Amounts
from passplan.domain.occupancy.rulebook import Rulebook, billed_s
from passplan.domain.plan.goals import Kind
from passplan.domain.plan.model import Task
from passplan.domain.storage.flows import Downlink

Outcome = Literal["assumed", "succeeded", "failed"]
Key = tuple[int, str]  # A contact's start and its task. The id alone may be used again on another day.


class Charge(NamedTuple):
    """One antenna of a contact, with its prices in `COST_UNITS`."""

    antenna: str
    station: str
    per_contact: int
    per_second: int
    step_s: int = 1

    def cost(self, length_s: int) -> int:
        return self.per_contact + self.per_second * billed_s(length_s, self.step_s)


class Logged(NamedTuple):
    """This is a stored format."""

    task: str
    option: int
    part: int
    satellite: str
    mission: str
    kind: Kind
    start: int
    end: int
    recorder: str | None
    charges: tuple[Charge, ...]  # The first is at the option's station.
    downlink: tuple[int, int, int] | None  # Its start, its end and its kbit/s.
    rates_mbps: tuple[float, ...]  # These two say what it holds after its end.
    teardown_s: int
    outcome: Outcome = "assumed"

    @property
    def key(self) -> Key:
        return self.start, self.task

    @property
    def station(self) -> str:
        return self.charges[0].station

    @property
    def cost(self) -> int:
        return sum(charge.cost(self.end - self.start) for charge in self.charges)

    @property
    def drain(self) -> Downlink | None:
        return Downlink(*self.downlink) if self.downlink else None

    def between(self, start: int, end: int) -> "Logged":
        """The same contact, with other times."""
        downlink = self.downlink
        if downlink and self.kind == "downlink":
            downlink = start, end, downlink[2]
        return self._replace(start=start, end=end, downlink=downlink)

    @classmethod
    def from_document(cls, document: dict[str, Any]) -> "Logged":
        charges = tuple(Charge(*each) for each in document["charges"])
        downlink = tuple(document["downlink"]) if document["downlink"] else None
        return cls(**document)._replace(
            charges=charges, downlink=downlink, rates_mbps=tuple(document["rates_mbps"])
        )


Sums = Mapping[tuple[str, str, Kind], Amounts]  # By satellite, station and kind.


class StoredLog(Protocol):
    """The log as of the revision in force, without the contacts that failed."""

    def ending_between(self, after: int, until: int) -> Sequence[Logged]: ...

    def sums(self, start: int, end: int) -> Sums:
        """Of the contacts that start between these times."""


def key_of(booking: Booking) -> Key:
    return booking.start, booking.task


def _charge(book: Rulebook, antenna: str) -> Charge:
    step_s = book.billing_steps_s.get(antenna, 1)
    return Charge(antenna, book.antenna_station[antenna], *book.prices[antenna], step_s)


def logged(book: Rulebook, task: Task, booking: Booking) -> Logged:
    terms, satellite = book.terms(task, booking.option or 0), book.satellites[task.satellite]
    downlink = None
    if terms.kind != "ttc":
        downlink = (*terms.downlink(booking.start, booking.end), book.demand(task).total_kbps)
    return Logged(
        task.id,
        terms.number,
        booking.part,
        satellite.id,
        satellite.mission or satellite.id,
        "combined" if terms.kind == "both" else terms.kind,
        booking.start,
        booking.end,
        booking.recorder,
        tuple(_charge(book, name) for name in booking.antennas),
        downlink,
        tuple(task.channel_rates_mbps or satellite.channel_rates_mbps or ()),
        task.teardown_s,
    )
