"""No period passes a goal's limit, and no two contacts are closer than its least gap."""

from collections.abc import Iterator
from operator import attrgetter

from passplan.domain.goals.accounts import Account, Posting, total
from passplan.domain.goals.wording import amount, holder, names
from passplan.domain.rules.review import NAMED_TASKS, Breach, Review
from passplan.domain.times import format_span


def check_limit(review: Review) -> Iterator[Breach]:
    for account in review.accounts.all:
        for number, got in enumerate(account.totals if account.most else ()):
            for name, most in account.most.items():
                if getattr(got, name) > most:
                    yield from _excess(account, number, name)


def _excess(account: Account, number: int, name: str) -> Iterator[Breach]:
    start, end = account.periods.span(number)
    inside = account.starting(start, end)
    new = [posting for posting in inside if not posting.is_past]
    if getattr(total(new), name):
        has, most = amount(name, getattr(account.totals[number], name)), amount(name, account.most[name])
        allows = f"From {format_span(start, end)}, {holder(account)} allows {most}"
        message = f"{allows}, and gets {has}: {names(inside)}."
        yield Breach([posting.task for posting in new[:NAMED_TASKS]], message, None, start, end)


def check_min_gap(review: Review) -> Iterator[Breach]:
    for account in review.accounts.all:
        if (min_gap_s := account.goal.limits.min_gap_s) is None:
            continue
        last: Posting | None = None  # Of those so far, the one that ends last.
        last_new: Posting | None = None
        for posting in account.starting(account.periods.start, account.periods.end):
            earlier = last_new if posting.is_past else last
            if earlier and posting.start - earlier.end < min_gap_s:
                pair = [earlier, posting]
                message = (
                    f"{names(pair)} are too close: {holder(account)} needs {min_gap_s:,} s between contacts."
                )
                yield Breach(
                    [each.task for each in pair if each.task], message, None, earlier.start, posting.end
                )
            last = max(last or posting, posting, key=attrgetter("end"))
            if not posting.is_past:
                last_new = max(last_new or posting, posting, key=attrgetter("end"))
