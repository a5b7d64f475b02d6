"""Joins freshly predicted tasks to a plan, and keeps what its planner has changed."""

from collections.abc import Mapping, Set
from typing import NamedTuple

from passplan.domain.plan.measures import Window
from passplan.domain.plan.model import Option, Plan, Task
from passplan.domain.shapes import parse_as
from passplan.domain.times import format_time
from passplan.formats.elements.changes import Refresh
from passplan.formats.elements.pass_tasks import Fields, is_named_as_a_period
from passplan.formats.elements.provenance import Spans
from passplan.formats.elements.sky import Sky
from passplan.formats.elements.tolerance import within_tolerance
from passplan.formats.imports.drafts import Draft
from passplan.formats.imports.pass_ids import is_named_as_a_pass
from passplan.formats.imports.updating import updated, windows_in
from passplan.formats.options import PassOptions
from passplan.formats.reading import Reading, refusal
from passplan.orbits.passes import Pass


class Predicted(NamedTuple):
    covered: Spans  # The times in which the satellite's passes are now known.
    settled: Spans  # Those in which the plan has them from a better orbit.
    sky: Sky

    def covers(self, start: int, end: int) -> bool:
        return _is_inside(start, end, self.covered)

    def is_settled(self, start: int, end: int) -> bool:
        return _is_inside(start, end, self.settled)


def _is_inside(start: int, end: int, spans: Spans) -> bool:
    return any(since <= start and end <= until for since, until in spans)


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
    plan: Plan,
    fresh: list[Draft],
    predicted: Mapping[str, Predicted],
    stations: Set[str],
    options: PassOptions,
    tolerance_s: int,
    reading: Reading,
) -> tuple[list[Draft], Refresh]:
    """A satellite loses tasks only in the times that were `predicted`, and at these stations."""
    others = {station.id for station in plan.stations} - stations
    is_predicted = is_named_as_a_period if options.contact_s else is_named_as_a_pass

    def renew(task: Task, document: Fields, new: Fields) -> Fields:
        if not is_predicted(task) or predicted[task.satellite].is_settled(*task.span):
            return document
        renewed = with_new_windows(task, document, new)
        return within_tolerance(task, document, renewed, tolerance_s) if tolerance_s else renewed

    def with_new_windows(task: Task, document: Fields, new: Fields) -> Fields:
        covered = predicted[task.satellite].covered
        if task.options:
            unknown = [
                old
                for option, old in zip(task.options, document["options"], strict=True)
                if _is_in_a_gap(option, covered, options)
            ]
            own = [within_limits(option, task) for option in _new_options(task, new)]
            return document | {"options": own + unknown}
        return within_limits(document | _new_windows(task, new, covered), task)

    def within_limits(option: Fields, task: Task) -> Fields:
        site = predicted[task.satellite].sky.limited_sites.get(option["station"])
        if not option.get("ttc") or site is None:
            return option
        return option | _uplink(task, option, site, predicted[task.satellite], reading)

    def is_gone(task: Task) -> bool:
        is_covered = task.satellite in predicted and predicted[task.satellite].covers(*task.span)
        return is_predicted(task) and is_covered and task.station not in others

    return updated(plan, fresh, renew, is_gone, reading)


def _uplink(task: Task, renewed: Fields, site: int, predicted: Predicted, reading: Reading) -> Fields:
    """At a station with a limit for TT&C, that window follows the limit, and not its old margins."""
    whole = parse_as(Window, renewed.get("downlink") or renewed["ttc"])
    if not predicted.covers(whole.start, whole.end):
        return {}
    if found := predicted.sky.longest_uplink(Pass(site, whole.start, whole.end)):
        return {"ttc": {"start": format_time(found.start), "end": format_time(found.end)}}
    has_downlink = bool(renewed.get("downlink"))
    now = "is now only a downlink" if has_downlink else "has an empty window"
    reading.warn(task.id, f"stays below the min_ttc_elevation_deg of {renewed['station']}, so it {now}")
    return {"ttc": None if has_downlink else dict.fromkeys(("start", "end"), format_time(whole.start))}


def _is_in_a_gap(option: Option, covered: Spans, options: PassOptions) -> bool:
    windows = [window for window in (option.downlink, option.ttc) if window]
    start, end = min(window.start for window in windows), max(window.end for window in windows)
    is_in_range = options.start <= start and end <= options.end
    return is_in_range and not any(since < end and start < until for since, until in covered)


def _new_options(task: Task, fresh: Fields) -> list[Fields]:
    """The task keeps its kind and its antennas."""
    own = task.alternatives
    kinds = [kind for kind in ("downlink", "ttc") if getattr(own[0], kind)]
    antennas = {option.station: option.model_dump(include={"antennas", "array"}) for option in own}
    return [
        {key: value for key, value in option.items() if key not in ("downlink", "ttc")}
        | dict.fromkeys(kinds, option.get("downlink") or option["ttc"])
        | antennas.get(option["station"], {})
        for option in fresh["options"]
    ]


def _new_windows(task: Task, fresh: Fields, covered: Spans) -> Fields:
    """The task keeps its kind, and a window that was set inside the pass keeps its margins."""
    seen, (old_start, old_end) = parse_as(Window, fresh.get("downlink") or fresh["ttc"]), task.span
    # What lies outside the covered times was not predicted again.
    start = min(old_start, seen.start) if any(seen.start == since for since, _ in covered) else seen.start
    end = max(old_end, seen.end) if any(seen.end == until for _, until in covered) else seen.end
    is_whole = (start, end) == (seen.start, seen.end)
    peak = {key: fresh[key] for key in ("peak_elevation_deg", "peak_at")} if is_whole else {}
    return peak | windows_in(task, start, end)
