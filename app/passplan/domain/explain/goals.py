"""What each goal wanted and got, period by period."""

from collections import defaultdict
from collections.abc import Mapping

from passplan.domain.explain.misses import Misses
from passplan.domain.explain.reason import Allowance, Reason
from passplan.domain.goals.accounts import Account
from passplan.domain.plan.goals import COST_UNITS
from passplan.domain.replan import Replan
from passplan.domain.rules.verify import Inspection
from passplan.domain.schedule.model import Gap, GoalResult, Got, Wanted


def goal_results(
    seen: Inspection, replan: Replan | None, reasons: Mapping[str, Reason], allowance: Allowance
) -> list[GoalResult]:
    """`reasons` are those of the tasks that were left out or cut short."""
    misses = Misses(seen, replan, reasons)
    results = []
    for account in seen.accounts.all:
        if account.is_pace:
            continue
        max_gap_s, long_gaps = account.goal.wants.max_gap_s or 0, defaultdict(list)
        for start, end in account.long_gaps:
            gap = Gap(start=start, end=end, over_s=end - start - max_gap_s)
            long_gaps[account.periods.number_at(start + max_gap_s)].append(gap)
        for number, got in enumerate(account.totals):
            if number and account.periods.starts[number] >= account.periods.wants_end and not any(got):
                continue
            result = _result(account, number, long_gaps[number])
            if not result.met:
                code, reason = misses.why(account, number, result.gaps)
                _, result.detail, tasks, _ = allowance.fit(reason)
                result.reason, result.blocked_by = code, list(tasks)
            results.append(result)
    return results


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
        met=not long_gaps and not any(account.misses(number)),
    )
