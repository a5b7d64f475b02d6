"""Pins that break a limit, wherever they run."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from passplan.domain.goals.accounts import Account, Accounts, Posting, added, total
from passplan.domain.goals.wording import amount, holder, names
from passplan.domain.times import format_span
from passplan.domain.validation.clashes import Ways


def limit_clashes(accounts: Accounts, ways: Ways) -> Iterator[tuple[list[str], str]]:
    """Pinned tasks with what they break, in words. `accounts` has the past alone."""
    certain: defaultdict[Account, list[_Pinned]] = defaultdict(list)
    for name, own in sorted(ways.items()):
        for account in accounts.of(own[0].terms):
            first, last = min(way.start for way in own), max(way.end - way.length_s for way in own)
            is_in_range = account.periods.start <= first and last < account.periods.end
            if is_in_range and all(account in accounts.of(way.terms) for way in own):
                cost = min(
                    accounts.book.cost(w.booking(a, None, 0, w.length_s)) for w in own for a in w.antennas
                )
                least = Posting(first, first + min(way.length_s for way in own), cost, name)
                certain[account].append(_Pinned(least, last, min(way.start + way.length_s for way in own)))
    for account, pinned in certain.items():
        yield from _too_much(account, pinned)
        yield from _too_close(account, pinned)


class _Pinned(NamedTuple):
    least: Posting  # At its earliest, shortest and cheapest.
    latest_start: int
    earliest_end: int


def _too_much(account: Account, pinned: list[_Pinned]) -> Iterator[tuple[list[str], str]]:
    by_period = defaultdict(list)
    for least, latest_start, _ in pinned:
        if (number := account.periods.number_at(least.start)) == account.periods.number_at(latest_start):
            by_period[number or 0].append(least)
    for number, new in by_period.items():
        start, end = account.periods.span(number)
        together = new + account.starting(start, end)
        amounts = added(total(new), account.totals[number])
        for name, most in account.most.items():
            if getattr(total(new), name) and (needed := getattr(amounts, name)) > most:
                allows = f"{holder(account)} allows {amount(name, most)} from {format_span(start, end)}"
                yield (
                    [each.task for each in new],
                    f"{allows}, and {names(together)} would make {amount(name, needed)}",
                )
                break


def _too_close(account: Account, pinned: list[_Pinned]) -> Iterator[tuple[list[str], str]]:
    if (min_gap_s := account.goal.limits.min_gap_s) is None:
        return
    past = [
        _Pinned(each, each.start, each.end)
        for each in account.starting(account.periods.start, account.periods.end)
    ]
    # Each holds the account from its latest start to its earliest end and the gap, if that is any time.
    holding = [each for each in pinned + past if each.latest_start < each.earliest_end + min_gap_s]
    for one, other in pairwise(sorted(holding, key=attrgetter("latest_start"))):
        pair = [one.least, other.least]
        tasks = [each.task for each in pair if not each.is_past]
        if tasks and other.latest_start < one.earliest_end + min_gap_s:
            yield (
                tasks,
                f"{holder(account)} needs {min_gap_s:,} s between contacts, and {names(pair)} are closer",
            )
