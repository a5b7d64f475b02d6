"""Runs one change of a network, from its claim to its stored revision."""

import json
import logging
from datetime import UTC, datetime
from functools import partial
from typing import NamedTuple

from passplan import solver
from passplan.domain.errors import InvalidInputError, fault
from passplan.domain.options import SolveOptions
from passplan.domain.plan.model import Plan
from passplan.domain.replan import Neighbourhood, Replan
from passplan.limits import affordable_threads
from passplan.logs import fields
from passplan.network.applying import Applied, Means, apply_change
from passplan.network.deltas import delta_between
from passplan.network.log import Logged, Sums
from passplan.network.outlook import outlook_of
from passplan.network.permissions import ForbiddenError
from passplan.network.providers.rentals import rented_stations
from passplan.network.revisions import Revision
from passplan.network.state import EMPTY, State
from passplan.store import changes, logs, networks, orbits, turns
from passplan.store.changes import Claim, Refusal
from passplan.store.conditions import Conditions, Mark, new_stamp
from passplan.store.database import Database
from passplan.store.documents import Stored
from passplan.store.errors import NotFoundError, PreconditionFailedError
from passplan.store.lifecycle import Renewal
from passplan.store.new_revisions import NewRevision
from passplan.store.records import Failure
from passplan_worker import states
from passplan_worker.budget import Budget
from passplan_worker.context import Worker, failure_of, patiently
from passplan_worker.lease import Lease

log = logging.getLogger(__name__)

MOST_DELTAS = 200  # After one snapshot. They may also take no more room than twice that snapshot.
_MOST_WARNINGS = 100


class _NoLongerHeldError(Exception):
    """The change was cancelled, or is to start again."""


def _wait_if_paused(lease: Lease) -> None:
    lease.wait_if_paused()
    if lease.is_released:
        raise _NoLongerHeldError


def lease_on(worker: Worker, claim: Claim, budget: Budget) -> Lease:
    def renew(*_: object) -> Renewal:
        is_held = changes.renew(worker.database, claim, worker.settings.lease_s)
        if (
            is_held
            and not claim.request.dry_run
            and turns.has_waiting_facts(worker.database, claim.in_force.network)
        ):
            budget.hurry()
        return Renewal(is_held, False)

    return Lease(worker.settings, renew, partial(_fail, worker, claim))


def _fail(worker: Worker, claim: Claim, failure: Failure | Refusal) -> bool:
    return changes.fail(worker.database, claim, Refusal(**failure.model_dump()))


def run_change(worker: Worker, claim: Claim, lease: Lease, budget: Budget) -> None:
    log.info("Change started", extra=fields(network=claim.name, attempt=claim.attempt, worker=worker.name))
    with lease.held():
        refusal: Failure | Refusal | None = _unmet_condition(claim)
        try:
            is_stored = refusal is None and _apply(worker, claim, lease, budget)
        except _NoLongerHeldError:
            is_stored = False
        except ForbiddenError as error:
            refusal = Refusal(code="forbidden", message=str(error))
        except Exception as error:
            refusal = failure_of(error)
        if refusal:
            is_stored = patiently(partial(_fail, worker, claim, refusal))
    if is_stored:
        log.info("Change ended", extra=fields(error=refusal and refusal.code))
    else:
        log.info("Change is no longer this worker's; nothing was stored")


def _unmet_condition(claim: Claim) -> Refusal | None:
    if claim.in_force.number == 0 and claim.request.kind != "plan":
        return Refusal(code="not_found", message=str(NotFoundError("network", claim.name)))
    try:
        Conditions(claim.request.if_match, claim.request.if_none_match).check(claim.in_force)
    except PreconditionFailedError as error:
        return Refusal(code="precondition_failed", message=str(error))
    return None


def _apply(worker: Worker, claim: Claim, lease: Lease, budget: Budget) -> bool:
    settings, database, _, threads = worker

    def solve(plan: Plan, replan: Replan, near: Neighbourhood | None, options: SolveOptions) -> solver.Found:
        # A library's solver cannot be paused, so only an operator's change may take every core.
        is_alone = not near and claim.request.caller.role == "operator"
        affordable = affordable_threads(plan, threads, settings) if is_alone else 1
        is_used_up = budget.for_one_search(lease.running_s)
        hooks = solver.Hooks(
            affordable, None, lambda: lease.should_stop() or is_used_up(), lease.should_pause
        )
        return solver.solve_again(plan, replan, near, options, hooks)

    def state_at(number: int) -> State:
        try:
            return states.state_at(
                database, patiently(lambda: networks.mark(database, claim.in_force.network, number))
            )
        except NotFoundError:
            raise InvalidInputError([fault(["revert_to"], number, "there is no such revision")]) from None

    before = states.state_at(database, claim.in_force) if claim.in_force.number else EMPTY
    states.remember(claim.in_force, before)
    means = Means(
        int(claim.clock_s),
        settings.limits,
        solve,
        state_at,
        _Log(database, claim.in_force.network),
        lambda satellites: patiently(lambda: orbits.of(database, claim.in_force.network, satellites)),
        claim.is_last_chance,
        partial(_wait_if_paused, lease),
    )
    applied = apply_change(before, claim.request, claim.document.json(), means)
    if budget.was_cut_for_facts:
        applied.warnings.insert(
            0, fault([], None, "the search was cut short, as an outage or a failure waited")
        )
    document = _document(claim, applied)
    if claim.request.dry_run:
        return patiently(lambda: changes.finish_dry_run(database, claim, document))
    new = _new_revision(claim, before, applied, document)
    is_stored = patiently(lambda: changes.finish(database, claim, new))
    if is_stored:
        states.remember(new.mark, applied.state)
    return is_stored


class _Log(NamedTuple):
    database: Database
    network_id: str

    def ending_between(self, after: int, until: int) -> list[Logged]:
        return patiently(lambda: logs.ending_between(self.database, self.network_id, after, until))

    def sums(self, start: int, end: int) -> Sums:
        return patiently(lambda: logs.sums(self.database, self.network_id, start, end))


def _document(claim: Claim, applied: Applied) -> Stored:
    revision = Revision(
        revision=claim.in_force.number + 1,
        network=claim.name,
        at=datetime.fromtimestamp(claim.clock_s, UTC),
        now=applied.state.now,
        author=claim.request.caller.name,
        note=claim.request.note,
        score=applied.quality.score,
        asked=applied.asked,
        replanned=applied.state.is_replanned,
        events=applied.events,
        warnings=applied.warnings[:_MOST_WARNINGS],
        dry_run=claim.request.dry_run,
    )
    return Stored.of(revision.model_dump_json())


def _new_revision(claim: Claim, before: State, applied: Applied, document: Stored) -> NewRevision:
    after, snapshot = applied.state, claim.snapshot
    delta = Stored.of(delta_between(before, after))
    room_bytes = claim.room_bytes - delta.json_bytes
    if room_bytes < 0 or claim.in_force.number - snapshot >= MOST_DELTAS:
        delta = delta if before is EMPTY else Stored.of(delta_between(EMPTY, after))
        snapshot, room_bytes = claim.in_force.number + 1, 2 * delta.json_bytes
    rented = rented_stations(after.resources)
    mark = Mark(claim.in_force.network, claim.in_force.number + 1, new_stamp())
    return NewRevision(
        mark,
        document,
        applied.quality,
        delta,
        snapshot,
        room_bytes,
        after.now,
        after.settings,
        applied.logged,
        applied.orbits,
        outlook_of(after, claim.clock_s, claim.request.kind == "time"),
        claim.request.kind == "settings" and "sources" in json.loads(claim.document.json()),
        rented if rented or rented_stations(before.resources) else None,
    )
