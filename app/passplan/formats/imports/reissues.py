"""`import --update`: a list of passes that was issued again, joined to the plan of an earlier issue."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial

from passplan.domain.errors import Fault
from passplan.domain.garbage import collector_paused
from passplan.domain.occupancy.usage import Hold, Usage
from passplan.domain.plan.measures import Window
from passplan.domain.plan.model import Option, Plan, Task
from passplan.domain.shapes import parse_as
from passplan.domain.validation.plans import parse_plan
from passplan.formats.elements.changes import Refresh
from passplan.formats.imports.assembly import assemble
from passplan.formats.imports.drafts import own_tasks
from passplan.formats.imports.importing import join_files, warn_of_slips
from passplan.formats.imports.names import PlanNames
from passplan.formats.imports.pass_ids import is_named_as_a_pass
from passplan.formats.imports.updating import Fields, updated, windows_in
from passplan.formats.options import ImportOptions
from passplan.formats.plans import plan_to_update
from passplan.formats.reading import DEFAULT_LIMITS, File, Limits, Parse, Reading, listed

_OF_THE_PASS = {"satellite", "options", *Option.model_fields}


@collector_paused()
def update_from_files(
    files: Sequence[File],
    earlier: File | Plan,
    options: ImportOptions,
    limits: Limits = DEFAULT_LIMITS,
    parse: Parse = parse_plan,
) -> tuple[Plan, list[Fault], Refresh]:
    reading = Reading(options, limits, parse, is_update=True)
    base = plan_to_update(earlier, reading)
    fresh = join_files(files, base, reading)
    issue = _Issue(fresh, reading)
    drafts = [draft._replace(span=None) for draft in own_tasks(fresh, "")]
    kept = fresh.model_copy(update={"tasks": base.tasks})
    drafts, refresh = updated(kept, drafts, partial(_renewed, reading), issue.is_gone, reading)
    if issue.in_doubt:
        kept_ids = listed(issue.in_doubt)
        reading.warn(
            "update", f"not in the new list, but kept, as they may have been added by hand: {kept_ids}"
        )
    plan = assemble(fresh, drafts, reading)
    warn_of_slips(plan, reading)
    return plan, reading.warnings, refresh


class _Issue:
    """It covers its own satellites at its own stations, from its first pass to its last."""

    def __init__(self, fresh: Plan, reading: Reading) -> None:
        names = PlanNames(fresh)
        self._cancelled_ids = {row.id for row in reading.cancelled}
        self._cancelled: defaultdict[tuple[str, str], Usage] = defaultdict(Usage)
        for row in reading.cancelled:
            if row.span and row.id is None:
                pair = names.satellites.resolve(row.satellite), names.stations.resolve(row.station)
                self._cancelled[pair].holds.append(Hold(*row.span, ""))
        self._satellites = {task.satellite for task in fresh.tasks}
        self._stations = {option.station for task in fresh.tasks for option in task.alternatives}
        self._start = min((task.span[0] for task in fresh.tasks), default=0)
        self._end = max((task.span[1] for task in fresh.tasks), default=0)
        self.in_doubt: list[str] = []

    def is_gone(self, task: Task) -> bool:
        (start, end), is_pass = task.span, is_named_as_a_pass(task)
        if task.id in self._cancelled_ids or (
            is_pass and any(self._cancelled[task.satellite, str(task.station)].touching(start, end))
        ):
            return True
        is_covered = (
            task.satellite in self._satellites
            and task.station in self._stations
            and start < self._end
            and self._start < end
        )
        if is_covered and not is_pass:
            self.in_doubt.append(task.id)
        return is_covered and is_pass


def _renewed(reading: Reading, task: Task, old: Fields, fresh: Fields) -> Fields:
    """The list says where and when the pass is. In all else, the plan may have an edit, and so it wins."""
    own = {key: value for key, value in old.items() if key not in _OF_THE_PASS}
    if differing := [key for key, value in own.items() if fresh.get(key, value) != value]:
        reading.warn(task.id, f"keeps the plan's {listed(differing)}, although the new list differs")
    if task.options or "options" in fresh:
        return fresh | own
    if fresh["station"] == task.station:
        own |= {key: old[key] for key in ("antennas", "array") if key in old}
    elif task.pin and (task.pin.antenna or task.pin.recorder):
        reading.warn(task.id, f"has moved to {fresh['station']}, so it is no longer pinned to a device")
        own["pin"] = task.pin.model_dump(mode="json", exclude={"antenna", "recorder"})
    windows = {parse_as(Window, fresh[kind]) for kind in ("downlink", "ttc") if kind in fresh}
    if len(windows) > 1:
        return fresh | own
    [window] = windows
    return fresh | {"downlink": None, "ttc": None} | windows_in(task, window.start, window.end) | own
