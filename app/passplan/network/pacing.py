"""Spreads each limit over its period, so that the passes known today leave enough for those to come."""

from collections import defaultdict

from passplan.domain.goals.accounts import Account, Accounts, Amounts, added
from passplan.domain.goals.scope import Scope
from passplan.domain.occupancy.rulebook import Rulebook
from passplan.domain.plan.goals import COST_UNITS, Goal, Limits, Pace, Pacing, Wants
from passplan.domain.plan.model import Plan
from passplan.domain.replan import Parts, all_bookings, options_near
from passplan.network.firmness import is_only_on_offer
from passplan.network.refreshing import is_predicted
from passplan.network.state import State

_UNITS_PER_HUNDREDTH = COST_UNITS // 100


def pacing_of(state: State, plan: Plan, held: Parts) -> Pacing:
    """A pace leaves room for the bookings that are `held`, even if they are ahead of it."""
    limited = [goal for goal in plan.goals if goal.paced and _has_amounts(goal.limits)]
    if not limited:
        return Pacing()
    tasks = [task for task in plan.tasks if is_only_on_offer(task)]
    if state.settings.firm_s is None:  # Nothing is tentative, but more passes will come from elements.
        tasks = [task for task in tasks if is_predicted(state, task)]
    if not tasks:
        return Pacing()
    scope, paced = Scope(plan), {task.id for task in tasks}
    own = {name: parts for name, parts in held.items() if name in paced}
    last = max(task.span[1] for task in tasks)
    horizon = last if state.past.wants_until is None else min(last, state.past.wants_until)
    paces = _paces(plan, scope, limited, horizon, own)
    # A far task does not speed up the horizon's period, but a period of its own is paced until that task.
    later = [goal for goal in limited if _period_at(last, goal, scope) != _period_at(horizon, goal, scope)]
    paces += _paces(plan, scope, later, last, own)
    return Pacing(paces, paced) if paces else Pacing()


def _paces(plan: Plan, scope: Scope, limited: list[Goal], horizon: int, held: Parts) -> list[Pace]:
    periods = {goal.id: period for goal in limited if (period := _period_at(horizon, goal, scope))}
    if not periods:
        return []
    goals = [goal for goal in limited if goal.id in periods]
    accounts = Accounts(Rulebook(plan.model_copy(update={"goals": goals})), ())
    booked = _booked(accounts, held, periods)
    members = {goal.id: scope.members(goal) for goal in goals}
    paces = []
    for account in accounts.all:
        goal, (start, end) = account.goal, periods[account.goal.id]
        limits = _left(account, (start, end), horizon, booked[account])
        own = goal.model_copy(update={"wants": Wants(), "limits": limits})
        start = max(start, account.periods.start)
        paces.append(Pace(own, account.member, members[goal.id][account.member], start, end))
    return paces


def _has_amounts(limits: Limits) -> bool:
    return (limits.contacts, limits.contact_s, limits.cost) != (None, None, None)


def _period_at(horizon: int, goal: Goal, scope: Scope) -> tuple[int, int] | None:
    """The period that runs past the last known pass, as it would be if passes were known for all of it."""
    periods = scope.periods(goal)
    number = periods.number_at(horizon - 1)
    if number is None:
        return None
    start = periods.starts[number]
    ends = [end for end in (goal.end, goal.every_s and start + goal.every_s) if end is not None]
    return (start, min(ends)) if ends and horizon < min(ends) else None


def _booked(
    accounts: Accounts, held: Parts, periods: dict[str, tuple[int, int]]
) -> defaultdict[Account, Amounts]:
    """What it takes to keep these bookings. A pass that has grown may need more than it had."""
    book, booked = accounts.book, defaultdict[Account, Amounts](Amounts)
    for old in all_bookings(held):
        for terms in options_near(book, old)[:1]:
            length_s = max(old.end - old.start, book.shortest_on(terms, old.antennas))
            needed = Amounts(1, length_s, book.cost(old._replace(end=old.start + length_s)))
            for account in accounts.of(terms):
                start, end = periods[account.goal.id]
                if max(start, account.periods.start) <= max(old.start, terms.start) < end:
                    booked[account] = added(booked[account], needed)
    return booked


def _left(account: Account, period: tuple[int, int], horizon: int, booked: Amounts) -> Limits:
    """The part of each limit that belongs to the time until the horizon, less what was flown."""
    start, end = period
    flown = account.totals[account.periods.number_at(horizon - 1) or 0]
    left: dict[str, float] = {}
    for name, most in account.most.items():
        part, remainder = divmod(most * (horizon - start), end - start)
        if name == "contacts" and remainder:
            part += 1
        amount, needed = max(0, part - getattr(flown, name)), getattr(booked, name)
        if name == "cost":
            left[name] = max(amount // _UNITS_PER_HUNDREDTH, -(-needed // _UNITS_PER_HUNDREDTH)) / 100
        else:
            left[name] = max(amount, needed)
    return Limits.model_validate(left)
