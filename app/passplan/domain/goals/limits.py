"""Where the limits have room for one more contact, and which of them is in its way."""

from typing import NamedTuple

from passplan.domain.booking import Booking
from passplan.domain.goals.accounts import Account, Accounts, Amounts, Posting
from passplan.domain.goals.wording import amount, holder, names
from passplan.domain.occupancy.placing import Way
from passplan.domain.occupancy.rulebook import Terms
from passplan.domain.times import format_span


class Refusal(NamedTuple):
    words: str
    postings: list[Posting]  # Without these, that limit would allow it.
    next_start: int  # No start before this one would do better.


def limit_refusal(
    accounts: Accounts, terms: Terms, booking: Booking, own: Booking | None = None
) -> Refusal | None:
    """`own` is a contact that is already counted, and that this one would replace."""
    for account in accounts.of(terms):
        number = account.periods.number_at(booking.start)
        if number is not None and (
            refusal := _too_much(accounts, account, number, booking, own) or _too_close(account, booking, own)
        ):
            return refusal
    return None


def first_allowed(accounts: Accounts, way: Way, room: Booking, refusals: list[Refusal]) -> Booking | None:
    """The earliest shortest contact in a room that breaks no limit. What refused the others is noted."""
    while room.start + way.length_s <= room.end:
        place = way.shortest_in(room)
        refusal = limit_refusal(accounts, way.terms, place)
        if refusal is None:
            return place
        refusals.append(refusal)
        room = room._replace(start=refusal.next_start)
    return None


def _too_much(
    accounts: Accounts, account: Account, number: int, booking: Booking, own: Booking | None
) -> Refusal | None:
    start, end = account.periods.span(number)
    added, removed = (
        Amounts(1, each.end - each.start, accounts.book.cost(each))
        if each and start <= each.start < end
        else Amounts()
        for each in (booking, own)
    )
    for name, most in account.most.items():
        more = getattr(added, name) - getattr(removed, name)
        if more > 0 and getattr(account.totals[number], name) + more > most:
            inside = _others(account.starting(start, end), own)
            words = f"{holder(account)} allows {amount(name, most)} from {format_span(start, end)}"
            return Refusal(f"{words}, and has {names(inside)}" if inside else words, inside, end)
    return None


def _too_close(account: Account, booking: Booking, own: Booking | None) -> Refusal | None:
    min_gap_s, periods = account.goal.limits.min_gap_s, account.periods
    if min_gap_s is None:
        return None
    earliest = max(periods.start, booking.start - min_gap_s - account.longest_s)
    near = _others(account.starting(earliest, min(periods.end, booking.end + min_gap_s)), own)
    near = [posting for posting in near if booking.start < posting.end + min_gap_s]
    if not near:
        return None
    words = f"{holder(account)} needs {min_gap_s:,} s between contacts, and has {names(near)}"
    return Refusal(words, near, min(periods.end, max(posting.end for posting in near) + min_gap_s))


def _others(postings: list[Posting], own: Booking | None) -> list[Posting]:
    return (
        [each for each in postings if (each.task, each.start) != (own.task, own.start)] if own else postings
    )
