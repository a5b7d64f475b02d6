"""The schedule that follows an edit. It is verified whole, however little of it was solved again."""

import logging
from collections.abc import Callable
from typing import NamedTuple

from passplan.domain.booking import Booking, bookings_from
from passplan.domain.derive.plans import traced
from passplan.domain.errors import InvalidInputError, InvalidScheduleError
from passplan.domain.occupancy.rulebook import Rulebook
from passplan.domain.options import SolveOptions
from passplan.domain.plan.model import Pin, Plan, Task
from passplan.domain.replan import Replan, all_bookings, prepare_replan
from passplan.domain.rules.verify import Inspection, inspect
from passplan.domain.schedule.model import Schedule
from passplan.domain.validation.loosening import loosen_pins
from passplan.domain.validation.plans import pin_faults
from passplan.network.edits import Edit, standing, still_valid
from passplan.network.fallback import kept_bookings, unpinned, without_replanning
from passplan.network.impact import Impact
from passplan.network.neighbourhood import Neighbourhood, longest_switch_s, neighbourhood_of
from passplan.network.requests import Request
from passplan.network.state import State

log = logging.getLogger(__name__)

SOLVED_WHOLE_TASKS = 500  # A plan up to this size is quick to solve whole, which also gives its bounds.

Solve = Callable[[Plan, SolveOptions, list[Booking]], Schedule]  # The last is the baseline.


class Replanned(NamedTuple):
    plan: Plan  # With the pins that are left.
    replan: Replan
    inspection: Inspection
    solved: Schedule | None  # Of the part that was solved. None if the solver failed.
    is_whole: bool  # Whether that part is the very problem, so that its bounds hold.


def replanned(state: State, edit: Edit, impact: Impact, request: Request, solve: Solve) -> Replanned:
    replan = _with_freeze(state, edit, impact)._replace(stability=request.stability)
    try:
        return _by_solving(state, edit, impact, replan, request, solve)
    except Exception:
        if not _is_only_facts(edit, impact):
            raise
        log.exception("No re-plan could be made, so only what the change hits is cancelled")
    plan, inspection = without_replanning(edit.plan, replan)
    return Replanned(plan, replan, inspection, None, is_whole=False)


def _is_only_facts(edit: Edit, impact: Impact) -> bool:
    """Whether the change reports outages or failures, and asks for nothing that could be refused."""
    has_requests = impact.changes_equipment or impact.edited - edit.failed.keys()
    return bool(impact.adds_outages or edit.failed) and not has_requests


def _by_solving(
    state: State, edit: Edit, impact: Impact, replan: Replan, request: Request, solve: Solve
) -> Replanned:
    # An outage and an orbit are facts, so the pins that they break give way. Any other clash is refused.
    pinned = {task.id for task in edit.plan.tasks if task.pin}
    in_outage = {name for name in pinned & impact.in_outage.keys() if name not in impact.edited}
    yielding = in_outage | (pinned & impact.edited if edit.is_refresh else set())
    plan = loosen_pins(edit.plan, yielding, replan, in_outage)[0] if yielding else edit.plan
    if faults := pin_faults(plan, replan):
        raise InvalidInputError(traced(faults, {"tasks": [task.id for task in plan.tasks]}, edit.origins))

    options = SolveOptions(stability=request.stability, time_limit_s=request.time_limit_s)
    options = options.model_copy(update={"freeze_before": state.freeze_before})
    everything = Neighbourhood({task.id for task in plan.tasks}, set())
    is_local = request.stability == "high" and not request.time_limit_s and not impact.changes_equipment
    tries = [(plan, everything), *([(unpinned(plan, yielding), everything)] if yielding else [])]
    if (
        is_local
        and len(plan.tasks) > max(SOLVED_WHOLE_TASKS, 4 * len(impact.edited))
        and _has_neighbourhoods(plan)
    ):
        tries.insert(0, (plan, _near(state, plan, impact, replan)))
    for plan, part in tries:
        try:
            return _solved(state, plan, replan, part, options, solve, request.offered)
        except InvalidInputError as error:  # Only the solver could tell that some pins clash.
            places = {task.id: f"tasks[{index}].pin" for index, task in enumerate(plan.tasks)}
            faults = [each.model_copy(update={"path": places.get(each.value, "")}) for each in error.faults]
    raise InvalidInputError(traced(faults, {"tasks": [task.id for task in plan.tasks]}, edit.origins))


def _has_neighbourhoods(plan: Plan) -> bool:
    """Goals, data, parts and arrays tie together tasks that are far apart."""
    options = (option for task in plan.tasks for option in task.alternatives)
    return not (
        plan.goals
        or plan.rules.objective == "data"
        or any(task.max_parts for task in plan.tasks)
        or any(each.array for each in options)
    )


def _with_freeze(state: State, edit: Edit, impact: Impact) -> Replan:
    """A frozen contact that cannot be kept may be booked anew, unless it has begun."""
    replan = prepare_replan(edit.plan, all_bookings(standing(state, edit)), state.freeze_before)
    lost = {name: old for name, old in replan.lost.items() if old[0].start < state.now}
    planned = {task.id for task in edit.plan.tasks} - impact.edited
    return replan._replace(
        lost=lost | {n: old for n, old in state.bookings("interrupted").items() if n in planned}
    )


def _near(state: State, plan: Plan, impact: Impact, replan: Replan) -> Neighbourhood:
    book = Rulebook(plan)
    spans = {
        name: task.span if name in impact.edited else state.entries[name].span
        for name, task in book.tasks.items()
    }
    touched = impact.edited | (impact.in_outage.keys() & book.tasks.keys())
    return neighbourhood_of(book, spans, replan.baseline, touched, impact.freed)


def _solved(
    state: State,
    plan: Plan,
    replan: Replan,
    part: Neighbourhood,
    options: SolveOptions,
    solve: Solve,
    offered: list[Booking],
) -> Replanned:
    free, book = part.free - replan.lost.keys(), Rulebook(plan)
    kept = kept_bookings(replan)
    tasks = [task for task in plan.tasks if task.id in free]
    tasks += [_pinned(book.tasks[name], kept[name][0]) for name in sorted(part.border & kept.keys())]
    baseline = [old for task in tasks for old in kept.get(task.id, ())]
    baseline += [old for old in offered if old.task in free and old.start >= state.freeze_before]
    trailing = _trailing(state, book)
    over = [old for task in trailing for old in state.entries[task.id].bookings]
    history = state._replace(past=state.past.without(over)).with_past(plan).history
    problem = plan.model_copy(update={"tasks": tasks + trailing, "history": history})
    solved = solve(problem, options, baseline + over)
    bookings = [old for old in all_bookings(kept) if old.task not in free]
    bookings += bookings_from(row for row in solved.contacts if row.task in free)
    inspection = inspect(plan, bookings, None, all_bookings(replan.baseline), replan)
    if not inspection.verdict.valid:
        raise InvalidScheduleError(
            f"The schedule failed verification. {inspection.verdict.violations[0].message}"
        )
    is_whole = len(free) == len(plan.tasks) and not (trailing or offered) and kept == replan.baseline
    return Replanned(plan, replan, inspection, solved, is_whole)


def _pinned(task: Task, booking: Booking) -> Task:
    pin = Pin.model_construct(
        antenna=booking.antenna, recorder=booking.recorder, start=booking.start, end=booking.end
    )
    return task.model_copy(update={"pin": pin})


def _trailing(state: State, book: Rulebook) -> list[Task]:
    """Tasks that have left the plan, but whose teardown or switch time a new one could still run into."""
    earliest_s = state.freeze_before - max((task.setup_s for task in book.tasks.values()), default=0)
    earliest_s -= longest_switch_s(book)
    over = [
        (state.entries[name].task, parts[-1])
        for name, parts in state.bookings("over").items()
        if name not in book.tasks
    ]
    recent = [
        task.model_copy(update={"pin": None})
        for task, last in over
        if last.end + task.teardown_s > earliest_s
    ]
    return still_valid(book.plan, recent)
