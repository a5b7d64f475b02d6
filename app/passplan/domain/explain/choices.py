"""The reasons that are the plan's own choice: a contact is not needed, or a limit rules it out."""

from collections.abc import Sequence

from passplan.domain.booking import Booking
from passplan.domain.explain.obstacles import MOST_NAMED
from passplan.domain.explain.reason import Reason
from passplan.domain.goals.accounts import Accounts
from passplan.domain.goals.limits import Refusal, first_allowed, limit_refusal
from passplan.domain.occupancy.holds import Occupancy
from passplan.domain.occupancy.placing import Avoid, Way, rooms
from passplan.domain.occupancy.rulebook import Terms
from passplan.domain.plan.goals import COST_UNITS
from passplan.domain.storage.stores import Stores
from passplan.domain.wording import LISTED_NAMES


def why_not_needed(accounts: Accounts, stores: Stores, ways: Sequence[Way]) -> Reason | None:
    book, task = accounts.book, ways[0].terms.task
    if book.plan.rules.objective not in ("cost", "data") or task.priority != "normal":
        return None
    cost = min(
        book.cost(way.booking(antenna, None, 0, way.length_s)) for way in ways for antenna in way.antennas
    )
    if any(_could_help(accounts, way.terms, way.start, way.end - way.length_s) for way in ways):
        return None
    if book.plan.rules.objective == "data":
        is_of_use = any(stores.would_gain(way.terms, way.start, way.end) for way in ways)
        return None if is_of_use else Reason("not_needed", "no more data would come down with it")
    if not cost:
        return None
    return Reason("not_needed", f"no goal needs it, and it would cost {cost / COST_UNITS:,.2f} or more")


def why_limited(
    occupancy: Occupancy, accounts: Accounts, ways: Sequence[Way], avoid: Avoid
) -> Reason | Booking | None:
    """A place that the limits allow, among those that are clear of `avoid`; else why there is none."""
    refusals: list[Refusal] = []
    for way in ways:
        for room in rooms(occupancy, way, avoid):
            if place := first_allowed(accounts, way, room, refusals):
                return place
    return _limited(refusals) if refusals else None


def why_no_longer_by_choice(
    accounts: Accounts, stores: Stores, terms: Terms, booking: Booking, longer: Booking
) -> Reason | None:
    book = accounts.book
    if refusal := limit_refusal(accounts, terms, longer, booking):
        return _limited([refusal])
    if _could_help(accounts, terms, booking.start, booking.start, "contact_s"):
        return None
    if book.plan.rules.objective == "data" and not stores.would_gain(terms, longer.start, longer.end):
        return Reason("not_needed", "no more data would come down in a longer contact")
    if book.plan.rules.objective == "cost" and book.cost(longer) > book.cost(booking):
        return Reason("not_needed", "no goal needs more, and it would cost more")
    return None


def _limited(refusals: Sequence[Refusal]) -> Reason:
    tasks = dict.fromkeys(p.task for each in refusals for p in each.postings[:MOST_NAMED] if p.task)
    words = list(dict.fromkeys(each.words for each in refusals))[:LISTED_NAMES]
    return Reason("limit", f"a limit rules it out: {'; '.join(words)}", list(tasks)[:MOST_NAMED])


def _could_help(accounts: Accounts, terms: Terms, first_start: int, last_start: int, only: str = "") -> bool:
    for account in accounts.of(terms):
        if any(start < terms.end and terms.start < end for start, end in account.long_gaps):
            return True
        for start, end in account.missed_periods:
            if start <= last_start and first_start < end:
                number = account.periods.number_at(start) or 0
                if not only or getattr(account.totals[number], only) < getattr(account.wanted(number), only):
                    return True
    return False
