"""Check a schedule against every rule, and score it. Nothing here is shared with the solver."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Annotated, NamedTuple

from pydantic import BaseModel, ConfigDict, Field

from passplan.domain.errors import parse_as
from passplan.domain.fields import NUMERIC, Id, Input
from passplan.domain.garbage import collector_paused
from passplan.domain.occupancy.holds import Occupancy
from passplan.domain.occupancy.rulebook import Rulebook, Terms
from passplan.domain.plan.model import Plan, Task
from passplan.domain.rules.violations import (
    Violation,
    clash_violations,
    option_violations,
    outage_violations,
    pin_violations,
)
from passplan.domain.schedule.model import Booking, Score
from passplan.domain.score.scoring import Booked, score
from passplan.domain.times import TimeRoundedDown, TimeRoundedUp
from passplan.domain.wording import counted


class Verdict(BaseModel):
    valid: bool
    violations: list[Violation]
    score: Score = Field(description="Of the contacts as they stand, even if they break rules.")


class SubmittedTask(Input):
    model_config = ConfigDict(extra="ignore")
    task: Id


class SubmittedContact(SubmittedTask):
    option: Annotated[int, Field(ge=0, lt=2**31), NUMERIC] | None = Field(
        None, description="Without it, the first option that fits."
    )
    antenna: Id
    recorder: Id | None = None
    start: TimeRoundedUp
    end: TimeRoundedDown


class SubmittedSchedule(Input):
    """A schedule from outside. Whatever follows from the plan and these fields is ignored."""

    model_config = ConfigDict(extra="ignore")
    contacts: list[SubmittedContact]
    unscheduled: list[SubmittedTask] | None = Field(
        None, description="Without it, every task with no contact."
    )

    def bookings(self) -> list[Booking]:
        return [Booking(c.task, c.option, c.antenna, c.recorder, c.start, c.end) for c in self.contacts]


class Inspection(NamedTuple):
    """A verdict, with what was worked out on the way."""

    verdict: Verdict
    booked: Booked
    occupancy: Occupancy


def bookings_of(document: object) -> list[Booking]:
    return parse_as(SubmittedSchedule, document).bookings()


def verify_document(plan: Plan, document: object, baseline: Sequence[Booking] | None = None) -> Verdict:
    schedule = parse_as(SubmittedSchedule, document)
    unscheduled = None if schedule.unscheduled is None else [row.task for row in schedule.unscheduled]
    return verify(plan, schedule.bookings(), unscheduled, baseline)


@collector_paused()
def verify(
    plan: Plan,
    bookings: Sequence[Booking],
    unscheduled: Sequence[str] | None = None,
    baseline: Sequence[Booking] | None = None,
) -> Verdict:
    return inspect(plan, bookings, unscheduled, baseline).verdict


def inspect(
    plan: Plan,
    bookings: Sequence[Booking],
    unscheduled: Sequence[str] | None,
    baseline: Sequence[Booking] | None,
) -> Inspection:
    book = Rulebook(plan)
    occupancy = Occupancy(book)
    outages = occupancy.outages
    violations = list(_listing_violations(book, bookings, unscheduled))
    booked: dict[str, tuple[Terms, Booking]] = {}
    for booking in bookings:
        task = book.tasks.get(booking.task)
        if task is None or task.id in booked:
            continue
        terms, misfits = _option_used(book, task, booking)
        violations += misfits
        if task.pin:
            violations += pin_violations(task.pin, booking)
        if booking.start < booking.end:
            booked[task.id] = terms, booking
            occupancy.add(terms, booking)
            if booking.antenna in outages.antennas or booking.recorder in outages.recorders:
                violations += outage_violations(outages, terms, booking)
    violations += clash_violations(occupancy)
    verdict = Verdict(valid=not violations, violations=violations, score=score(booked, occupancy, baseline))
    return Inspection(verdict, booked, occupancy)


def _listing_violations(
    book: Rulebook, bookings: Sequence[Booking], unscheduled: Sequence[str] | None
) -> Iterator[Violation]:
    def broken(rule: str, task: str, message: str) -> Violation:
        return Violation(rule=rule, tasks=[task], message=f"{task}: {message}.")

    scheduled = Counter(booking.task for booking in bookings)
    listings = scheduled + Counter(unscheduled) if unscheduled else scheduled
    for name, count in listings.items():
        if name not in book.tasks:
            yield broken("unknown_task", name, "the plan has no such task")
        elif count > 1:
            yield broken("duplicate_task", name, f"it is listed {count} times")
    for name, task in book.tasks.items():
        if name not in scheduled:
            if unscheduled is not None and name not in listings:
                yield broken("missing_task", name, "it is neither a contact nor listed as unscheduled")
            if task.pin:
                yield broken("pin", name, "it is pinned, but has no contact")


def _option_used(book: Rulebook, task: Task, booking: Booking) -> tuple[Terms, list[Violation]]:
    """The option that a contact names, else the first that it fits, else the nearest; and how it misfits."""
    count = len(task.alternatives)
    if booking.option is not None and 0 <= booking.option < count:
        terms = book.terms(task, booking.option)
        return terms, option_violations(book, terms, booking)

    def distance(match: tuple[Terms, list[Violation]]) -> tuple[int, int]:
        terms, misfits = match
        return len(misfits), max(0, terms.start - booking.start) + max(0, booking.end - terms.end)

    terms, misfits = min(
        ((t, option_violations(book, t, booking)) for t in book.all_terms(task)), key=distance
    )
    if booking.option is not None:
        message = f"{task.id}: it uses option {booking.option}, but has {counted(count, 'option')}, from 0."
        misfits.append(Violation(rule="option", tasks=[task.id], message=message))
    return terms, misfits
