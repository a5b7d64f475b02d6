"""Checks a schedule against every rule, and scores it."""

from collections.abc import Sequence
from itertools import islice
from operator import not_
from typing import Annotated, NamedTuple

from pydantic import BaseModel, Field, WithJsonSchema

from passplan.domain.booking import Booking
from passplan.domain.garbage import collector_paused
from passplan.domain.goals.accounts import Accounts
from passplan.domain.occupancy.holds import Occupancy
from passplan.domain.occupancy.rulebook import Rulebook, Terms
from passplan.domain.plan.model import Plan
from passplan.domain.replan import Replan, all_bookings
from passplan.domain.rules.antenna import check_antenna, check_array
from passplan.domain.rules.antenna_overlap import check_antenna_overlap
from passplan.domain.rules.exclusive import check_exclusive
from passplan.domain.rules.freeze import check_freeze
from passplan.domain.rules.length import check_length
from passplan.domain.rules.limit import check_limit, check_min_gap
from passplan.domain.rules.listing import (
    check_duplicate_task,
    check_missing_task,
    check_option,
    check_unknown_task,
)
from passplan.domain.rules.outage import check_outage
from passplan.domain.rules.parts import check_parts
from passplan.domain.rules.pin import check_pin
from passplan.domain.rules.recorder import check_recorder
from passplan.domain.rules.recorder_load import check_recorder_load
from passplan.domain.rules.review import Review, Rule
from passplan.domain.rules.window import check_window
from passplan.domain.schedule.submitted import SubmittedSchedule
from passplan.domain.score.levels import Score
from passplan.domain.score.scoring import Booked, score
from passplan.domain.shapes import parse_as
from passplan.domain.storage.stores import Stores
from passplan.domain.times import Time

# These say whether a contact fits one option of its task.
_OPTION_RULES: dict[str, Rule] = {
    "antenna": check_antenna,
    "array": check_array,
    "recorder": check_recorder,
    "window": check_window,
    "length": check_length,
}
# By the code that users see. Violations are listed in this order.
RULES: dict[str, Rule] = {
    "unknown_task": check_unknown_task,
    "duplicate_task": check_duplicate_task,
    "missing_task": check_missing_task,
    **_OPTION_RULES,
    "option": check_option,
    "parts": check_parts,
    "pin": check_pin,
    "outage": check_outage,
    "antenna_overlap": check_antenna_overlap,
    "exclusive": check_exclusive,
    "recorder_load": check_recorder_load,
    "limit": check_limit,
    "min_gap": check_min_gap,
    "freeze": check_freeze,
}
RuleCode = Annotated[str, WithJsonSchema({"type": "string", "enum": list(RULES)})]
MOST_VIOLATIONS = 10_000


class Violation(BaseModel):
    rule: RuleCode
    tasks: list[str]
    device: str | None = None
    message: str
    start: Time | None = None
    end: Time | None = None


class Verdict(BaseModel):
    valid: bool
    violations: list[Violation] = Field(description=f"The first {MOST_VIOLATIONS:,}.")
    more_violations: bool = Field(False, exclude_if=not_, description="Only if there are more than those.")
    score: Score = Field(description="Of the contacts as they stand, even if they break rules.")


class Inspection(NamedTuple):
    """A verdict, with what was worked out on the way."""

    verdict: Verdict
    booked: Booked
    occupancy: Occupancy
    accounts: Accounts
    stores: Stores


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
    replan: Replan | None = None,
) -> Inspection:
    book = Rulebook(plan)
    replan = replan or Replan()
    review = Review(book, bookings, unscheduled, (), Occupancy(book), Accounts(book, ()), replan)
    contacts: dict[object, tuple[Terms, Booking]] = {}
    repeats: list[Booking] = []  # Rows that were taken for an array, of a task that has none.
    for booking in bookings:
        if task := book.tasks.get(booking.task):
            key = (booking.task, booking.part) if task.max_parts and task.may_split else booking.task
            if booking.partners and not any(option.array for option in task.alternatives):
                repeats += [booking] * len(booking.partners)
                booking = booking._replace(partners=())
            if key not in contacts:
                contacts[key] = _option_used(review, booking), booking
    # A contact of no length breaks a rule, but holds nothing and scores nothing.
    held = [contact for contact in contacts.values() if contact[1].start < contact[1].end]
    booked: dict[str, list[tuple[Terms, Booking]]] = {}
    for contact in held:
        review.occupancy.add(*contact)
        booked.setdefault(contact[1].task, []).append(contact)
    accounts = Accounts(book, held, all_bookings(replan.frozen), replan.pacing)
    stores = Stores(book, held)
    figures = score(booked, review.occupancy, accounts, stores, baseline, replan)
    for task, ended in replan.trailing:  # They count for nothing, so they come after the score.
        review.occupancy.add(book.terms(task, ended.option or 0), ended, is_over=True)
    review = review._replace(
        bookings=[*bookings, *repeats], contacts=list(contacts.values()), accounts=accounts
    )
    found = (
        Violation(rule=code, **breach._asdict()) for code, check in RULES.items() for breach in check(review)
    )
    violations = list(islice(found, MOST_VIOLATIONS))
    verdict = Verdict(
        valid=not violations,
        violations=violations,
        more_violations=any(found),
        score=figures,
    )
    return Inspection(verdict, booked, review.occupancy, accounts, stores)


def _option_used(review: Review, booking: Booking) -> Terms:
    """The option that a contact names, else the first that it fits, else the nearest."""
    book = review.book
    task = book.tasks[booking.task]
    if not task.options:
        return book.terms(task, 0)
    if booking.option is not None and 0 <= booking.option < len(task.options):
        return book.terms(task, booking.option)

    def distance(terms: Terms) -> tuple[int, int]:
        alone = review._replace(contacts=[(terms, booking)])
        breaches = sum(len(list(check(alone))) for check in _OPTION_RULES.values())
        return breaches, max(0, terms.start - booking.start) + max(0, booking.end - terms.end)

    return min(book.all_terms(task), key=distance)
