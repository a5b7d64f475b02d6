"""What the goals' limits leave for one task's new contacts, and which contacts use the rest."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping, Sequence
from heapq import merge
from itertools import islice
from typing import NamedTuple

from passplan.domain.booking import Booking
from passplan.domain.explain.aims import FAR, Aim
from passplan.domain.explain.effort import Effort
from passplan.domain.explain.obstacles import MOST_NAMED
from passplan.domain.explain.wants import flown_part, postings_in
from passplan.domain.goals.accounts import Account, Accounts, Posting, added, subtracted, total
from passplan.domain.goals.wording import amount, holder, names
from passplan.domain.occupancy.rulebook import Terms
from passplan.domain.score.scoring import Contacts
from passplan.domain.times import format_span

_MOST_WORDED = 100  # Contacts that are read for the few names in a sentence.


class Quota(NamedTuple):
    """One limit on an amount, in one period."""

    account: Account
    period: int
    name: str  # A field of `Amounts`.


class Slot(NamedTuple):
    """A part of a room in which the same limits hold for every start."""

    aim: Aim
    room: Booking  # Only its devices count.
    left: Mapping[Quota, int] = {}
    spaced: Sequence[Account] = ()  # Those whose `min_gap_s` holds for it.
    fee: int = 0  # For the contact, in `COST_UNITS`. Like `rate`, it is known only where a limit holds.
    rate: int = 0  # For a second.

    def takes(self, quota: Quota) -> tuple[int, int]:
        """What a contact here takes of a quota, and what each of its seconds does."""
        if quota not in self.left:
            return 0, 0
        return {"contacts": (1, 0), "contact_s": (0, 1), "cost": (self.fee, self.rate)}[quota.name]

    @property
    def longest_s(self) -> int:
        longest_s = self.aim.longest_s
        for quota, left in self.left.items():
            once, per_second = self.takes(quota)
            if once > left:
                return 0
            if per_second:
                longest_s = min(longest_s, (left - once) // per_second)
        return longest_s

    def contact(self, first_start: int, length_s: int) -> tuple[Terms, Booking]:
        """The earliest of this length that meets the aim."""
        start = max(first_start, self.aim.least_end - length_s)
        way = self.aim.way
        return way.terms, way.booking(self.room.antenna, self.room.recorder, start, start + length_s)


class Refusal(NamedTuple):
    words: str
    tasks: list[str]  # The other tasks that use the limit.


class Limits:
    """The task keeps its contacts `kept`, and gives up those that are `lifted`."""

    def __init__(
        self, accounts: Accounts, kept: Contacts = (), lifted: Contacts = (), is_alone: bool = False
    ) -> None:
        self._accounts = accounts
        self._kept = kept
        self._lifted = lifted
        self._is_alone = is_alone
        self._holding: dict[tuple[str, int], list[Account]] = {}  # By task and option.

    def alone(self) -> "Limits":
        """As if no other task were scheduled. The history still counts."""
        return Limits(self._accounts, self._kept, is_alone=True)

    def holding_for(self, terms: Terms) -> list[Account]:
        option = terms.task.id, terms.number
        if option not in self._holding:
            self._holding[option] = [
                each
                for each in self._accounts.of(terms)
                if each.most or each.goal.limits.min_gap_s is not None
            ]
        return self._holding[option]

    def slots(self, aim: Aim, room: Booking, effort: Effort) -> Iterator[Slot]:
        """Those with room for a contact. The aim lies inside the room."""
        accounts, book = self.holding_for(aim.way.terms), self._accounts.book
        fee = rate = 0
        if any("cost" in account.most for account in accounts):
            # Where seconds are billed in steps, a contact has one length, so the rounding is part of the fee.
            length_s = aim.way.length_s
            rate = sum(book.prices[name][1] for name in room.antennas)
            fee = book.cost(room._replace(end=room.start + length_s)) - rate * length_s
        start = aim.way.start
        while start <= aim.last_start:
            effort.spend(1 + len(accounts))
            next_start = last_end = FAR
            left: dict[Quota, int] = {}
            spaced = []
            for account in accounts:
                number = account.periods.number_at(start)
                if number is None:
                    if start < account.periods.start:
                        next_start = min(next_start, account.periods.start)
                    continue
                next_start = min(next_start, account.periods.span(number)[1])
                left |= self._left(account, number)
                if (min_gap_s := account.goal.limits.min_gap_s) is not None:
                    spaced.append(account)
                    if near := next(self._too_close(account, start, aim.way.end), None):
                        last_end = min(last_end, near.start - min_gap_s)
                        next_start = min(next_start, near.end + min_gap_s)
            if inside := aim.narrowed(first_start=start, last_start=next_start - 1, last_end=last_end):
                slot = Slot(inside, room, left, spaced, fee, rate)
                if slot.longest_s >= inside.way.length_s:
                    yield slot
            start = next_start

    def refusals(self, contacts: Contacts) -> Iterator[Refusal]:
        """Every limit that the new contacts would break."""
        for account in dict.fromkeys(each for terms, _ in contacts for each in self.holding_for(terms)):
            new = postings_in(self._accounts, account, contacts)
            new = [posting for posting in new if account.periods.number_at(posting.start) is not None]
            yield from self._excesses(account, new)
            if (min_gap_s := account.goal.limits.min_gap_s) is None:
                continue
            for index, posting in enumerate(new):
                near = list(self._too_close(account, posting.start, posting.end))
                near += [earlier for earlier in new[:index] if posting.start < earlier.end + min_gap_s]
                if near:
                    words = f"{holder(account)} needs {min_gap_s:,} s between contacts, and has {names(near)}"
                    yield Refusal(words, _other_tasks(near, posting.task))

    def _excesses(self, account: Account, new: list[Posting]) -> Iterator[Refusal]:
        for number in sorted({account.periods.number_at(posting.start) or 0 for posting in new}):
            start, end = account.periods.span(number)
            added = total([posting for posting in new if start <= posting.start < end])
            for (_, _, name), left in self._left(account, number).items():
                if getattr(added, name) > left:
                    most = amount(name, account.most[name])
                    words = f"{holder(account)} allows {most} from {format_span(start, end)}"
                    if inside := list(islice(self._starting(account, start, end), _MOST_WORDED)):
                        words += f", and has {names(inside)}"
                    yield Refusal(words, _other_tasks(self._starting(account, start, end), new[0].task))

    def _left(self, account: Account, number: int) -> dict[Quota, int]:
        if not account.most:
            return {}
        used = (flown_part(account) if self._is_alone else account).totals[number]
        if own := self._own(account, *account.periods.span(number)):
            used = added(used, total(own)) if self._is_alone else subtracted(used, total(own))
        return {
            Quota(account, number, name): max(0, most - getattr(used, name))
            for name, most in account.most.items()
        }

    def _too_close(self, account: Account, start: int, end: int) -> Iterator[Posting]:
        min_gap_s, periods = account.goal.limits.min_gap_s or 0, account.periods
        earliest = max(periods.start, start - min_gap_s - account.longest_s)
        near = self._starting(account, earliest, min(periods.end, end + min_gap_s))
        return (posting for posting in near if start < posting.end + min_gap_s)

    def _starting(self, account: Account, start: int, end: int) -> Iterable[Posting]:
        """In order, and one at a time, since a period may have thousands."""
        postings = (flown_part(account) if self._is_alone else account).postings
        inside = map(
            postings.__getitem__, range(bisect_left(postings, (start,)), bisect_left(postings, (end,)))
        )
        own = self._own(account, start, end)
        if not own:
            return inside
        if self._is_alone:
            return merge(inside, sorted(own))
        lifted = {(posting.task, posting.start) for posting in own}
        return (posting for posting in inside if (posting.task, posting.start) not in lifted)

    def _own(self, account: Account, start: int, end: int) -> list[Posting]:
        """Alone, those to add to the history. Otherwise, those to take out of the account."""
        contacts = self._kept if self._is_alone else self._lifted
        if not contacts:
            return []
        return [each for each in postings_in(self._accounts, account, contacts) if start <= each.start < end]


def _other_tasks(postings: Iterable[Posting], own_task: str) -> list[str]:
    tasks: dict[str, None] = {}
    for posting in postings:
        if posting.task and posting.task != own_task:
            tasks[posting.task] = None
            if len(tasks) == MOST_NAMED:
                break
    return list(tasks)
