"""Runs one job, from its claim to its stored result."""

import json
import logging
from functools import partial

from passplan import solver
from passplan.domain.schedule.lineage import baseline_of, with_lineage
from passplan.domain.schedule.model import Schedule
from passplan.limits import affordable_threads
from passplan.logs import fields
from passplan.store import documents, jobs, lifecycle, plans
from passplan.store.lifecycle import Claim
from passplan_worker.context import Worker, failure_of, patiently
from passplan_worker.lease import Lease

log = logging.getLogger(__name__)


def run_job(worker: Worker, claim: Claim, lease: Lease) -> None:
    log.info("Job started", extra=fields(plan=claim.plan, attempt=claim.attempt, worker=worker.name))
    with lease.held():
        try:
            schedule = _solve(worker, claim, lease)
            status = patiently(lambda: lifecycle.finish(worker.database, claim, schedule))
        except Exception as error:
            failure = failure_of(error)
            status = patiently(lambda: lifecycle.fail(worker.database, claim, failure))
    if status is None:
        log.info("Job is no longer this worker's; nothing was stored")
    else:
        log.info("Job ended", extra=fields(status=status))


def lease_on(worker: Worker, claim: Claim) -> Lease:
    settings, database = worker.settings, worker.database
    return Lease(
        settings,
        partial(lifecycle.renew, database, claim, settings.lease_s),
        partial(lifecycle.fail, database, claim),
    )


def _solve(worker: Worker, claim: Claim, lease: Lease) -> Schedule:
    settings, database, _, threads = worker
    plan = documents.unpack_plan(patiently(lambda: plans.load(database, claim.plan)))
    options = claim.solve_options()
    stored = patiently(lambda: jobs.baseline(database, claim.job))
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
