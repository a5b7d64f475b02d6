"""Compares all that a network says of its bookings with what the fake AWS holds."""

from collections import Counter
from collections.abc import Container, Iterator
from itertools import combinations
from typing import Any, NamedTuple

from benchmarks.networks.simulation import Simulation
from benchmarks.providers.fake_aws import BILLED, LIVE, Contact, FakeAws
from benchmarks.providers.rented import PRICES
from passplan.domain.times import round_down

Slot = tuple[str, str, int, int]  # Station, satellite, start and end.

_FLOWN = ("PASS", "POSTPASS", "COMPLETED")
_AGREES_WITH = {
    "pending": ("SCHEDULING",),
    "booked": ("SCHEDULED", "PREPASS", "PASS", "POSTPASS"),
    "cancelled": ("CANCELLED",),
    "cancelled_elsewhere": ("CANCELLED",),
    "refused": ("FAILED_TO_SCHEDULE",),
    "taken_back": ("AWS_CANCELLED", "AWS_FAILED"),
    "succeeded": ("COMPLETED",),
    "failed": ("FAILED",),
}


class Audit(NamedTuple):
    statuses: Counter[str]  # Of our contacts at the fake.
    differences: list[str]
    made_twice: list[tuple[Contact, Contact]]
    flown_unlogged: int  # A restore lost them, and they had begun before they were found again.
    flown_though_dropped: int  # An outage hit them when it was too late to cancel.
    our_cost: float
    bill: float

    @property
    def bookings(self) -> int:
        """The requests that the fake granted."""
        return self.statuses.total() - self.statuses["FAILED_TO_SCHEDULE"]


def audit(service: Simulation, fake: FakeAws, dropped_late: Container[str] = ()) -> Audit:
    ours = [contact for contact in fake.contacts.values() if contact.tags]
    reservations = _whole(service, "/reservations")
    strays = {row["reference"] for row in reservations if row["task"] is None}
    unlogged = [each for each in ours if each.id in strays and fake.status(each) in _FLOWN]
    dropped = [each for each in ours if each.id in dropped_late and fake.status(each) in (*LIVE, *_FLOWN)]
    wanted = [each for each in ours if each not in dropped]
    differences = [
        *_in_reservations(reservations, fake, ours),
        *_in_schedule(service, fake, wanted),
        *_in_log(service, fake, [each for each in wanted if each not in unlogged]),
    ]
    twice = [
        (first, second)
        for first, second in combinations(ours, 2)
        if (first.station, first.satellite) == (second.station, second.satellite)
        if first.start < second.end and second.start < first.end
    ]
    return Audit(
        Counter(map(fake.status, ours)),
        differences,
        twice,
        len(unlogged),
        len(dropped),
        round(sum(each["cost"] for each in service.get("/providers")["items"]), 2),
        round(sum(PRICES[site] * minutes for site, minutes in fake.billed_minutes().items()), 2),
    )


def _in_reservations(rows: list[dict[str, Any]], fake: FakeAws, ours: list[Contact]) -> Iterator[str]:
    unmatched = {contact.id: contact for contact in ours}
    for row in rows:
        if (contact := unmatched.pop(row["reference"], None)) is None:
            if row["status"] != "refused" or row["reference"]:
                yield f"only we have {row}"
            continue
        status = fake.status(contact)
        cost = PRICES[contact.station] * contact.minutes if status in BILLED else 0
        is_same = (_slot_in(row), row["cost"]) == (_slot_of(contact), cost)
        if not is_same or status not in _AGREES_WITH.get(row["status"], ()):
            yield f"we have {row}, but the fake has {contact} as {status}"
    for contact in unmatched.values():
        yield f"only the fake has {contact}"


def _in_schedule(service: Simulation, fake: FakeAws, ours: list[Contact]) -> Iterator[str]:
    confirmed = [
        _slot_in(row) for row in service.get("/schedule")["contacts"] if row["status"] == "confirmed"
    ]
    booked = [_slot_of(contact) for contact in ours if fake.status(contact) in LIVE]
    yield from _unequal(
        "the schedule", *([slot for slot in slots if slot[2] > service.now] for slots in (confirmed, booked))
    )


def _in_log(service: Simulation, fake: FakeAws, ours: list[Contact]) -> Iterator[str]:
    rows = _whole(service, "/log")
    for outcome, statuses in {"succeeded": ["COMPLETED"], "assumed": ["PASS", "POSTPASS"]}.items():
        logged = [
            _slot_in(row) for row in rows if row["outcome"] == outcome and _slot_in(row)[2] < service.now
        ]
        flown = [
            _slot_of(each) for each in ours if fake.status(each) in statuses and each.start < service.now
        ]
        yield from _unequal(f"the log, as {outcome},", logged, flown)


def _unequal(where: str, here: list[Slot], there: list[Slot]) -> Iterator[str]:
    yield from (f"only {where} has {slot}" for slot in Counter(here) - Counter(there))
    yield from (f"{where} lacks {slot}" for slot in Counter(there) - Counter(here))


def _whole(service: Simulation, path: str) -> list[dict[str, Any]]:
    page = service.get(path, limit=5000)
    assert page["next_cursor"] is None
    return page["items"]


def _slot_in(row: dict[str, Any]) -> Slot:
    return row["station"], row["satellite"], round_down(row["start"]), round_down(row["end"])


def _slot_of(contact: Contact) -> Slot:
    return contact.station, contact.satellite, contact.start, contact.end
