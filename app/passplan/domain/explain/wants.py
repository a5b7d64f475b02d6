"""What goals lack, and how other contacts would change that. Only the periods and gaps nearby are read."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from operator import itemgetter
from typing import NamedTuple
from weakref import WeakKeyDictionary

from passplan.domain.explain.aims import FAR, Aim
from passplan.domain.goals.accounts import Account, Accounts, Posting, gaps, total
from passplan.domain.occupancy.usage import Span
from passplan.domain.score.scoring import Contacts

_FLOWN: WeakKeyDictionary[Account, Account] = WeakKeyDictionary()


class Want(NamedTuple):
    """An amount that is wanted of the contacts that start between two times."""

    name: str  # A field of `Amounts`.
    start: int
    end: int
    got: int
    wanted: int

    @property
    def lack(self) -> int:
        return self.wanted - self.got

    @property
    def step(self) -> int:
        return _step(self.lack, self.wanted)

    def given_by(self, postings: Sequence[Posting]) -> int:
        counted = [posting for posting in postings if self.start <= posting.start < self.end]
        return getattr(total(counted), self.name)

    def served_in(self, aim: Aim, amount: int) -> Aim | None:
        """Where one contact gives at least this much."""
        if self.name == "contact_s":
            return aim.narrowed(first_start=self.start, last_start=self.end - 1, length_s=amount)
        return aim.narrowed(first_start=self.start, last_start=self.end - 1) if amount <= 1 else None


class LongGap(NamedTuple):
    start: int
    end: int
    max_gap_s: int

    @property
    def step(self) -> int:
        return _step(self.end - self.start - self.max_gap_s, self.max_gap_s)

    def served_in(self, aim: Aim, amount: int) -> Aim | None:
        """Where one contact makes it at least this much shorter."""
        return aim.narrowed(last_start=self.end - amount, least_end=self.start + amount)


Miss = Want | LongGap


def flown_part(account: Account) -> Account:
    """The account with only the history in it."""
    if account not in _FLOWN:
        flown = Account(account.goal, account.member, account.periods, 0)
        flown.postings = [posting for posting in account.postings if not posting.task]
        flown.flown_totals = account.flown_totals
        _FLOWN[account] = flown
    return _FLOWN[account]


def postings_in(accounts: Accounts, account: Account, contacts: Contacts) -> list[Posting]:
    return [
        Posting(booking.start, booking.end, accounts.book.cost(booking), booking.task)
        for terms, booking in contacts
        if account in accounts.of(terms)
    ]


def period_wants(account: Account, number: int) -> list[Want]:
    start, end = account.periods.span(number)
    got, wanted = account.totals[number], account.wanted(number)
    # A goal with a share has one whole period, and `wanted` gives only the larger of its two wants.
    wanted_s = (account.goal.wants.contact_s or 0) if account.share_s else wanted.contact_s
    return [
        Want("contacts", start, end, got.contacts, wanted.contacts),
        Want("contact_s", start, end, got.contact_s, wanted_s),
    ]


def share_wants(account: Account) -> list[Want]:
    """A share counts every task's contacts, even before the range, and nothing of the history."""
    if not account.share_s:
        return []
    early = [posting for posting in account.starting(-FAR, account.periods.start) if posting.task]
    got_s = total(early).contact_s + account.totals[0].contact_s - flown_part(account).totals[0].contact_s
    return [Want("contact_s", -FAR, FAR, got_s, account.share_s)]


def misses_near(account: Account, aim: Aim) -> Iterator[Miss]:
    """All that a contact in the aim might lessen."""
    missed, way = account.missed_periods, aim.way
    if missed:
        yield from (want for want in share_wants(account) if want.lack > 0)
        for start, _ in _touching(missed, way.start, aim.last_start + 1):
            wants = period_wants(account, account.periods.number_at(start) or 0)
            yield from (want for want in wants if want.lack > 0)
    if account.long_gaps:
        for start, end in _touching(account.long_gaps, way.start, way.end):
            yield LongGap(start, end, account.goal.wants.max_gap_s or 0)


def shortfall_changes(accounts: Accounts, old: Contacts, new: Contacts) -> list[int]:
    """Want by want, in millionths, with the contacts `new` in place of `old`."""
    changes = []
    for account in dict.fromkeys(each for terms, _ in (*old, *new) for each in accounts.of(terms)):
        gone = postings_in(accounts, account, old)
        come = postings_in(accounts, account, new)
        wants = share_wants(account)
        for number in {account.periods.number_at(posting.start) for posting in gone + come}:
            if number is not None:
                wants += period_wants(account, number)
        for want in wants:
            lack = want.lack + want.given_by(gone) - want.given_by(come)
            change = _thousandths(lack, want.wanted) ** 2 - _thousandths(want.lack, want.wanted) ** 2
            changes.append(account.goal.weight * change)
        if account.goal.wants.max_gap_s:
            changes += _gap_changes(account, gone, come)
    return changes


def _gap_changes(account: Account, gone: list[Posting], come: list[Posting]) -> Iterator[int]:
    """The gaps that would end, and those that would arise."""
    postings, periods, max_gap_s = account.postings, account.periods, account.goal.wants.max_gap_s or 0
    first = bisect_left(postings, (min(posting.start for posting in gone + come),))
    if first:  # The contact that ends last, of those before, need not be the one that starts last.
        first = bisect_left(postings, (postings[first - 1].start - account.longest_s,))
    last = bisect_left(postings, (max(posting.end for posting in gone + come),))
    before = postings[first : last + 1]
    lifted = {(posting.task, posting.start) for posting in gone}
    after = sorted([posting for posting in before if (posting.task, posting.start) not in lifted] + come)
    gaps_before = set(gaps(before, periods.gaps_from, periods.wants_end))
    gaps_after = set(gaps(after, periods.gaps_from, periods.wants_end))
    for sign, spans in ((-1, gaps_before - gaps_after), (1, gaps_after - gaps_before)):
        for start, end in spans:
            yield sign * account.goal.weight * _thousandths(end - start - max_gap_s, max_gap_s) ** 2


def _touching(spans: Sequence[Span], start: int, end: int) -> Iterator[Span]:
    first = bisect_right(spans, start, key=itemgetter(1))
    return (spans[index] for index in range(first, bisect_left(spans, end, key=itemgetter(0))))


def _thousandths(lack: int, wanted: int) -> int:
    return -(-1000 * lack // wanted) if lack > 0 and wanted else 0


def _step(lack: int, wanted: int) -> int:
    """The least gain that lowers the shortfall, which counts a miss in whole thousandths."""
    return lack - (_thousandths(lack, wanted) - 1) * wanted // 1000
