"""One change, from the state before it to the state after it."""

import json
from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple

from passplan.domain.derive.plans import traced
from passplan.domain.errors import Fault, InvalidInputError, fault
from passplan.domain.garbage import collector_paused
from passplan.domain.plan.model import Plan
from passplan.domain.schedule.model import SolverRun
from passplan.domain.validation.outages import outage_faults
from passplan.domain.validation.wholes import whole_plan_faults
from passplan.limits import check_plan, check_text
from passplan.network import caps, edits, wants
from passplan.network.answers import as_said_by, with_confirmations
from passplan.network.asked import asked_by
from passplan.network.clock import at_time, time_of
from passplan.network.edits import Edit
from passplan.network.entries import entries_after, with_calendars
from passplan.network.events import confirmations_of, events_of
from passplan.network.freezing import frozen_by
from passplan.network.history import with_past
from passplan.network.horizon import with_horizon
from passplan.network.impact import Impact, impact_of
from passplan.network.log import Logged, StoredLog, key_of
from passplan.network.orbits import KeptOrbit, OrbitChanges
from passplan.network.past import recalled
from passplan.network.permissions import check_ownership
from passplan.network.providers.offers import with_offers
from passplan.network.providers.rentals import rented_stations
from passplan.network.providers.reports import Report, changes_of
from passplan.network.providers.terms import with_provider_terms
from passplan.network.refreshing import refreshed
from passplan.network.replanning import Change, Replanned, Solve, replanned
from passplan.network.requests import NetworkChanges, Request, SettingsChange
from passplan.network.revisions import Asked, Event, Quality
from passplan.network.standing import with_true_standing
from passplan.network.state import EMPTY, Settings, State, starting_before
from passplan.network.windows import check_windows
from passplan.settings import Limits


class Means(NamedTuple):
    """What applying a change needs from outside."""

    clock_s: int
    limits: Limits
    solve: Solve
    state_at: Callable[[int], State]  # By revision.
    log: StoredLog
    orbits_of: Callable[[Collection[str] | None], list[KeptOrbit]]  # Of these satellites, or of all.
    has_crashed: bool  # Workers have died on this change, and the next death would fail it.
    wait_if_paused: Callable[[], None]  # Between steps, so that a more pressing change has the GIL.


class Applied(NamedTuple):
    state: State
    asked: Asked
    events: list[Event]
    quality: Quality
    warnings: list[Fault]
    logged: list[Logged]  # Each is new to the log, or takes the place of the row with its key.
    orbits: OrbitChanges


@collector_paused()
def apply_change(before: State, request: Request, document: bytes, means: Means) -> Applied:
    if request.offered and before is not EMPTY:
        raise InvalidInputError(
            [fault(["baseline_job"], None, "is only for a new network, and this name is in use")]
        )
    state, begun = at_time(before, time_of(before, request, means.clock_s))
    state = state._replace(settings=_settings(state.settings, request, document))
    edit = _edit(state, request, document, means)
    edit = edit._replace(plan=with_provider_terms(state, edit.plan, edit.origins))
    unanswered = state
    state = with_confirmations(state, edit.plan, edit.changes.confirm_contacts if edit.changes else ())
    unseen = check_windows(state, edit, request.caller, means.orbits_of, means.wait_if_paused)
    means.wait_if_paused()
    impact = impact_of(state, edit.plan)
    asked = asked_by(request, state, before.settings, edit, impact)
    resources = edit.plan.model_copy(update={"tasks": [], "history": None})
    frozen = frozen_by(state, edit, impact)

    past = state.past.with_rows(frozen.rows).with_goals(resources.goals, state.now)
    remembered = (key_of(part) for entry in state.entries.values() for part in entry.bookings)
    past = recalled(past, before.past, means.log, resources.goals, state.now, remembered)
    state = state._replace(past=past, regular=edit.regular, refreshes=state.refreshes + edit.is_refresh)
    state = state._replace(extension=edit.extension or state.extension)
    if edit.pass_options is not None:
        state = state._replace(pass_options=edit.pass_options)
    state = state._replace(past=with_horizon(state, frozen.plan, edit, request.caller))
    plan = with_past(frozen.plan, state.past, state.now, starting_before(state.now, frozen.replan.frozen))
    means.wait_if_paused()
    _check(plan, state, edit, impact, means.limits)

    change = Change(
        state,
        edit._replace(plan=plan),
        impact,
        request,
        state.settings.terms != before.settings.terms,
        means.solve,
        means.has_crashed,
        means.wait_if_paused,
    )
    result = replanned(change, frozen.replan)
    events = list(confirmations_of(unanswered, state, edit))
    for event in events_of(change, result, frozen):
        events.append(event)
        means.wait_if_paused()
    entries = with_calendars(entries_after(change, result, frozen.closed), events)
    after = state._replace(resources=resources, entries=entries, is_replanned=not result.is_fallback)
    warnings = [*_warnings(edit, impact, result), *unseen, *edit.warnings]
    return Applied(after, asked, events, _quality(result), warnings, begun + frozen.rows, edit.orbits)


def _settings(settings: Settings, request: Request, document: bytes) -> Settings:
    if request.kind == "settings":
        given = SettingsChange.model_validate_json(document).model_dump(exclude_unset=True)
    else:
        given = request.model_dump(include={"lead_s", "firm_s"}, exclude_none=True)
    return Settings.from_document(settings.document() | given) if given else settings


def _edit(state: State, request: Request, document: bytes, means: Means) -> Edit:
    if request.kind in ("settings", "time") or (request.is_extension and state.settings.days is None):
        return edits.no_edit(state)
    if request.kind == "plan":
        return edits.whole_plan(state, Plan.model_validate(json.loads(document)))
    if request.kind == "orbits":
        fresh = refreshed(state, document, request, means.orbits_of(None), means.limits)
        return edits.refreshed_plan(state, fresh)
    if request.kind == "provider":
        return _reported(state, Report.model_validate_json(document), means)
    changes = NetworkChanges.model_validate(json.loads(document))
    means.wait_if_paused()
    check_ownership(request.caller, changes, state)
    changes = wants.with_own_goals(request.caller, as_said_by(request.caller, changes), state)
    changes = with_true_standing(request.caller, changes, state, means.orbits_of, means.wait_if_paused)
    edit = edits.changed_plan(state, changes, means.state_at)
    means.wait_if_paused()
    caps.check_in_plan(request.caller, changes, state, edit.plan)
    wants.check_wants(request.caller, changes, state, edit.plan)
    return edit


def _reported(state: State, report: Report, means: Means) -> Edit:
    if report.answers:
        return edits.changed_plan(state, changes_of(state, report.answers), means.state_at)
    said = report.offers
    assert said
    for station in rented_stations(state.resources):
        if station.id == said.station:
            plan, warnings = with_offers(state, station, (said.start, said.end), said.offers, said.reserved)
            return Edit(plan, state.regular, is_refresh=True, warnings=warnings)
    return edits.no_edit(state)


def _check(plan: Plan, state: State, edit: Edit, impact: Impact, limits: Limits) -> None:
    """No setting of the service refuses an outage or a failure."""
    if impact.edited - edit.failed.keys() or impact.changes_equipment or impact.restocked:
        # A window that has been open for long must not count against the passes that come later.
        since = min([state.now, *(task.span[0] for task in plan.tasks if task.id in impact.edited)])
        check_plan(plan, limits, since)
        if faults := whole_plan_faults(plan):
            ids = {
                key: [row.id for row in getattr(plan, key)]
                for key in ("stations", "satellites", "tasks", "goals")
            }
            raise InvalidInputError(traced(faults, ids, edit.origins))
    elif impact.added_outages and (faults := list(outage_faults(plan))):
        raise InvalidInputError(faults)
    replaced = [state.entries[name].task for name in impact.edited & state.entries.keys()]
    check_text(plan, limits, state.resources.model_copy(update={"tasks": replaced}), impact.edited)


def _quality(result: Replanned) -> Quality:
    found = result.found
    run = SolverRun(algorithm="swarm", seed=1, seconds=found.seconds if found else 0)
    quality = Quality(score=result.inspection.verdict.score, solver=run)
    if found and result.is_whole:
        quality.bound, quality.proof, quality.convergence = found.bound, found.proof, found.convergence
    return quality


def _warnings(edit: Edit, impact: Impact, result: Replanned) -> Iterator[Fault]:
    if result.is_fallback:
        yield fault([], None, "no re-plan was made, as the solver failed; the next change tries again")
    for name, words in sorted(impact.flown_in_outage.items()):
        if name not in edit.failed:
            advice = "if it failed, list it in failed_contacts"
            yield fault([], name, f"{words} during the contact of {name}, which is over; {advice}")
