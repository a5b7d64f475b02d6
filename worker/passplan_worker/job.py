"""Runs one job, from its claim to its stored result."""

import json
import logging
import time
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from passplan import solver
from passplan.domain.errors import InvalidInputError, InvalidScheduleError
from passplan.domain.schedule.lineage import baseline_of, with_lineage
from passplan.domain.schedule.model import Schedule
from passplan.limits import affordable_threads
from passplan.logs import bind, fields
from passplan.settings import Settings
from passplan.store import documents, jobs, lifecycle, plans
from passplan.store.database import Database
from passplan.store.errors import DatabaseUnavailableError, NotFoundError
from passplan.store.lifecycle import Claim
from passplan.store.records import Failure
from passplan_worker.lease import Lease
from passplan_worker.periodic import repeating_meanwhile

log = logging.getLogger(__name__)

Result = TypeVar("Result")
_DATABASE_RETRY_S = 0.5
_GIVE_WAY_POLL_S = 0.05
_FREE_WORKER_S = 0.02  # A free worker takes a job sooner than this.


def run_next_job(settings: Settings, database: Database, worker: str, threads: int) -> None:
    if claim := _patiently(lambda: lifecycle.claim_next(database, worker, settings.lease_s)):
        _run(settings, database, worker, threads, claim)


def _run(settings: Settings, database: Database, worker: str, threads: int, claim: Claim) -> None:
    lease = Lease(settings, database, claim)
    priority = claim.options.get("priority", "normal")

    def give_way() -> None:
        """Runs the jobs of a higher priority that no free worker has taken, while this one is paused."""
        if lifecycle.has_waiting(database, priority, _FREE_WORKER_S):
            with lease.paused():
                while not lease.should_stop() and (
                    other := lifecycle.claim_next(database, worker, settings.lease_s, priority)
                ):
                    _run(settings, database, worker, threads, other)

    with bind(job=claim.job), repeating_meanwhile(give_way, _GIVE_WAY_POLL_S, "give way"):
        log.info("Job started", extra=fields(plan=claim.plan, attempt=claim.attempt, worker=worker))
        lease.start()
        try:
            schedule = _solve(settings, database, claim, lease, threads)
            status = _patiently(lambda: lifecycle.finish(database, claim, schedule))
        except Exception as error:
            failure = _failure(error)
            status = _patiently(lambda: lifecycle.fail(database, claim, failure))
        finally:
            lease.release()
        if status is None:
            log.info("Job is no longer this worker's; nothing was stored")
        else:
            log.info("Job ended", extra=fields(status=status))


def _solve(settings: Settings, database: Database, claim: Claim, lease: Lease, threads: int) -> Schedule:
    plan = documents.unpack_plan(_patiently(lambda: plans.load(database, claim.plan)))
    options = claim.solve_options()
    stored = _patiently(lambda: jobs.baseline(database, claim.job))
    baseline = baseline_of(json.loads(stored.json())) if stored else None
    schedule = solver.solve(
        plan,
        options,
        baseline=baseline.bookings if baseline else None,
        threads=affordable_threads(plan, threads, settings),
        on_progress=lease.report,
        should_stop=lease.should_stop,
        should_pause=lease.should_pause,
    )
    return with_lineage(schedule, plan, baseline, options.freeze_before)


def _failure(error: Exception) -> Failure:
    if isinstance(error, InvalidInputError):
        return Failure(code="invalid_input", message=str(error), errors=error.faults)
    if not isinstance(error, NotFoundError):  # Deleting its plan is no fault.
        log.error("Job failed", exc_info=error)
    if isinstance(error, InvalidScheduleError):
        return Failure(code="invalid_schedule", message=str(error))
    message = f"The solver stopped with {type(error).__name__}. The worker's log has the details."
    return Failure(code="internal_error", message=message)


def _patiently(step: Callable[[], Result]) -> Result:
    """Waits out a database outage, so that a finished schedule is not thrown away."""
    with suppress(DatabaseUnavailableError):
        return step()
    log.warning("Job waits for the database")
    while True:
        time.sleep(_DATABASE_RETRY_S)
        with suppress(DatabaseUnavailableError):
            return step()
