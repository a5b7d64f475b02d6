"""Fresh elements in a network: they move its passes, and add those that have come into range."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from passplan.domain.errors import Fault
from passplan.domain.plan.model import Plan, Task
from passplan.domain.shapes import parse_as
from passplan.domain.times import format_time
from passplan.domain.validation.plans import parse_plan, still_valid
from passplan.formats import File, PassOptions
from passplan.formats.elements.pass_tasks import is_named_as_a_period, period_start
from passplan.formats.elements.prediction import passes_of, reading_for, satellites_in
from passplan.formats.imports.pass_ids import MOST_SLIP_S, is_named_as_a_pass
from passplan.limits import file_limits
from passplan.network.orbit_merging import OrbitMerger
from passplan.network.orbits import KeptOrbit, OrbitChanges
from passplan.network.past import DAY_S
from passplan.network.requests import Request
from passplan.network.state import Regular, State
from passplan.settings import Limits

_MAX_PREDICTION_S = 300


def is_predicted(state: State, task: Task) -> bool:
    """Whether the task's windows are those of the network's elements."""
    if not state.refreshes or _is_by_hand(state, task):
        return False
    return is_named_as_a_period(task) if state.regular else is_named_as_a_pass(task)


def _is_by_hand(state: State, task: Task) -> bool:
    return task.id in state.entries and state.entries[task.id].is_by_hand


def regular_contacts(state: State, tasks: Sequence[Task]) -> Regular | None:
    """How `passes --contact-s --every-h` made these tasks, if it did. Their ids have the periods' starts."""
    listed = [task for task in tasks if not _is_by_hand(state, task)]
    periods = [(period_start(task), task.duration_s or 0) for task in listed if is_named_as_a_period(task)]
    has_passes = any(map(is_named_as_a_pass, listed))
    known = state.regular
    if known and (periods or not has_passes) and all(_fits(known, *period) for period in periods):
        return known
    if has_passes or not periods:
        return None
    first, contact_s = min(periods)
    period_s = math.gcd(*(start - first for start, _ in periods))
    return Regular(contact_s, period_s, first) if period_s >= contact_s > 0 else None


def _fits(regular: Regular, start: int, contact_s: int) -> bool:
    return contact_s == regular.contact_s and (start - regular.start) % regular.period_s == 0


class Refreshed(NamedTuple):
    plan: Plan
    regular: Regular | None
    warnings: list[Fault]
    orbits: OrbitChanges


def refreshed(
    state: State, elements: bytes, request: Request, kept: list[KeptOrbit], limits: Limits
) -> Refreshed:
    plan = state.bare_plan()
    options, regular = _options(state, request, state.regular or regular_contacts(state, plan.tasks))
    # A request that only looks like a regular contact must neither be refreshed nor stop the refresh.
    has_single_passes = regular is None and (state.refreshes or any(map(is_named_as_a_pass, plan.tasks)))
    apart = {
        task.id: task
        for task in plan.tasks
        if is_named_as_a_period(task) and (has_single_passes or _is_by_hand(state, task))
    }
    # These keep their ids through the refresh, by which they are then left out again.
    ended = {
        name: entry.task.model_copy(update={"pin": None})
        for name, entry in state.entries.items()
        if entry.status in ("over", "removed") and entry.span[1] > options.start - MOST_SLIP_S
    }
    known = [task for task in plan.tasks if task.id not in apart]
    known += still_valid(plan, [task for task in ended.values() if is_named_as_a_pass(task)])
    base = plan.model_copy(update={"tasks": known})
    reading = reading_for(
        options,
        replace(file_limits(limits), max_prediction_s=_MAX_PREDICTION_S),
        partial(parse_plan, checks_pins=False),  # The re-plan checks them, and knows what is frozen.
    )
    merger = OrbitMerger(kept, state.now, reading)
    given = satellites_in([File("", elements)], base, options, reading)
    if request.replaces_orbits:
        names = {satellite.id for satellite in given}
        merger.forget(names)
        base = base.model_copy(update={"predicted": [s for s in base.predicted if s.satellite not in names]})
    fresh, warnings, _ = passes_of(list(map(merger.merged, given)), base, options, reading, is_update=True)
    orbits = merger.changes({satellite.id for satellite in fresh.satellites}, limits.max_orbit_bytes)
    tasks = {task.id: task for task in fresh.tasks if task.id not in ended and task.span[1] > state.now}
    fresh = fresh.model_copy(update={"tasks": list((tasks | apart).values())})
    return Refreshed(fresh, regular, warnings, orbits)


def _options(state: State, request: Request, regular: Regular | None) -> tuple[PassOptions, Regular | None]:
    def between(start: int, end: int, given: dict[str, Any]) -> PassOptions:
        return parse_as(PassOptions, given | {"start": format_time(start), "end": format_time(end)})

    end = state.now + round(request.days * DAY_S)
    options = between(state.now, end, request.pass_options)
    if options.contact_s:
        named = (e.task for e in state.entries.values() if not e.is_by_hand and is_named_as_a_period(e.task))
        anchor = regular.start if regular else min(map(period_start, named), default=0)
        regular = Regular(options.contact_s, options.period_s, anchor)
    if regular is None:
        return options, None
    contact_s, period_s, anchor = regular
    start = state.now - (state.now - anchor) % period_s  # Whole periods, so that their tasks keep their ids.
    given = request.pass_options | {"contact_s": contact_s, "every_h": period_s / 3600}
    return between(start, end + (anchor - end) % period_s, given), regular
