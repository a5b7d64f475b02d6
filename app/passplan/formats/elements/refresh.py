"""Joins freshly predicted tasks to a plan, and keeps what its planner has changed."""

from collections.abc import Container

from passplan.domain.plan.measures import Window
from passplan.domain.plan.model import Plan, Task
from passplan.domain.shapes import parse_as
from passplan.formats.elements.changes import Refresh
from passplan.formats.elements.pass_tasks import Fields, is_named_as_a_period
from passplan.formats.imports.drafts import Draft
from passplan.formats.imports.pass_ids import is_named_as_a_pass
from passplan.formats.imports.updating import updated, windows_in
from passplan.formats.options import PassOptions
from passplan.formats.reading import Reading, refusal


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

    def renew(task: Task, document: Fields, new: Fields) -> Fields:
        return document | _new_windows(task, new, options) if is_predicted(task) else document

    def is_gone(task: Task) -> bool:
        (start, end), is_covered = task.span, task.satellite in predicted and task.station not in unsited
        return is_predicted(task) and is_covered and options.start <= start and end <= options.end

    return updated(plan, fresh, renew, is_gone, reading)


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
    peak_deg = fresh["peak_elevation_deg"] if is_whole else task.peak_elevation_deg
    return {"peak_elevation_deg": peak_deg, **windows_in(task, start, end)}
