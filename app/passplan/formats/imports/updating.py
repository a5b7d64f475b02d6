"""Joins fresh tasks to a plan, and keeps what its planner has changed."""

from collections.abc import Callable
from typing import Any

from passplan.domain.plan.measures import Window
from passplan.domain.plan.model import Pin, Plan, Task
from passplan.domain.shapes import parse_as
from passplan.domain.times import format_time
from passplan.domain.validation.loosening import loosen_pins
from passplan.domain.validation.plans import dump_plan
from passplan.formats.elements.changes import Move, Refresh
from passplan.formats.imports.drafts import Draft, own_tasks
from passplan.formats.reading import Reading, listed

Fields = dict[str, Any]
Renew = Callable[[Task, Fields, Fields], Fields]  # From a task, its document and the fresh one with its id.


def updated(
    plan: Plan, fresh: list[Draft], renew: Renew, is_gone: Callable[[Task], bool], reading: Reading
) -> tuple[list[Draft], Refresh]:
    """`is_gone` is asked of each task that has no fresh one."""
    new = {draft.task["id"]: draft for draft in fresh}
    tasks, refresh = [], Refresh()
    for task, document in zip(plan.tasks, dump_plan(plan)["tasks"], strict=True):
        if draft := new.pop(task.id, None):
            tasks.append(renew(task, document, draft.task))
        elif not is_gone(task):
            tasks.append(document)
        else:
            refresh.removed.append(task.id)
            if task.pin or task.priority != "normal":
                lost = f"pinned {_in_words(task.pin)}" if task.pin else task.priority
                reading.warn(task.id, f"was {lost}, but is removed: there is no such pass any more")
    kept = parse_as(Plan, dump_plan(plan.model_copy(update={"tasks": []})) | {"tasks": tasks})

    before = {task.id: task for task in plan.tasks}
    for task in kept.tasks:
        if _windows(task) != _windows(before[task.id]):
            start_s, end_s = (now - then for now, then in zip(task.span, before[task.id].span, strict=True))
            refresh.moved.append(Move(task=task.id, start_s=start_s, end_s=end_s))
    kept, loosened = loosen_pins(kept, {move.task for move in refresh.moved})
    for name, pin, after, cause in loosened:
        now = f"is now pinned {_in_words(after)}" if after else "is no longer pinned"
        reading.warn(name, f"was pinned {_in_words(pin)}, and {now}. Its pass has moved, and {cause}")
    refresh.added, refresh.loosened = list(new), [each.task for each in loosened]
    return [*(draft._replace(span=None) for draft in own_tasks(kept, "")), *new.values()], refresh


def windows_in(task: Task, start: int, end: int) -> Fields:
    """For its pass's new times. The task keeps its kind, and a window inside the pass keeps its margins."""
    fields, (old_start, old_end) = {}, task.span
    for kind in ("downlink", "ttc"):
        if window := getattr(task, kind):
            first, last = start + window.start - old_start, end + window.end - old_end
            first, last = (first, last) if first < last else (start, end)
            fields[kind] = {"start": format_time(first), "end": format_time(last)}
    return fields


def _windows(task: Task) -> list[tuple[str, Window | None, Window | None]]:
    return [(option.station, option.downlink, option.ttc) for option in task.alternatives]


def _in_words(pin: Pin) -> str:
    parts = [f"{field} {value}" for field, value in pin.model_dump(exclude_none=True).items()]
    return f"to {listed(parts)}" if parts else "to run"
