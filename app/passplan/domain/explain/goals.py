"""What each goal wanted and got, period by period."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from passplan.domain.explain.misses import Misses
from passplan.domain.explain.reason import Allowance, Reason
from passplan.domain.goals.accounts import Account, Amounts
from passplan.domain.plan.goals import COST_UNITS
from passplan.domain.replan import Replan
from passplan.domain.rules.verify import Inspection
from passplan.domain.schedule.model import Gap, GoalResult, Got, Wanted
from passplan.domain.schedule.rows import unchecked


def goal_results(
    seen: Inspection, replan: Replan | None, reasons: Mapping[str, Reason], allowance: Allowance
) -> list[GoalResult]:
    """`reasons` are those of the tasks that were left out or cut short."""
    misses = Misses(seen, replan, reasons)
    accounts = (account for account in seen.accounts.all if not account.is_pace)
    return [result for account in accounts for result in _results(account, misses, allowance)]


def _results(account: Account, misses: Misses, allowance: Allowance) -> Iterator[GoalResult]:
    periods, max_gap_s, long_gaps = account.periods, account.goal.wants.max_gap_s or 0, defaultdict(list)
    for start, end in account.long_gaps:
        gap = Gap(start=start, end=end, over_s=end - start - max_gap_s)
        long_gaps[periods.number_at(start + max_gap_s)].append(gap)
    apart = set(long_gaps).union(misses.like_no_other(account) if any(account.misses) else ())
    # A goal may have far more periods than passes. Those without any are worked out once.
    alike: dict[tuple[Amounts, Amounts], dict[str, Any]] = {}
    for number, got in enumerate(account.totals):
        start, end = periods.span(number)
        if number and start >= periods.wants_end and not any(got):
            continue
        amounts = account.wanted(number), got
        if number not in apart and amounts in alike:
            yield unchecked(GoalResult, alike[amounts] | {"start": start, "end": end})
            continue
        result = _result(account, number, long_gaps[number])
        if not result.met:
            code, reason = misses.why(account, number, result.gaps)
            _, result.detail, tasks, _ = allowance.fit(reason)
            result.reason, result.blocked_by = code, list(tasks)
        if number not in apart:
            alike[amounts] = vars(result)
        yield result


def _result(account: Account, number: int, long_gaps: list[Gap]) -> GoalResult:
    (start, end), got, wanted = account.periods.span(number), account.totals[number], account.wanted(number)
    wants = account.goal.wants
    return GoalResult(
        goal=account.goal.id,
        member=account.member,
        start=start,
        end=end,
        wanted=Wanted(
            contacts=None if wants.contacts is None else wanted.contacts,
            contact_s=None if wants.contact_s is None and wants.share is None else wanted.contact_s,
            max_gap_s=wants.max_gap_s,
        ),
        got=Got(contacts=got.contacts, contact_s=got.contact_s, cost=round(got.cost / COST_UNITS, 2)),
        gaps=long_gaps,
        met=not long_gaps and not account.misses[number],
    )
