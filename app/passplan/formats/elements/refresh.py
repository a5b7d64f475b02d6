"""Joins freshly predicted tasks to a plan, and keeps what its planner has changed."""

from collections.abc import Container

from passplan.domain.plan.measures import Window
from passplan.domain.plan.model import Pin, Plan, Task
from passplan.domain.shapes import parse_as
from passplan.domain.times import format_time
from passplan.domain.validation.loosening import loosen_pins
from passplan.domain.validation.plans import dump_plan
from passplan.formats.elements.changes import Move, Refresh
from passplan.formats.elements.pass_tasks import Fields, is_named_as_a_period
from passplan.formats.imports.drafts import Draft
from passplan.formats.imports.importing import own_tasks
from passplan.formats.imports.pass_ids import is_named_as_a_pass
from passplan.formats.options import PassOptions
from passplan.formats.reading import Reading, listed, refusal


def edited_passes(plan: Plan) -> set[str]:
    """Those that a planner has pinned, or given another priority than their satellite's."""
    usual = {each.id: (each.passes and each.passes.priority) or "normal" for each in plan.satellites}
    return {
        task.id
        for task in plan.tasks
        if is_named_as_a_pass(task) and (task.pin or task.priority != usual[task.satellite])
    }


def check_same_style(plan: Plan, options: PassOptions, reading: Reading) -> None:
    if not options.contact_s and any(map(is_named_as_a_period, plan.tasks)):
        raise refusal(
            "update", "the plan has regular contacts; give the `contact_s` and `every_h` that made them"
        )
    if options.contact_s and any(map(is_named_as_a_pass, plan.tasks)):
        reading.warn("update", "with `contact_s`, the plan's tasks for single passes are not refreshed")


def refreshed(
    plan: Plan, fresh: list[Draft], predicted: Container[str], options: PassOptions, reading: Reading
) -> tuple[list[Draft], Refresh]:
    """Only the `predicted` satellites lose tasks, and only at stations with a site and inside the range."""
    unsited = {station.id for station in plan.stations if station.latitude_deg is None}
    is_predicted = is_named_as_a_period if options.contact_s else is_named_as_a_pass
    new = {draft.task["id"]: draft for draft in fresh}
    tasks, refresh = [], Refresh()
    for task, document in zip(plan.tasks, dump_plan(plan)["tasks"], strict=True):
        draft, (start, end) = new.pop(task.id, None), task.span
        is_covered = task.satellite in predicted and task.station not in unsited
        if draft and is_predicted(task):
            document = document | _new_windows(task, draft.task, options)
        elif is_predicted(task) and is_covered and options.start <= start and end <= options.end:
            refresh.removed.append(task.id)
            if task.pin or task.priority != "normal":
                lost = f"pinned {_in_words(task.pin)}" if task.pin else task.priority
                reading.warn(task.id, f"was {lost}, but is removed: there is no such pass any more")
            continue
        tasks.append(document)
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


def _new_windows(task: Task, fresh: Fields, options: PassOptions) -> Fields:
    """The task keeps its kind, and a window that was set inside the pass keeps its margins."""
    if task.options:
        kinds = [kind for kind in ("downlink", "ttc") if getattr(task.options[0], kind)]
        antennas = {
            option.station: option.model_dump(include={"antennas", "array"}) for option in task.options
        }
        return {
            "options": [
                {key: value for key, value in option.items() if key not in ("downlink", "ttc")}
                | dict.fromkeys(kinds, option.get("downlink") or option["ttc"])
                | antennas.get(option["station"], {})
                for option in fresh["options"]
            ]
        }
    seen, (old_start, old_end) = parse_as(Window, fresh.get("downlink") or fresh["ttc"]), task.span
    # What lies outside the range was not predicted again.
    start = min(old_start, seen.start) if seen.start == options.start else seen.start
    end = max(old_end, seen.end) if seen.end == options.end else seen.end
    is_whole = (start, end) == (seen.start, seen.end)
    fields = {"peak_elevation_deg": fresh["peak_elevation_deg"] if is_whole else task.peak_elevation_deg}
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
