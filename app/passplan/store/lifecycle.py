"""The job's state machine: every change of status is made here.

    queued --claim--> running --finish--> succeeded, or cancelled with its best schedule
      | ^                | |------fail--> failed
      | '---take back----' '-take back--> failed on the third crash, or cancelled if that was asked
      '--cancel--> cancelled

Each change holds the job's row and depends on its status, so a job ends once. A worker's changes also
depend on its claim being the latest, so one that was thought dead cannot write.
"""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, Row, Select, insert, select, update

from passplan.domain.options import JobPriority, SolveOptions
from passplan.domain.schedule.model import Progress, Schedule
from passplan.logs import fields
from passplan.store.counters import FINISHED, JOB_SECONDS, RETRIES, SOLVE_SECONDS, Tally
from passplan.store.database import Database, Now
from passplan.store.documents import pack_schedule
from passplan.store.records import PRECEDENCE, Failure, Status
from passplan.store.tables import jobs, schedules

log = logging.getLogger(__name__)

MAX_CRASHES = 3
WORKER_LOST = Failure(
    code="worker_lost",
    message=f"Its worker died or stopped answering {MAX_CRASHES} times, so it is not tried again. "
    "The plan may need more memory than a worker has.",
)


class Claim(NamedTuple):
    job: str
    attempt: int
    plan: str
    options: dict[str, Any]

    @property
    def holds(self) -> ColumnElement[bool]:
        return (jobs.c.id == self.job) & (jobs.c.attempts == self.attempt) & (jobs.c.status == "running")

    def solve_options(self) -> SolveOptions:
        return SolveOptions.model_validate(self.options)


class Renewal(NamedTuple):
    held: bool
    cancel_requested: bool


def has_waiting(database: Database, above: JobPriority, for_s: float) -> bool:
    """Whether a job of a higher priority has been queued for this long."""
    query = _queued(above).where(jobs.c.created_at < Now() - for_s)
    with database.read() as connection:
        return connection.scalar(query) is not None


def _queued(above: JobPriority | None) -> Select[str]:
    query = select(jobs.c.id).where(jobs.c.status == "queued").order_by(jobs.c.precedence, jobs.c.serial)
    return (query if above is None else query.where(jobs.c.precedence < PRECEDENCE[above])).limit(1)


def claim_next(
    database: Database, worker: str, lease_s: float, above: JobPriority | None = None
) -> Claim | None:
    """The oldest queued job of the highest priority."""
    with database.write() as connection:
        job_id = connection.scalar(_queued(above).with_for_update(skip_locked=True))
        if job_id is None:
            return None
        start = update(jobs).values(
            status="running",
            attempts=jobs.c.attempts + 1,
            worker=worker,
            is_paused=False,
            started_at=Now(),
            lease_expires_at=Now() + lease_s,
        )
        claimed = start.where(jobs.c.id == job_id).returning(jobs.c.attempts, jobs.c.plan, jobs.c.options)
        return Claim(job_id, *connection.execute(claimed).one())


def renew(
    database: Database, claim: Claim, lease_s: float, progress: Progress | None, is_paused: bool = False
) -> Renewal:
    renewal = update(jobs).values(
        lease_expires_at=Now() + lease_s, progress=progress and progress.model_dump(), is_paused=is_paused
    )
    with database.write() as connection:
        cancel_requested = connection.scalar(renewal.where(claim.holds).returning(jobs.c.cancel_requested))
    return Renewal(held=cancel_requested is not None, cancel_requested=bool(cancel_requested))


def finish(database: Database, claim: Claim, schedule: Schedule) -> Status | None:
    """Stores the schedule and ends the job. None, with nothing stored, if the claim no longer holds."""
    stored = pack_schedule(schedule.model_copy(update={"plan": claim.plan, "job": claim.job}))
    with _changing(database) as change:
        for job in change.lock(claim.holds):
            status: Status = "cancelled" if job.cancel_requested else "succeeded"
            change.connection.execute(insert(schedules).values(job=job.id, role="result", **stored._asdict()))
            change.end(job, status, score=schedule.score.model_dump(), optimal=schedule.optimal)
            change.tally.observe(SOLVE_SECONDS, schedule.solver.seconds)
            return status
    return None


def fail(database: Database, claim: Claim, failure: Failure) -> Status | None:
    with _changing(database) as change:
        for job in change.lock(claim.holds):
            change.end(job, "failed", error=failure.model_dump(mode="json"))
            return "failed"
    return None


def cancel(database: Database, job_id: str) -> None:
    """A queued job ends now. A running one ends when its worker next renews its lease."""
    with _changing(database) as change:
        for job in change.lock((jobs.c.id == job_id) & jobs.c.finished_at.is_(None)):
            if job.status == "queued":
                change.end(job, "cancelled", cancel_requested=True)
            else:
                change.set(job, cancel_requested=True)


def hand_back(database: Database, worker: str) -> int:
    """Queues the jobs of a worker that is shutting down. One that is being cancelled is left to finish."""
    with _changing(database) as change:
        held = change.lock(
            (jobs.c.status == "running") & (jobs.c.worker == worker) & ~jobs.c.cancel_requested
        )
        for job in held:
            change.requeue(job, "shutdown")
            log.info("Job handed back", extra=fields(job=job.id))
    return len(held)


def has_lease_ending(database: Database, within_s: float) -> bool:
    query = select(jobs.c.id).where(jobs.c.status == "running", jobs.c.lease_expires_at < Now() + within_s)
    with database.read() as connection:
        return connection.scalar(query.limit(1)) is not None


def take_back_expired(database: Database, as_of: float) -> None:
    """`as_of` is a moment before which the workers could have renewed their leases."""
    expired = (jobs.c.status == "running") & (jobs.c.lease_expires_at < as_of)
    with _changing(database) as change:
        for job in change.lock(expired, skip_locked=True):
            crashes = job.crashes + 1
            if job.cancel_requested:
                change.end(job, "cancelled", crashes=crashes)
            elif crashes >= MAX_CRASHES:
                change.end(job, "failed", crashes=crashes, error=WORKER_LOST.model_dump())
            else:
                change.requeue(job, "worker_lost", crashes=crashes)
            log.warning("Job lost its worker", extra=fields(job=job.id, worker=job.worker, crashes=crashes))


class _Change:
    """Changes to locked jobs, counted in the same transaction."""

    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self.tally = Tally()

    def lock(self, which: ColumnElement[bool], *, skip_locked: bool = False) -> list[Row[Any]]:
        query = select(jobs, (Now() - jobs.c.created_at).label("age_s")).where(which).order_by(jobs.c.serial)
        return list(self.connection.execute(query.with_for_update(skip_locked=skip_locked)))

    def set(self, job: Row[Any], **values: object) -> None:
        self.connection.execute(update(jobs).where(jobs.c.id == job.id).values(**values))

    def requeue(self, job: Row[Any], cause: str, **values: object) -> None:
        self.set(
            job, status="queued", worker=None, lease_expires_at=None, progress=None, started_at=None, **values
        )
        self.tally.count(RETRIES, cause)

    def end(self, job: Row[Any], status: Status, **values: object) -> None:
        self.set(job, status=status, finished_at=Now(), lease_expires_at=None, progress=None, **values)
        self.tally.count(FINISHED, status)
        self.tally.observe(JOB_SECONDS, max(job.age_s, 0))


@contextmanager
def _changing(database: Database) -> Iterator[_Change]:
    with database.write() as connection:
        change = _Change(connection)
        yield change
        change.tally.save(connection)
