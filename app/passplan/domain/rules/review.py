"""What a rule is given to check, and how it says what is wrong."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from passplan.domain.booking import Booking
from passplan.domain.goals.accounts import Accounts
from passplan.domain.occupancy.holds import Occupancy
from passplan.domain.occupancy.overlaps import Overlap
from passplan.domain.occupancy.rulebook import Rulebook, Terms
from passplan.domain.replan import Replan
from passplan.domain.times import format_span
from passplan.domain.wording import listed

NAMED_TASKS = 20  # In one breach. Every task of a bigger pile-up still appears in some breach.


class Review(NamedTuple):
    """A schedule under review."""

    book: Rulebook
    bookings: Sequence[Booking]  # As they were listed, with any repeats and unknown tasks.
    unscheduled: Sequence[str] | None
    contacts: Sequence[tuple[Terms, Booking]]  # Those without the repeats, each with the option that it uses.
    occupancy: Occupancy
    accounts: Accounts
    replan: Replan


class Breach(NamedTuple):
    """One place where a rule is broken."""

    tasks: list[str]
    message: str
    device: str | None = None
    start: int | None = None
    end: int | None = None


Rule = Callable[[Review], Iterator[Breach]]


def of_task(task: str, message: str) -> Breach:
    return Breach([task], f"{task}: {message}.")


def of_contact(booking: Booking, device: str | None, message: str) -> Breach:
    return of_task(booking.task, message)._replace(device=device, start=booking.start, end=booking.end)


def of_overlap(overlap: Overlap, device: str | None, what: str) -> Breach:
    hold, still_open = overlap
    others = sorted(other for _, other in still_open[: NAMED_TASKS - 1])
    tasks = [each.task for each in (*others, hold)]
    start, end = hold.start, min(hold.end, still_open[0][0])
    return Breach(tasks, f"{listed(tasks)} {what} from {format_span(start, end)}.", device, start, end)
