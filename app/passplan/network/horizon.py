"""The times between which a network's passes are known. A request far outside them does not widen goals."""

from collections.abc import Set

from passplan.domain.plan.model import Plan
from passplan.network.edits import Edit
from passplan.network.past import DAY_S, Past
from passplan.network.requests import Caller
from passplan.network.state import IN_PLAN, State

_MOST_STEP_S = 7 * DAY_S  # By which one window that was added by hand moves the horizon on.


def with_horizon(state: State, plan: Plan, edit: Edit, caller: Caller) -> Past:
    """Both times are None unless a task that was added by hand lies outside them."""
    past = state.past
    by_hand = _by_hand(state, edit, caller) if plan.goals else set()
    added = [task for task in plan.tasks if task.id in by_hand]
    if not added:
        return past._replace(first_window=None, wants_until=None)
    spans = [task.span for task in plan.tasks if task.id not in by_hand]
    starts = [task.span[0] for task in added]
    first = min([*(start for start, _ in spans), max(min(starts), state.now)])
    ends = sorted(
        window.end
        for task in added
        for option in task.alternatives
        for window in (option.downlink, option.ttc)
        if window
    )
    # The time that has passed is known, and its contacts count.
    last = max(state.now, max((end for _, end in spans), default=ends[0]))
    if not (spans and state.refreshes):  # With no elements, passes may also come by hand, day after day.
        for end in ends:
            if last < end <= last + _MOST_STEP_S:
                last = end
    wants_until = last if last < ends[-1] else None
    is_needed = past.origin is None and (wants_until is not None or min(starts) < first)
    return past._replace(first_window=first if is_needed else None, wants_until=wants_until)


def _by_hand(state: State, edit: Edit, caller: Caller) -> Set[str]:
    names = {
        name for name, entry in state.entries.items() if entry.has_typed_windows and entry.status in IN_PLAN
    }
    if edit.changes:
        names.update(task.id for task in edit.changes.add_tasks)
        if caller.role == "mission":
            names.update(task.id for task in edit.changes.replace_tasks)
    return names
