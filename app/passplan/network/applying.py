"""One change, from the state before it to the state after it."""

import json
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from passplan.domain.errors import Fault, InvalidInputError, fault
from passplan.domain.garbage import collector_paused
from passplan.domain.plan.model import Plan
from passplan.domain.replan import all_bookings
from passplan.domain.schedule.lineage import day_of, row_key
from passplan.domain.schedule.model import SolverRun, Withdrawn
from passplan.domain.times import format_time
from passplan.domain.validation.wholes import whole_plan_faults
from passplan.limits import check_plan, check_text, file_limits
from passplan.network import edits
from passplan.network.edits import Edit, standing
from passplan.network.events import events_of
from passplan.network.impact import Impact, impact_of
from passplan.network.permissions import check_ownership
from passplan.network.replanning import Replanned, Solve, replanned
from passplan.network.requests import NetworkChanges, Request
from passplan.network.revisions import Event, Quality
from passplan.network.state import IN_PLAN, Entry, State, Status, at_time
from passplan.settings import Limits

_MAX_PREDICTION_S = 300
_NO_RUN = SolverRun(algorithm="swarm", seed=1, seconds=0)


class Means(NamedTuple):
    """What applying a change needs from outside."""

    clock_s: int
    limits: Limits
    solve: Solve
    plan_at: Callable[[int], Plan]  # By revision.


class Applied(NamedTuple):
    state: State
    events: list[Event]
    quality: Quality
    warnings: list[Fault]


@collector_paused()
def apply_change(state: State, request: Request, document: bytes, means: Means) -> Applied:
    if request.now is not None and request.now < state.now:
        message = f"must not be before {format_time(state.now)}, which this network has reached"
        raise InvalidInputError([fault(["now"], format_time(request.now), message)])
    if request.offered and state.resources.stations:
        raise InvalidInputError(
            [fault(["baseline_job"], None, "is only for a new network, and this name is in use")]
        )
    state = at_time(state, max(state.now, means.clock_s if request.now is None else request.now))
    if request.lead_s is not None:
        state = state._replace(lead_s=request.lead_s)
    edit = _edit(state, request, document, means)
    failed = [part for failure in edit.failed.values() for part in failure.parts]
    state = state._replace(
        past=state.past.without(failed + all_bookings(standing(state, edit) if failed else {}))
    )
    impact, resources = (
        impact_of(state, edit.plan),
        edit.plan.model_copy(update={"tasks": [], "history": None}),
    )
    edit = edit._replace(plan=state.with_past(edit.plan))
    if impact.edited or impact.changes_equipment:  # No limit refuses an outage.
        check_plan(edit.plan, means.limits)
        if faults := whole_plan_faults(edit.plan):
            raise InvalidInputError(faults)
    check_text(edit.plan, means.limits, state.bare_plan())
    result = replanned(state, edit, impact, request, means.solve)
    events = list(events_of(state, edit, impact, result, request.stability))
    run = result.solved.solver if result.solved else _NO_RUN
    quality = Quality(score=result.inspection.verdict.score, solver=run)
    if result.is_whole:
        quality = quality.model_copy(
            update={key: getattr(result.solved, key) for key in ("bound", "proof", "convergence")}
        )
    entries = _with_calendars(_entries_after(state, edit, result), events)
    after = state._replace(resources=resources, entries=entries)
    return Applied(after, events, quality, [*_warnings(edit, impact, result), *edit.warnings])


def _warnings(edit: Edit, impact: Impact, result: Replanned) -> Iterator[Fault]:
    if result.solved is None:
        yield fault([], None, "no re-plan was made, as the solver failed; the next change tries again")
    for name, words in sorted(impact.over_in_outage.items()):
        if name not in edit.failed:
            advice = "if it failed, list it in failed_contacts"
            yield fault([], name, f"{words} during the contact of {name}, which is over; {advice}")


def _edit(state: State, request: Request, document: bytes, means: Means) -> Edit:
    if request.kind == "plan":
        return edits.whole_plan(state, Plan.model_validate(json.loads(document)))
    if request.kind == "orbits":
        limits = replace(file_limits(means.limits), max_prediction_s=_MAX_PREDICTION_S)
        return edits.refreshed_plan(state, document, request, limits)
    changes = NetworkChanges.model_validate(json.loads(document))
    check_ownership(request.caller, changes, state)
    return edits.changed_plan(state, changes, means.plan_at(changes.revert_to) if changes.revert_to else None)


def _entries_after(state: State, edit: Edit, result: Replanned) -> dict[str, Entry]:
    entries, booked, lost = dict(state.entries), result.inspection.booked, result.replan.lost
    tasks = result.inspection.occupancy.book.tasks
    for name, entry in state.entries.items():
        if name not in tasks and (entry.status in IN_PLAN or name in edit.failed):
            entries[name] = entry._replace(status="removed" if name in edit.removed else "gone", bookings=())
    for name, task in tasks.items():
        entry = entries.get(name) or Entry(task, task.span)
        if entry.status == "over" and name not in edit.failed:  # The id is used again.
            entry = Entry(task, task.span, sequence=entry.sequence + 1)
        if entry.task is not task:
            entry = entry._replace(task=task, span=task.span)
        bookings = tuple(part for _, part in booked[name]) if name in booked else tuple(lost.get(name, ()))
        status: Status = "interrupted" if name in lost else "open"
        is_same = (status, bookings) == (entry.status, entry.bookings)
        entries[name] = entry if is_same else entry._replace(status=status, bookings=bookings)
    return entries


def _with_calendars(entries: dict[str, Entry], events: list[Event]) -> dict[str, Entry]:
    for event in events:
        if contacts := event.before + event.after:
            entry = entries[event.task]
            day = entry.day or day_of(contacts[0].end)
            left = [
                Withdrawn(**old.model_dump(include=set(Withdrawn.model_fields)), day=day)
                for old in event.before
            ]
            by_antenna = {row_key(old): old for old in (*entry.withdrawn, *left)}
            for new in event.after:
                by_antenna.pop(row_key(new), None)
            sequence = entry.sequence + (entry.day is not None)
            entries[event.task] = entry._replace(
                sequence=sequence, day=day, withdrawn=tuple(by_antenna.values())
            )
    return entries
