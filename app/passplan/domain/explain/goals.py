"""What each goal wanted and got, period by period, and why it missed what it did."""

from collections import defaultdict
from collections.abc import Mapping
from operator import attrgetter
from typing import Any, NamedTuple

from passplan.domain.explain.obstacles import MOST_NAMED
from passplan.domain.explain.reason import Allowance, Reason
from passplan.domain.goals.accounts import Account, Accounts, Amounts, Posting, gaps
from passplan.domain.goals.wording import amount
from passplan.domain.plan.goals import COST_UNITS
from passplan.domain.schedule.model import Gap, GoalResult, Got, Wanted
from passplan.domain.score.scoring import Booked
from passplan.domain.times import format_span
from passplan.domain.wording import listed

_NEVER = ("window_too_short", "no_antenna", "no_recorder", "before_freeze", "interrupted", "pinned", "frozen")
# The first of these that stopped one of the passes is the reason for the miss.
_CAUSES = (
    "antennas_busy",
    "recorders_busy",
    "outage",
    "satellite_busy",
    "limit",
    "not_placed",
    "not_extended",
)
_PASSES_TOLD = 3


class _Chance(NamedTuple):
    """An option that could have given an account more."""

    start: int
    end: int
    more: Amounts
    reason: Reason


def goal_results(
    accounts: Accounts, booked: Booked, reasons: Mapping[str, Reason], allowance: Allowance
) -> list[GoalResult]:
    """`reasons` are those of the tasks that were left out or cut short."""
    chances = _chances(accounts, booked, reasons) if accounts.all else {}
    results = []
    for account in accounts.all:
        max_gap_s, long_gaps = account.goal.wants.max_gap_s or 0, defaultdict(list)
        for start, end in account.long_gaps:
            gap = Gap(start=start, end=end, over_s=end - start - max_gap_s)
            long_gaps[account.periods.number_at(start + max_gap_s)].append(gap)
        for number in range(len(account.totals)):
            result = _result(account, number, long_gaps[number])
            if not result.met:
                code, reason = _why_missed(account, number, result.gaps, chances.get(account, []))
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


def _chances(
    accounts: Accounts, booked: Booked, reasons: Mapping[str, Reason]
) -> dict[Account, list[_Chance]]:
    chances, book = defaultdict(list), accounts.book
    for name, reason in sorted(reasons.items()):
        had_s = sum(part.end - part.start for _, part in booked.get(name, ()))
        for terms in book.all_terms(book.tasks[name]) if reason.code not in _NEVER else ():
            task = terms.task
            most_s = (
                min(terms.asked_s, terms.longest_s * (task.max_parts or 1))
                if task.may_split
                else terms.longest_s
            )
            more = Amounts((task.max_parts or 1) - len(booked.get(name, ())), max(0, most_s - had_s))
            for account in accounts.of(terms):
                if account.missed_periods or account.long_gaps:
                    chances[account].append(_Chance(terms.start, terms.end, more, reason))
    return chances


def _why_missed(
    account: Account, number: int, long_gaps: list[Gap], chances: list[_Chance]
) -> tuple[Any, Reason]:
    (start, end), got, wanted = account.periods.span(number), account.totals[number], account.wanted(number)
    findings, useful, is_in_reach = [], [], True
    for name in ("contacts", "contact_s"):
        if lack := max(0, getattr(wanted, name) - getattr(got, name)):
            findings.append(f"gets {amount(name, getattr(got, name))} of {getattr(wanted, name):,}")
            inside = [c for c in chances if c.start < end and start < c.end and getattr(c.more, name)]
            most = {id(c.reason): getattr(c.more, name) for c in sorted(inside, key=attrgetter("more"))}
            is_in_reach &= sum(most.values()) >= lack
            useful += inside
    for gap in long_gaps:
        findings.append(f"has no contact from {format_span(gap.start, gap.end)}")
        inside = [c for c in chances if c.start < gap.end and gap.start < c.end]
        left = gaps(sorted(Posting(c.start, c.end, 0) for c in inside), gap.start, gap.end)
        is_in_reach &= all(end - start <= gap.end - gap.start - gap.over_s for start, end in left)
        useful += inside
    opening = f"{account.member} {listed(findings)}."
    cause = next((code for code in _CAUSES if any(c.reason.code == code for c in useful)), None)
    told = list({id(c.reason): c.reason for c in useful if c.reason.code == cause}.values())
    tasks = list(dict.fromkeys(task for reason in told for task in reason.blocked_by))[:MOST_NAMED]
    details = [reason.detail for reason in told[:_PASSES_TOLD]]
    if cause and is_in_reach:
        return cause, told[0]._replace(detail=" ".join([opening, *details]), blocked_by=tasks, outages=())
    detail = " ".join([opening, "Even all of its usable passes would not be enough.", *details])
    return "no_passes", Reason("not_placed", detail, tasks)
