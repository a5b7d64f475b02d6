"""Fresh elements in a network: they move its passes, and add those that have come into range."""

import math
from collections.abc import Mapping, Sequence, Set
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from passplan.domain.errors import Fault
from passplan.domain.plan.model import Plan, Task
from passplan.domain.shapes import parse_as
from passplan.domain.times import format_time
from passplan.domain.validation.plans import parse_plan, still_valid
from passplan.formats import PassOptions
from passplan.formats.elements.pass_tasks import is_named_as_a_period, period_start
from passplan.formats.elements.prediction import passes_of, reading_for
from passplan.formats.imports.pass_ids import MOST_SLIP_S, is_named_as_a_pass
from passplan.limits import file_limits
from passplan.network.extension import Span, basis_of, is_cut_off, kept_until, span_to_extend
from passplan.network.orbit_merging import OrbitMerger
from passplan.network.orbits import KeptOrbit, OrbitChanges
from passplan.network.past import DAY_S
from passplan.network.providers.terms import described
from passplan.network.refreshed_satellites import pass_options_after, satellites_to_refresh
from passplan.network.requests import Request
from passplan.network.state import Extension, Regular, State
from passplan.providers.adapter import Adapter
from passplan.settings import Limits

_MAX_PREDICTION_S, _MAX_MISSION_PREDICTION_S = 300, 30
_USUAL_DAYS = 3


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
    extension: Extension
    pass_options: Mapping[str, dict[str, Any]]


def refreshed(
    state: State, elements: bytes, request: Request, kept: list[KeptOrbit], limits: Limits
) -> Refreshed:
    plan = state.bare_plan()
    adapters = {each.id: described(each.provider) for each in plan.stations if each.provider}
    offering = [name for name, adapter in adapters.items() if adapter.terms.makes_offers]
    offered = {task.id: task for task in plan.tasks if task.station in offering}
    plan = plan.model_copy(update={"tasks": [task for task in plan.tasks if task.id not in offered]})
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

    most_s = _MAX_PREDICTION_S if request.caller.role == "operator" else _MAX_MISSION_PREDICTION_S
    reading = reading_for(
        options,
        replace(file_limits(limits), max_prediction_s=most_s),
        partial(parse_plan, checks_pins=False),  # The re-plan checks them, and knows what is frozen.
    )
    merger = OrbitMerger(kept, state.now, reading)
    satellites = satellites_to_refresh(state, elements, request, options, merger, reading)
    names = {satellite.id for satellite in satellites}
    predicted = [span for span in plan.predicted if not (request.replaces_orbits and span.satellite in names)]
    base = plan.model_copy(update={"tasks": known, "predicted": predicted})
    tolerance_s = state.settings.tolerance_s
    fresh, warnings, _ = passes_of(satellites, base, options, reading, True, tolerance_s, offering)

    tasks = {task.id: task for task in fresh.tasks if task.id not in ended and task.span[1] > state.now}
    tasks = {name: own for name, task in tasks.items() if (own := _bookable(state, task, adapters))}
    if state.settings.days is not None:
        old = {task.id for task in known}
        tasks = {
            name: task for name, task in tasks.items() if name in old or not is_cut_off(task, options.end)
        }
    extension = state.extension
    if request.is_extension:
        extension = extension._replace(basis=basis_of(state), until=span_to_extend(state).end)
    listed = {satellite.id for satellite in fresh.satellites}
    return Refreshed(
        fresh.model_copy(update={"tasks": list((tasks | apart | offered).values())}),
        regular,
        _worth_telling(warnings, request, names),
        merger.changes(listed, limits.max_orbit_bytes),
        extension,
        pass_options_after(state, request, options, names, listed),
    )


def _bookable(state: State, task: Task, adapters: Mapping[str, Adapter]) -> Task | None:
    """Without the predicted passes at stations whose providers do not know the task's satellite."""
    barred = {name for name, adapter in adapters.items() if task.satellite not in adapter.satellites}
    if not barred or _is_by_hand(state, task) or not (is_named_as_a_pass(task) or is_named_as_a_period(task)):
        return task
    left = [option for option in task.alternatives if option.station not in barred]
    if len(left) == len(task.alternatives):
        return task
    return task.model_copy(update={"options": left}) if left else None


def _worth_telling(warnings: list[Fault], request: Request, satellites: Set[str]) -> list[Fault]:
    """A mission reads these, and must learn nothing of others. An extension would repeat them each hour."""
    if request.caller.role == "operator" and not request.is_extension:
        return warnings
    return [each for each in warnings if isinstance(each.value, str) and each.value in satellites]


def _span(state: State, request: Request) -> Span:
    if request.is_extension:
        return span_to_extend(state)
    usual_days = state.settings.days or _USUAL_DAYS
    end = state.now + round((request.days or usual_days) * DAY_S)
    if request.caller.role != "operator":  # It must not book passes before those of others are known.
        known = (span.end for span in state.resources.predicted)
        last = max([state.now + round(usual_days * DAY_S), *known])
        end = min(end, last) if request.days else last
    return Span(state.now, max(end, kept_until(state)))


def _options(state: State, request: Request, regular: Regular | None) -> tuple[PassOptions, Regular | None]:
    def between(start: int, end: int, given: dict[str, Any]) -> PassOptions:
        return parse_as(PassOptions, given | {"start": format_time(start), "end": format_time(end)})

    first, end = _span(state, request)
    options = between(first, end, request.pass_options)
    if options.contact_s:
        named = (e.task for e in state.entries.values() if not e.is_by_hand and is_named_as_a_period(e.task))
        anchor = regular.start if regular else min(map(period_start, named), default=0)
        regular = Regular(options.contact_s, options.period_s, anchor)
    if regular is None:
        return options, None
    contact_s, period_s, anchor = regular
    start = first - (first - anchor) % period_s  # Whole periods, so that their tasks keep their ids.
    given = request.pass_options | {"contact_s": contact_s, "every_h": period_s / 3600}
    return between(start, end + (anchor - end) % period_s, given), regular
