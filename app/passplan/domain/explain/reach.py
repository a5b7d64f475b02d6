"""The most that a member's tasks could give a goal, with no other task, outage or limit in their way."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from passplan.domain.booking import places
from passplan.domain.explain.aims import Aim, anywhere_in, as_pinned
from passplan.domain.explain.effort import Effort
from passplan.domain.explain.reasons import possible_ways, usable_ways
from passplan.domain.explain.wants import LongGap, Miss, Want, postings_in
from passplan.domain.goals.accounts import Account, Posting, gaps
from passplan.domain.occupancy.usage import Hold, Usage, merged
from passplan.domain.plan.model import Task
from passplan.domain.replan import Replan
from passplan.domain.rules.verify import Inspection
from passplan.domain.score.scoring import Contacts


class Chance(NamedTuple):
    """A task that is free to have contacts, or to have them elsewhere."""

    task: Task
    aims: Sequence[Aim]
    frozen: Contacts
    movable: Contacts

    def counting_in(self, account: Account) -> list[Aim]:
        return [aim for aim in self.aims if account.counts(aim.way.terms.kind, aim.way.terms.option.station)]

    def most(self, aims: Sequence[Aim]) -> tuple[int, int]:
        """The contacts and the seconds that it could have in these aims, besides those that are frozen."""
        task = self.task
        lengths_s = sorted((aim.longest_s for aim in aims), reverse=True)
        if not task.may_split:
            return len(lengths_s[:1]), sum(lengths_s[:1])
        part_s = task.min_part_s or 1
        left_s = (task.duration_s or 0) - sum(part.end - part.start for _, part in self.frozen)
        parts = min((task.max_parts or 1) - len(self.frozen), max(1, left_s // part_s))
        starts = sum(1 + (aim.last_start - aim.way.start) // part_s for aim in aims)
        return min(parts, starts), min(left_s, sum(lengths_s[:parts]))


class Reach:
    """The chances of the accounts that miss something."""

    def __init__(self, seen: Inspection, replan: Replan | None) -> None:
        self._accounts = seen.accounts
        self._chances: dict[str, Chance] = {}
        self._windows: defaultdict[Account, Usage] = defaultdict(Usage)
        book = seen.occupancy.book
        missing = {each for each in seen.accounts.all if any(each.misses) or each.long_gaps}
        for name, task in book.tasks.items():
            options = book.all_terms(task)
            if not any(missing.intersection(seen.accounts.of(terms)) for terms in options):
                continue
            self._chances[name] = chance = _chance(seen, replan, task)
            for way, _, _ in chance.aims:
                for account in missing.intersection(seen.accounts.of(way.terms)):
                    self._windows[account].holds.append(Hold(way.start, way.end, name))

    def periods_with_windows(self, account: Account) -> set[int]:
        periods, numbers = account.periods, set[int]()
        for start, end in merged(window[:2] for window in self._windows[account].holds):
            first = max(0, bisect_right(periods.starts, start) - 1)
            numbers.update(range(first, bisect_left(periods.starts, end)))
        return numbers

    def chances(self, account: Account, miss: Miss, effort: Effort) -> Iterator[Chance]:
        """Each task with a window at the time of the miss, once."""
        met = set()
        for window in self._windows[account].touching(miss.start, miss.end):
            effort.spend()
            if window.task not in met:
                met.add(window.task)
                effort.spend(len(self._chances[window.task].aims))
                yield self._chances[window.task]

    def is_beyond(self, account: Account, miss: Miss, effort: Effort) -> bool:
        """True only if no schedule could be rid of the miss."""
        if isinstance(miss, Want):
            return self._is_too_much(account, miss, effort)
        return self._is_too_long(account, miss, effort)

    def _is_too_much(self, account: Account, want: Want, effort: Effort) -> bool:
        lack = want.lack
        for chance in self.chances(account, want, effort):
            contacts, seconds = chance.most(serving(chance.counting_in(account), want, 1))
            lack -= contacts if want.name == "contacts" else seconds
            lack += want.given_by(postings_in(self._accounts, account, chance.movable))
            if lack <= 0:
                return False
        return True

    def _is_too_long(self, account: Account, gap: LongGap, effort: Effort) -> bool:
        windows = []
        bridged_s = gap.max_gap_s  # Each contact adds its own length, and one more gap that is allowed.
        for chance in self.chances(account, gap, effort):
            aims = serving(chance.counting_in(account), gap, 1)
            windows += [Posting(aim.way.start, aim.way.end, 0) for aim in aims]
            contacts, seconds = chance.most(aims)
            bridged_s += seconds + contacts * gap.max_gap_s
        if bridged_s < gap.end - gap.start:
            return True
        return any(end - start > gap.max_gap_s for start, end in gaps(sorted(windows), gap.start, gap.end))


def serving(aims: Sequence[Aim], miss: Miss, amount: int) -> list[Aim]:
    return [served for aim in aims if (served := miss.served_in(aim, amount))]


def _chance(seen: Inspection, replan: Replan | None, task: Task) -> Chance:
    book = seen.occupancy.book
    replan = replan or Replan()
    contacts = seen.booked.get(task.id, ())
    kept = places(replan.frozen.get(task.id, ()))
    frozen = [contact for contact in contacts if contact[1].place in kept]
    movable = [contact for contact in contacts if contact not in frozen]
    if task.id in replan.lost or len(frozen) >= (task.max_parts or 1):
        return Chance(task, [], frozen, movable)
    # What is left of a task that has begun need not add up to its least.
    find_ways = possible_ways if frozen else usable_ways
    ways, _ = find_ways(book, book.all_terms(task), replan.freeze)
    aims = [aim for way in ways if (aim := as_pinned(anywhere_in(way)))]
    return Chance(task, aims, frozen, movable)
