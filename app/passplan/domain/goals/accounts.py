"""What a set of contacts gives each member of each goal. The solver keeps its own accounts."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from functools import cache, cached_property
from itertools import chain, groupby
from operator import add, attrgetter, sub
from typing import NamedTuple

from passplan.domain.booking import Booking
from passplan.domain.goals.scope import Periods, Scope, one_period
from passplan.domain.occupancy.rulebook import Rulebook, Terms
from passplan.domain.occupancy.usage import Span
from passplan.domain.plan.goals import COST_UNITS, Goal, History, Pacing, hundredths


class Posting(NamedTuple):
    """A contact in an account."""

    start: int
    end: int
    cost: int  # In `COST_UNITS`.
    task: str = ""  # One from the history has none.
    is_past: bool = False  # Flown or frozen, so that it counts but breaks no limit itself.


class Amounts(NamedTuple):
    contacts: int = 0
    contact_s: int = 0
    cost: int = 0


def total(postings: Sequence[Posting]) -> Amounts:
    return Amounts(len(postings), sum(p.end - p.start for p in postings), sum(p.cost for p in postings))


def added(one: Amounts, other: Amounts) -> Amounts:
    return Amounts(*map(add, one, other))


def subtracted(whole: Amounts, part: Amounts) -> Amounts:
    return Amounts(*map(sub, whole, part))


class Account:
    """One goal, for one of its members."""

    def __init__(
        self, goal: Goal, member: str, periods: Periods, asked_s: int, is_pace: bool = False
    ) -> None:
        self.goal, self.member, self.periods, self.is_pace = goal, member, periods, is_pace
        self.share_s = asked_s * round((goal.wants.share or 0) * 1000) // 1000
        limits = goal.limits
        cost = None if limits.cost is None else hundredths(limits.cost) * COST_UNITS // 100
        most = zip(Amounts._fields, (limits.contacts, limits.contact_s, cost), strict=True)
        self.most = {name: amount for name, amount in most if amount is not None}
        self.postings: list[Posting] = []  # In order, once all are in.
        self.flown_totals: dict[int, Amounts] = {}  # By period.

    def counts(self, kind: str, station: str) -> bool:
        goal = self.goal
        is_of_kind = goal.kind in (None, kind) or kind in ("both", "combined")
        return is_of_kind and (goal.stations is None or station in goal.stations)

    def starting(self, start: int, end: int) -> list[Posting]:
        return self.postings[bisect_left(self.postings, (start,)) : bisect_left(self.postings, (end,))]

    @cached_property
    def totals(self) -> list[Amounts]:
        """For each period."""
        periods = self.periods
        totals = [Amounts()] * len(periods.starts)
        in_range = self.starting(periods.start, periods.end)
        for found, postings in groupby(in_range, lambda posting: periods.number_at(posting.start)):
            totals[found or 0] = total(list(postings))
        for number, flown in self.flown_totals.items():
            totals[number] = added(totals[number], flown)
        return totals

    @cached_property
    def longest_s(self) -> int:
        return max((posting.end - posting.start for posting in self.postings), default=0)

    @cached_property
    def missed_periods(self) -> list[Span]:
        return [self.periods.span(number) for number, misses in enumerate(self.misses) if misses]

    def wanted(self, number: int) -> Amounts:
        """In one period, with the larger of the two ways to want seconds."""
        wanted = self._wanted[number]
        return wanted._replace(contact_s=self.share_s) if self.share_s > wanted.contact_s else wanted

    @cached_property
    def misses(self) -> list[Sequence[tuple[int, int]]]:
        """For each period: what it lacks of each want that it misses, and that want."""
        own_s = sum(each.end - each.start for each in self.postings if each.task) if self.share_s else 0

        @cache  # Most of a long range's periods are alike.
        def lacking(wanted: Amounts, got: Amounts) -> Sequence[tuple[int, int]]:
            pairs = (wanted.contacts, got.contacts), (wanted.contact_s, got.contact_s), (self.share_s, own_s)
            return [(want - amount, want) for want, amount in pairs if amount < want]

        return list(map(lacking, self._wanted, self.totals))

    @cached_property
    def long_gaps(self) -> list[Span]:
        max_gap_s, periods = self.goal.wants.max_gap_s, self.periods
        if max_gap_s is None:
            return []
        found = gaps(self.postings, periods.gaps_from, periods.wants_end)
        return [(start, end) for start, end in found if end - start > max_gap_s]

    def shortfall(self) -> int:
        """In millionths."""
        misses = list(chain.from_iterable(self.misses))
        max_gap_s = self.goal.wants.max_gap_s or 0
        misses += [(end - start - max_gap_s, max_gap_s) for start, end in self.long_gaps]
        return self.goal.weight * sum((-(-1000 * lack // wanted)) ** 2 for lack, wanted in misses)

    @cached_property
    def _wanted(self) -> list[Amounts]:
        """For each period. One that is cut short wants its proportion."""
        whole = Amounts(self.goal.wants.contacts or 0, self.goal.wants.contact_s or 0)
        periods, every_s = self.periods, self.goal.every_s
        if every_s is None:
            return [whole]
        wanting = bisect_left(periods.starts, periods.wants_end)
        wanted = [whole] * wanting + [Amounts()] * (len(periods.starts) - wanting)
        for number in (0, wanting - 1) if wanting else ():
            start, end = periods.span(number)
            length_s = max(0, min(end, periods.wants_end) - start)
            wanted[number] = Amounts(
                whole.contacts * length_s // every_s, whole.contact_s * length_s // every_s
            )
        return wanted


def gaps(contacts: Iterable[Posting], start: int, end: int) -> Iterator[Span]:
    """What contacts, in order, leave uncovered between two times."""
    for contact in contacts:
        if contact.start >= end:
            break
        if start < contact.start:
            yield start, contact.start
        start = max(start, contact.end)
    if start < end:
        yield start, end


class Accounts:
    def __init__(
        self,
        book: Rulebook,
        contacts: Iterable[tuple[Terms, Booking]],
        frozen: Iterable[Booking] = (),
        pacing: Pacing | None = None,
    ) -> None:
        self.book = book
        self.all: list[Account] = []  # By goal id, then member. The paces come last.
        self._pacing = pacing or Pacing()
        self._found: dict[tuple[str, str, str, bool], list[Account]] = {}
        self._by_satellite: defaultdict[str, list[Account]] = defaultdict(list)
        if book.plan.goals:
            self._open()
            self._post(contacts, {(each.task, each.start) for each in frozen})
            if book.plan.history:
                self._post_history(book.plan.history)
            for account in self.all:
                account.postings.sort()

    def of(self, terms: Terms) -> list[Account]:
        """Those that a contact in this option counts in."""
        task = terms.task
        return self._counting(task.satellite, terms.kind, terms.option.station, task.id in self._pacing.tasks)

    def _counting(self, satellite: str, kind: str, station: str, is_paced: bool = False) -> list[Account]:
        key = satellite, kind, station, is_paced
        if key not in self._found:
            self._found[key] = [
                account
                for account in self._by_satellite.get(satellite, ())
                if account.counts(kind, station) and (is_paced or not account.is_pace)
            ]
        return self._found[key]

    def _open(self) -> None:
        plan, scope = self.book.plan, Scope(self.book.plan)
        asked_s: Counter[str] = Counter()
        for task in plan.tasks if any(goal.wants.share for goal in plan.goals) else ():
            asked_s[task.satellite] += max(terms.asked_s for terms in self.book.all_terms(task))
        for goal in sorted(plan.goals, key=attrgetter("id")):
            periods = scope.periods(goal)
            for member, satellites in sorted(scope.members(goal).items()) if periods.starts else ():
                self._add(
                    Account(goal, member, periods, sum(asked_s[name] for name in satellites)), satellites
                )
        for goal, member, paced, start, end in self._pacing.paces:
            self._add(Account(goal, member, one_period(start, end), 0, is_pace=True), paced)

    def _add(self, account: Account, satellites: Iterable[str]) -> None:
        self.all.append(account)
        for name in satellites:
            self._by_satellite[name].append(account)

    def _post(self, contacts: Iterable[tuple[Terms, Booking]], frozen: Container[tuple[str, int]]) -> None:
        for terms, booking in contacts:
            if accounts := self.of(terms):
                is_past = (booking.task, booking.start) in frozen
                posting = Posting(booking.start, booking.end, self.book.cost(booking), booking.task, is_past)
                for account in accounts:
                    account.postings.append(posting)

    def _post_history(self, history: History) -> None:
        for flown in history.contacts:
            posting = Posting(flown.start, flown.end, round(flown.cost * COST_UNITS), "", True)
            for account in self._counting(flown.satellite, flown.kind, flown.station):
                account.postings.append(posting)
        for summed in history.totals:
            amounts = Amounts(summed.contacts, summed.contact_s, round(summed.cost * COST_UNITS))
            for account in self._counting(summed.satellite, summed.kind, summed.station):
                if (number := account.periods.number_at(summed.start)) is not None:
                    account.flown_totals[number] = added(account.flown_totals.get(number, Amounts()), amounts)
