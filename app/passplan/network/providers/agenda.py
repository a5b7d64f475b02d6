"""What follows from a network's contacts at one rented station, beside its reservations there.

Nothing here depends on what was done last. So after a crash, the same errands simply follow again.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from passplan.domain.booking import Booking
from passplan.domain.occupancy.rulebook import Rulebook
from passplan.domain.times import format_span
from passplan.network.agreements import Agreements
from passplan.network.log import key_of
from passplan.network.providers.rentals import Errand, Rental
from passplan.network.providers.reports import Finding, Slot, has_stray
from passplan.network.providers.reservations import FOLLOWED_S, STANDING, Reservation
from passplan.network.providers.terms import cost_limits_of, described
from passplan.network.state import State

_LOST = {
    "refused": "it was refused",
    "taken_back": "it was taken back",
    "cancelled_elsewhere": "somebody cancelled it at the provider",
    "failed": "it has failed",
}


class Wanted(NamedTuple):
    """A contact of the network at the station."""

    satellite: str
    part: Booking
    is_confirmed: bool
    is_due: bool

    @property
    def slot(self) -> tuple[str, int, int]:
        return self.satellite, self.part.start, self.part.end

    def errand(self, action: str, detail: str = "") -> Errand:
        where = {"task": self.part.task, "satellite": self.satellite, "start": self.part.start}
        return Errand.model_validate({"action": action, **where, "end": self.part.end, "detail": detail})


class CostLimit(NamedTuple):
    """A limit on what the providers of these stations may bill, for the contacts that start in one period."""

    goal: str
    stations: Sequence[str] | None
    start: int
    end: int
    most: float


class Agenda:
    def __init__(self, state: State, rental: Rental, records: Sequence[Reservation], now: float) -> None:
        self._state, self._rental, self._now = state, rental, now
        self._adapter = described(rental.provider)
        self._terms = self._adapter.terms
        self._records = records
        stations = (each for each in state.resources.stations if each.id == rental.station)
        # If a retired rental's station has no provider now, somebody books it by hand, and its contacts stay.
        self._station = next((each for each in stations if not (rental.is_retired and each.provider)), None)
        self.pairs = self._paired(list(self._wanted()))
        used = {record.id for _, record in self.pairs if record}
        self._unwanted = [each for each in records if each.status in STANDING and each.id not in used]

    def errands(self) -> list[Errand]:
        """Cancellations first, as they free the antenna and the quota. Then the earliest contact first."""
        errands = [_cancelling(each) for each in self.to_cancel()]
        return errands + [errand for _, errand in self.unreserved()]

    def to_cancel(self) -> list[Reservation]:
        """A pending one is cancelled once it is booked."""
        return [each for each in self._unwanted if self._is_cancellable(each) and each.status == "booked"]

    def unreserved(self) -> Iterator[tuple[Wanted, Errand]]:
        for wanted, record in () if self._rental.is_retired else self.pairs:
            if record is None and not wanted.is_confirmed and (errand := self._errand_for(wanted)):
                yield wanted, errand

    def strays(self) -> list[Reservation]:
        """They are never cancelled, since nobody has dropped them. The network is asked to use them."""
        return [each for each in self._unwanted if each.task is None and each.start > self._now]

    def strays_to_report(self) -> list[Slot]:
        slots = [Slot(satellite=each.satellite, start=each.start, end=each.end) for each in self.strays()]
        is_in_use = self._station is not None and not self._rental.is_retired
        return [
            each for each in slots if is_in_use and not has_stray(self._state, self._rental.station, each)
        ]

    def trouble(self) -> str | None:
        for each in self.strays():
            return (
                f"{_named(each)} is ours, but has no place in the schedule; make room, or cancel it by hand"
            )
        for each in self._unwanted:
            is_to_fly = each.status == "booked" and each.end > self._now
            if is_to_fly and _is_ours_to_cancel(each) and not self._is_cancellable(each):
                return (
                    f"{_named(each)} was dropped too late to be cancelled, so the provider will still fly it"
                )
        return None

    def findings(self) -> list[Finding]:
        """What the network does not yet know."""
        found = [
            _finding(wanted, *said)
            for wanted, record in self.pairs
            if record and (said := self._said(wanted, record))
        ]
        if self._rental.provider.live:
            rejected = ((wanted, errand) for wanted, errand in self.unreserved() if errand.action == "reject")
            found += [_finding(wanted, "lost", errand.detail) for wanted, errand in rejected]
        return found

    def price(self, start: int, end: int, antennas: Sequence[str] = ()) -> int:
        """On the station's part of these antennas, or else on its first."""
        own = [each.id for each in self._station.antennas] if self._station else []
        book, used = Rulebook(self._state.resources), [name for name in own if name in antennas] or own[:1]
        return sum(book.cost(Booking("", None, name, None, start, end)) for name in used)

    def limits(self, start: int) -> list[CostLimit]:
        """Those that hold for a contact which starts then."""
        limits = []
        for goal in cost_limits_of(self._state.resources, self._rental.station):
            assert goal.every_s and goal.limits.cost is not None
            first = start - (start - (goal.start or 0)) % goal.every_s
            if start >= (goal.start or 0):
                limits.append(
                    CostLimit(goal.id, goal.stations, first, first + goal.every_s, goal.limits.cost)
                )
        return limits

    def _wanted(self) -> Iterator[Wanted]:
        if self._station is None:
            return
        state, antennas = self._state, {antenna.id for antenna in self._station.antennas}
        agreements = Agreements(state, state.resources)
        for status in ("open", "over"):
            for name, parts in state.bookings(status).items():
                for part in (each for each in parts if not antennas.isdisjoint(each.antennas)):
                    is_confirmed = agreements.is_confirmed(self._station, part)
                    is_due = agreements.is_due(self._station, part)
                    yield Wanted(state.entries[name].task.satellite, part, is_confirmed, is_due)

    def _paired(self, contacts: list[Wanted]) -> list[tuple[Wanted, Reservation | None]]:
        """In order of time. A reservation serves whichever one task has a contact in its slot."""
        by_slot = defaultdict(list)
        for record in sorted(self._records, key=lambda each: (each.status in STANDING, each.asked_at)):
            if record.status != "cancelled":  # The network dropped that contact, and may want it again.
                by_slot[record.slot].append(record)
        pairs = []
        for wanted in sorted(contacts, key=lambda each: (each.part.start, not each.is_confirmed)):
            pairs.append((wanted, by_slot[wanted.slot].pop() if by_slot[wanted.slot] else None))
        return pairs

    def _is_cancellable(self, record: Reservation) -> bool:
        return _is_ours_to_cancel(record) and record.start > self._now + self._terms.cancel_notice_s

    def _said(self, wanted: Wanted, record: Reservation) -> tuple[str, str] | None:
        if record.status in _LOST:
            return "lost", record.detail or _LOST[record.status]
        row = self._state.past.recent.get(key_of(wanted.part))
        if record.status == "succeeded" and wanted.part.start < self._now:
            return None if row and row.outcome == "succeeded" else ("succeeded", "")
        must_confirm = self._station is not None and self._station.confirms and not wanted.is_confirmed
        if record.status == "booked" and must_confirm and wanted.part.end > self._now:
            return "confirmed", ""
        return None

    def _errand_for(self, wanted: Wanted) -> Errand | None:
        """For a contact with no reservation. None while it is not yet its turn."""
        start, end, live_since = wanted.part.start, wanted.part.end, self._rental.memory.live_since
        if start < self._now and (live_since is None or start < live_since):
            return None  # Somebody may have booked it by hand.
        if end < self._now - FOLLOWED_S:
            return None  # Its reservation may be older than those that were read.
        if wanted.satellite not in self._adapter.satellites:
            return wanted.errand("reject", f"the provider's `config` does not have {wanted.satellite}")
        if start <= self._now + self._terms.notice_s:
            return wanted.errand("reject", "it could not be asked for in time")
        if not wanted.is_due or end > self._now + self._terms.horizon_s:
            return None
        gap_s, unwanted = self._terms.gap_s, {each.id for each in self._unwanted}
        for record in (
            each for each in self._records if each.start < end + gap_s and start - gap_s < each.end
        ):
            if record.id in unwanted and (self._is_cancellable(record) or record.status == "cancelling"):
                return wanted.errand("wait", "a booking in its way is still to be cancelled")
            is_same_pass = record.satellite == wanted.satellite and record.start < end and start < record.end
            if is_same_pass and record.status in _LOST:
                return wanted.errand("reject", f"this pass was asked for before, and {_LOST[record.status]}")
            if is_same_pass and record.status in STANDING:
                return wanted.errand("reject", "its satellite has another booking there at that time")
        return wanted.errand("request")


def _is_ours_to_cancel(record: Reservation) -> bool:
    return record.may_cancel and record.task is not None


def _named(record: Reservation) -> str:
    return f"the booking of {record.satellite} from {format_span(record.start, record.end)}"


def _finding(wanted: Wanted, outcome: str, reason: str) -> Finding:
    satellite, start, end = wanted.slot
    where = {"task": wanted.part.task, "satellite": satellite, "start": start, "end": end}
    return Finding.model_validate(where | {"outcome": outcome, "reason": reason[:200]})


def _cancelling(record: Reservation) -> Errand:
    return Errand(
        action="cancel", task=record.task, satellite=record.satellite, start=record.start, end=record.end
    )
