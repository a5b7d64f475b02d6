"""A schedule lists each task of its plan once, and names only options that exist."""

from collections import Counter
from collections.abc import Iterator
from operator import attrgetter

from passplan.domain.rules.review import Breach, Review, of_task
from passplan.domain.wording import counted


def check_unknown_task(review: Review) -> Iterator[Breach]:
    for name in _listings(review) if _is_in_doubt(review) else ():
        if name not in review.book.tasks:
            yield of_task(name, "the plan has no such task")


def check_duplicate_task(review: Review) -> Iterator[Breach]:
    if not _is_in_doubt(review):
        return
    judged = Counter(booking.task for _, booking in review.contacts)
    for name, count in _listings(review).items():
        if count > max(1, judged[name]) and name in review.book.tasks:
            yield of_task(name, f"it is listed {count} times")


def check_missing_task(review: Review) -> Iterator[Breach]:
    if review.unscheduled is not None:
        listings = _listings(review)
        for name in review.book.tasks:
            if name not in listings:
                yield of_task(name, "it is neither a contact nor listed as unscheduled")


def check_option(review: Review) -> Iterator[Breach]:
    for terms, booking in review.contacts:
        if booking.option is not None and booking.option != terms.number:
            has = counted(len(terms.task.alternatives), "option")
            yield of_task(booking.task, f"it uses option {booking.option}, but has {has}, from 0")


def _is_in_doubt(review: Review) -> bool:
    """A booking of an unknown task, or a repeat, is not among the contacts."""
    return bool(review.unscheduled) or len(review.bookings) > len(review.contacts)


def _listings(review: Review) -> Counter[str]:
    return Counter([*map(attrgetter("task"), review.bookings), *(review.unscheduled or ())])
