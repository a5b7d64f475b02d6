"""The schedule that follows an edit. It is verified whole, however little of it was solved again."""

import logging
from collections.abc import Callable, Set
from typing import NamedTuple

from passplan.domain.booking import Booking, by_task
from passplan.domain.derive.plans import traced
from passplan.domain.errors import Fault, InvalidInputError, InvalidScheduleError
from passplan.domain.explain.reasons import usable_ways
from passplan.domain.options import SolveOptions
from passplan.domain.plan.model import Plan
from passplan.domain.replan import Neighbourhood, Replan, all_bookings
from passplan.domain.rules.verify import Inspection, inspect
from passplan.domain.validation.loosening import loosen_pins
from passplan.domain.validation.plans import pin_faults
from passplan.network.edits import Edit
from passplan.network.fallback import kept_bookings, unpinned, without_replanning
from passplan.network.firmness import is_only_on_offer, tentative_tasks
from passplan.network.impact import Impact
from passplan.network.neighbourhood import MOST_FLEXIBLE_WAYS, flexible_ways, neighbourhood_of
from passplan.network.pacing import pacing_of
from passplan.network.requests import Request
from passplan.network.state import State
from passplan.solver import Found

log = logging.getLogger(__name__)

SOLVED_WHOLE_TASKS = 500  # A plan up to this size is quick to solve whole, which also gives its bounds.

Solve = Callable[[Plan, Replan, Neighbourhood | None, SolveOptions], Found]


class Change(NamedTuple):
    """A change, ready to be re-planned."""

    state: State  # With the new time, settings and past, but the old plan and bookings.
    edit: Edit  # Its plan has the past in it.
    impact: Impact
    request: Request
    has_new_settings: bool
    solve: Solve
    has_crashed: bool  # So that the solver is not to be trusted with it.
    wait_if_paused: Callable[[], None]


class Replanned(NamedTuple):
    plan: Plan  # With the pins that are left.
    replan: Replan
    inspection: Inspection
    found: Found | None  # For the part that was solved, if any was.
    is_whole: bool  # Whether that part is the very problem, so that its bounds hold.
    is_fallback: bool = False  # The solver failed.


def replanned(change: Change, frozen: Replan) -> Replanned:
    state, plan = change.state, change.edit.plan
    tentative = tentative_tasks(state, plan, frozen.baseline)
    replan = frozen._replace(stability=change.request.stability)
    if change.request.stability == "high" and state.settings.firm_s is not None:
        replan = frozen._replace(stability="low", firm=frozen.baseline.keys() - tentative)
    # No booking is lost merely because a pace has fallen behind it, unless the terms are new.
    held = frozen.baseline
    if any(goal.id in change.impact.goals for goal in plan.goals) or change.has_new_settings:
        held = {name: parts for name, parts in held.items() if name not in tentative}
    replan = replan._replace(pacing=pacing_of(state, plan, held))
    if _needs_no_search(change):
        kept = inspect(plan, all_bookings(kept_bookings(replan)), None, all_bookings(replan.baseline), replan)
        if kept.verdict.valid:
            return Replanned(plan, replan, kept, None, is_whole=False)
    if not (change.has_crashed and _stands_without_solver(change)):
        try:
            return _by_solving(change, replan, tentative)
        except InvalidInputError:
            if not _is_only_facts(change):
                raise
            log.info("The pins cannot all be kept, so only what the change hits is cancelled")
        except Exception:
            if not _stands_without_solver(change):
                raise
            log.exception("No re-plan could be made, so only what the change hits is cancelled")
    plan, inspection = without_replanning(plan, replan)
    return Replanned(plan, replan, inspection, None, is_whole=False, is_fallback=True)


def _needs_no_search(change: Change) -> bool:
    """Whether it brings nothing from which a better schedule could come."""
    changes, request = change.edit.changes, change.request
    given = set(changes.given) - {"note"} if changes else set()
    only_confirms = bool(given) and given <= {"confirm_contacts", "succeeded_contacts"}
    is_plain = request.stability == "high" and request.time_limit_s is None
    return change.state.is_replanned and (request.kind == "time" or (only_confirms and is_plain))


def _stands_without_solver(change: Change) -> bool:
    """Whether the change reports an outage or a failure, and has no new pin that would need a place."""
    asked = change.impact.edited - change.edit.failed.keys()
    has_new_pin = any(task.pin for task in change.edit.plan.tasks if task.id in asked)
    is_repeated = change.edit.changes and change.edit.changes.add_outages  # The plan may have it already.
    return bool(change.impact.added_outages or is_repeated or change.edit.failed) and not has_new_pin


def _is_only_facts(change: Change) -> bool:
    """Whether it has nothing beside outages and failures that a refusal could be about."""
    asked = change.impact.edited - change.edit.failed.keys()
    return _stands_without_solver(change) and not (
        asked or change.impact.changes_equipment or change.has_new_settings
    )


def _by_solving(change: Change, replan: Replan, tentative: Set[str]) -> Replanned:
    state, edit, impact = change.state, change.edit, change.impact
    # An outage and an orbit are facts, so the pins that they break give way. Any other clash is refused.
    pinned = {task.id for task in edit.plan.tasks if task.pin}
    released = pinned & ((impact.in_outage.keys() - impact.edited) | edit.failed.keys())
    yielding = released | (pinned & impact.edited if edit.is_refresh else set())
    plan = loosen_pins(edit.plan, yielding, replan, released)[0] if yielding else edit.plan
    if faults := pin_faults(plan, replan):
        raise _refusal(faults, plan, edit)

    is_pressing = _is_only_facts(change)
    if _is_small(change, is_pressing):
        near = neighbourhood_of(state, edit, impact, plan, kept_bookings(replan), tentative, is_pressing)
        try:
            result = _solved(change, plan, replan, near)
            if not _needs_more_room(result, impact.edited | impact.in_outage.keys()):
                return result
        except (InvalidInputError, InvalidScheduleError) as error:
            log.info("A neighbourhood was not enough, so the whole plan is solved: %s", error)
    for attempt in [plan, unpinned(plan, yielding)] if yielding else [plan]:
        try:
            return _solved(change, attempt, replan, None)
        except InvalidInputError as error:  # Only the solver could tell that some pins clash.
            faults = error.faults
    raise _refusal(faults, plan, edit)


def _refusal(faults: list[Fault], plan: Plan, edit: Edit) -> InvalidInputError:
    return InvalidInputError(traced(faults, {"tasks": [task.id for task in plan.tasks]}, edit.origins))


def _is_small(change: Change, is_pressing: bool) -> bool:
    """Whether the change is small beside its plan, and nothing calls for a search of all of it."""
    request, impact, plan = change.request, change.impact, change.edit.plan
    is_wide = impact.changes_equipment or change.has_new_settings or not change.state.is_replanned
    if is_wide or change.edit.released or request.stability == "low" or request.time_limit_s:
        return False
    if is_pressing and sum(map(flexible_ways, plan.tasks)) > MOST_FLEXIBLE_WAYS:
        return True
    touched = len(impact.edited)
    if plan.rules.objective == "data" and impact.restocked:
        touched += sum(task.satellite in impact.restocked for task in plan.tasks)
    return len(plan.tasks) > max(SOLVED_WHOLE_TASKS, 4 * touched)


def _needs_more_room(result: Replanned, touched: Set[str]) -> bool:
    """Whether somebody's task is left out, and a contact far away might leave it more of a limit."""
    seen = result.inspection
    book = seen.occupancy.book
    for name in (touched & book.tasks.keys()) - seen.booked.keys():
        task = book.tasks[name]
        may_displace = task.priority != "normal" or (
            not is_only_on_offer(task) and result.replan.firm is not None
        )
        ways = usable_ways(book, book.all_terms(task), result.replan.freeze)[0] if may_displace else ()
        for account in (account for way in ways for account in seen.accounts.of(way.terms)):
            if account.most or account.goal.limits.min_gap_s is not None:
                return True
    return False


def _solved(change: Change, plan: Plan, replan: Replan, near: Neighbourhood | None) -> Replanned:
    offered = _offered(change, plan, replan)
    options = SolveOptions(time_limit_s=change.request.time_limit_s)
    change.wait_if_paused()
    found = change.solve(plan, replan._replace(baseline=offered) if offered else replan, near, options)
    change.wait_if_paused()
    bookings = found.bookings + (all_bookings(near.standing) if near else [])
    inspection = inspect(plan, bookings, None, all_bookings(replan.baseline), replan)
    if not inspection.verdict.valid:
        raise InvalidScheduleError(
            f"The schedule failed verification. {inspection.verdict.violations[0].message}"
        )
    is_whole = near is None and not replan.trailing and not offered
    if is_whole:
        found.check(inspection.verdict.score)
    return Replanned(plan, replan, inspection, found, is_whole)


def _offered(change: Change, plan: Plan, replan: Replan) -> dict[str, list[Booking]]:
    """The contacts of the job that a new network starts from."""
    assert replan.freeze
    planned = {task.id for task in plan.tasks} if change.request.offered else ()
    return by_task(
        old for old in change.request.offered if old.task in planned and not replan.freeze.covers(old)
    )
