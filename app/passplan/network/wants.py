"""The goals that a mission sets. They only want, count its own satellites alone, and have no weight."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain

from passplan.domain.errors import shown
from passplan.domain.goals.scope import Scope
from passplan.domain.plan.goals import Goal, Limits
from passplan.domain.plan.model import Plan
from passplan.network.caps import IN_ALL, WEEK_S, busiest_week_s, check_cap, counted_from, share_of_antennas
from passplan.network.permissions import ForbiddenError
from passplan.network.requests import Caller, Caps, NetworkChanges
from passplan.network.state import State, missions_of

_CONTACT_S = 600  # What a wanted contact is taken to need of an antenna: about one pass in a low orbit.


def with_own_goals(caller: Caller, changes: NetworkChanges, state: State) -> NetworkChanges:
    """Each goal that a mission gives is marked as its own, and held to its satellites."""
    if caller.role != "mission":
        return changes
    owners = {goal.id: goal.owner for goal in state.resources.goals}
    if any(owners.get(name) != caller.mission for name in changes.remove_goals):
        raise ForbiddenError("A goal to remove is not one that your mission has set.")
    own = {name for name, mission in missions_of(state.resources).items() if mission == caller.mission}
    for goal in changes.set_goals:
        if owners.get(goal.id, caller.mission) != caller.mission:
            raise ForbiddenError("A goal's `id` is not free for your mission to use.")
        named = {*(goal.missions or ()), goal.owner or caller.mission}
        if named != {caller.mission} or not own.issuperset(goal.satellites or ()):
            raise ForbiddenError("A goal may name no mission but yours, and only its satellites.")
        # A limit holds for the operator's pins and urgent tasks too, and one on cost would show the prices.
        if goal.limits != Limits() or goal.weight != 1:
            raise ForbiddenError(
                "A mission's goal has only `wants`. `limits` and `weight` are the operator's."
            )
    marks = {"owner": caller.mission, "missions": [caller.mission]}
    return changes.model_copy(
        update={"set_goals": [goal.model_copy(update=marks) for goal in changes.set_goals]}
    )


def check_wants(caller: Caller, changes: NetworkChanges, state: State, plan: Plan) -> None:
    """`plan` has the change in it. Taking a goal away is never refused."""
    if caller.caps is None or not changes.set_goals:
        return
    for goal in changes.set_goals:
        _check_times(caller.caps, goal, state)
    goals = [goal for goal in plan.goals if goal.owner == caller.mission]
    check_cap(caller.caps, "goals", len(goals), IN_ALL)
    for cap, amount in _totals(goals, plan, state.now):
        check_cap(caller.caps, cap, amount, IN_ALL)


def _check_times(caps: Caps, goal: Goal, state: State) -> None:
    """Each period and each gap is missed by itself, so short ones would add up to a weight."""
    subject = f"The goal {shown(goal.id)!r}"
    for name, length_s in (("every_s", goal.every_s), ("max_gap_s", goal.wants.max_gap_s)):
        if length_s is not None and length_s < caps.least_period_s:
            allowed = f"this key's cap `least_period_s` is {caps.least_period_s:,}"
            raise ForbiddenError(
                f"{subject} has a `{name}` of {length_s:,}, and {allowed}. An operator can lower it."
            )
    if goal.start is not None and goal.every_s is None:  # With periods, the start only says where they begin.
        check_cap(caps, "behind_s", state.now - goal.start, subject)
    for time in (goal.start, goal.end):
        if time is not None:
            check_cap(caps, "ahead_s", time - counted_from(state), subject)


def _totals(goals: Sequence[Goal], plan: Plan, now: int) -> Iterator[tuple[str, float]]:
    scope = Scope(plan)
    goals_of, periods, wanted_s = Counter[str](), 0, 0.0
    for goal in goals:
        members = scope.members(goal)
        satellites = set(chain.from_iterable(members.values()))
        goals_of.update(satellites)
        range_s = WEEK_S if goal.end is None else max(0, goal.end - max(now, goal.start or now))
        periods += len(members) * (-(-range_s // goal.every_s) if goal.every_s else 1)
        wanted_s += len(members) * _wanted_s(goal, min(range_s, WEEK_S))
        if goal.wants.share:
            tasks = [task for task in plan.tasks if task.satellite in satellites]
            wanted_s += goal.wants.share * busiest_week_s(tasks, now)
    yield "goals_of_satellite", max(goals_of.values(), default=0)
    yield "goal_periods", periods
    yield "wanted_share", share_of_antennas(wanted_s, plan)


def _wanted_s(goal: Goal, range_s: int) -> float:
    """The antenna time that one member wants in so long a time, apart from a share."""
    wants = goal.wants
    periods = range_s / goal.every_s if goal.every_s else 1
    for_amounts_s = periods * max(wants.contact_s or 0, (wants.contacts or 0) * _CONTACT_S)
    for_gaps_s = range_s / wants.max_gap_s * _CONTACT_S if wants.max_gap_s else 0
    return max(for_amounts_s, for_gaps_s)
