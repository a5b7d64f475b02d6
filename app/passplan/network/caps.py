"""Holds a mission or a station to its caps, so that what it asks leaves room and time for the others."""

from collections import deque
from collections.abc import Iterator, Sequence, Set

from passplan.domain.errors import shown
from passplan.domain.occupancy.outages import owners_of
from passplan.domain.plan.model import Plan, Station, Task
from passplan.limits import count_candidates
from passplan.network.past import DAY_S
from passplan.network.permissions import ForbiddenError
from passplan.network.requests import Caller, Caps, NetworkChanges
from passplan.network.state import IN_PLAN, State, missions_of

WEEK_S = 7 * DAY_S
_MONTH_S = 30 * DAY_S
IN_ALL = "With this change, your mission"


def check_tasks(caller: Caller, changes: NetworkChanges) -> None:
    """What can be told before the change has its turn."""
    if caller.caps is None:
        return
    check_cap(caller.caps, "outages", max(len(changes.add_outages), len(changes.end_outages)), "This change")
    check_cap(caller.caps, "removed_acquisitions", len(changes.remove_acquisitions), "This change")
    if len({each.satellite for each in changes.set_on_board}) < len(changes.set_on_board):
        raise ForbiddenError("This key may list each satellite only once in `set_on_board`.")
    for task in (*changes.add_tasks, *changes.replace_tasks):
        for cap, amount in _amounts(task):
            check_cap(caller.caps, cap, amount, _named(task))


def _amounts(task: Task) -> Iterator[tuple[str, int]]:
    yield "setup_s", task.setup_s
    yield "teardown_s", task.teardown_s
    yield "options", len(task.alternatives)
    yield "parts", task.max_parts or 1
    yield "array", _most_antennas(task)
    yield "contact_s", _asked_s(task) // (task.max_parts or 1)


def check_in_plan(caller: Caller, changes: NetworkChanges, state: State, plan: Plan) -> None:
    """`plan` has the change in it. Taking something away is never refused."""
    if caller.caps is None:
        return
    if given := [*changes.add_tasks, *changes.replace_tasks]:
        _check_times(caller.caps, given, state)
        _check_totals(caller.caps, caller.mission, {task.id for task in given}, state, plan)
    if changes.add_outages:
        check_cap(caller.caps, "outages", _occurrences(caller, plan), f"With this change, your {caller.role}")
    if changes.add_acquisitions:
        last_end = max(each.end for each in changes.add_acquisitions)
        check_cap(caller.caps, "ahead_s", last_end - counted_from(state), "An acquisition")
        _check_acquisitions(caller.caps, caller.mission, plan)


def _occurrences(caller: Caller, plan: Plan) -> int:
    """Of the outages that the key may end, whoever added them."""
    missions, count = missions_of(plan), 0
    for station, owner, part in owners_of(plan):
        is_own = station == caller.station if station else missions[owner.id] == caller.mission
        if is_own:
            copies = max(1, len(part.antennas)) if isinstance(part, Station) else 1
            count += copies * sum(
                len(each.starts_between(each.start, each.start + _MONTH_S)) for each in part.outages
            )
    return count


def _check_acquisitions(caps: Caps, mission: str | None, plan: Plan) -> None:
    missions = missions_of(plan)
    stores = [each.storage for each in plan.satellites if each.storage and missions[each.id] == mission]
    acquisitions = [each for storage in stores for each in storage.acquisitions]
    acquired_gbit = round(sum(each.rate_mbps * (each.end - each.start) for each in acquisitions) / 1000)
    check_cap(caps, "acquisitions", len(acquisitions), IN_ALL)
    check_cap(caps, "acquired_gbit", acquired_gbit, IN_ALL)


def counted_from(state: State) -> int:
    """An operator may plan long before the first pass, as for a launch."""
    planned = (each for each in state.entries.values() if each.status in IN_PLAN and not each.is_from_mission)
    return max(state.now, min((entry.span[0] for entry in planned), default=state.now))


def _check_times(caps: Caps, given: Sequence[Task], state: State) -> None:
    first = counted_from(state)
    for task in given:
        check_cap(caps, "ahead_s", task.span[1] - first, _named(task))
        check_cap(caps, "behind_s", state.now - task.span[0], _named(task))


def _check_totals(caps: Caps, mission: str | None, given: Set[str], state: State, plan: Plan) -> None:
    missions = missions_of(plan)
    tasks = [
        task
        for task in plan.tasks
        if missions[task.satellite] == mission
        and (task.id in given or state.entries[task.id].is_from_mission)
    ]
    totals = {
        "tasks": len(tasks),
        "candidates": count_candidates(plan.model_copy(update={"tasks": tasks})),
        "antenna_share": share_of_antennas(busiest_week_s(tasks, state.now), plan),
    }
    for cap, amount in totals.items():
        check_cap(caps, cap, amount, IN_ALL)


def share_of_antennas(seconds: float, plan: Plan) -> float:
    """Of all antenna time in seven days."""
    antennas = sum(len(station.antennas) for station in plan.stations)
    return round(seconds / (max(antennas, 1) * WEEK_S), 3)


def busiest_week_s(tasks: Sequence[Task], now: int) -> int:
    """The most antenna time that tasks ask for whose first windows open within seven days."""
    week: deque[tuple[int, int]] = deque()
    total_s = most_s = 0
    for start, held_s in sorted((max(task.span[0], now), _held_s(task)) for task in tasks):
        week.append((start, held_s))
        total_s += held_s
        while week[0][0] <= start - WEEK_S:
            total_s -= week.popleft()[1]
        most_s = max(most_s, total_s)
    return most_s


def _held_s(task: Task) -> int:
    around_s = (task.max_parts or 1) * (task.setup_s + task.teardown_s)
    return (_asked_s(task) + around_s) * _most_antennas(task)


def _asked_s(task: Task) -> int:
    lengths_s = [0]
    for option in task.alternatives:
        if windows := [window for window in (option.downlink, option.ttc) if window]:
            lengths_s.append(max(each.end for each in windows) - min(each.start for each in windows))
    return task.duration_s or max(lengths_s)


def _most_antennas(task: Task) -> int:
    return max(len(option.array) if option.array else 1 for option in task.alternatives)


def _named(task: Task) -> str:
    return f"The task {shown(task.id)!r}"


def check_cap(caps: Caps, cap: str, amount: float, subject: str) -> None:
    if amount > (most := getattr(caps, cap)):
        allowed = f"this key's cap `{cap}` is {most:,}"
        raise ForbiddenError(f"{subject} asks for {amount:,}, and {allowed}. An operator can raise it.")
