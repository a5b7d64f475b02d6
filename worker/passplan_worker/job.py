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

log = logging.getLogger(__name__)

Result = TypeVar("Result")
_DATABASE_RETRY_S = 0.5


def run_next_job(settings: Settings, database: Database, worker: str, threads: int) -> None:
    claim = _patiently(lambda: lifecycle.claim_oldest(database, worker, settings.lease_s))
    if claim is None:
        return
    lease = Lease(settings, database, claim)
    with bind(job=claim.job):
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
