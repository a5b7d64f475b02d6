"""Adds a plan, a job or both in one transaction, and at most once for an idempotency key."""

from typing import NamedTuple

from sqlalchemy import Connection, func, insert, select

from passplan.domain.errors import Fault, InvalidInputError
from passplan.domain.options import SolveOptions
from passplan.settings import variable
from passplan.store import rows
from passplan.store.columns import new_id
from passplan.store.database import Database, Now
from passplan.store.documents import PackedPlan, Stored
from passplan.store.errors import QueueFullError
from passplan.store.records import PRECEDENCE, Job, PlanSummary
from passplan.store.tables import idempotency_keys, jobs, plans, schedules


class Idempotency(NamedTuple):
    key_digest: str
    request_digest: str


class NewJob(NamedTuple):
    plan: str | PackedPlan  # The id of a stored plan, or a plan to store with the job.
    options: SolveOptions
    baseline: Stored | None


def add_plan(
    database: Database, plan: PackedPlan, parent: str | None, once: Idempotency | None
) -> PlanSummary:
    with database.write(exclusive=True) as connection:
        plan_id = _made_earlier(connection, once)
        if plan_id is None:
            plan_id = _insert_plan(connection, plan, parent)
            _remember(connection, once, plan_id, None)
        return rows.one(connection, plans, PlanSummary, plan_id)


def add_job(database: Database, job: NewJob, max_queued: int, once: Idempotency | None) -> Job:
    with database.write(exclusive=True) as connection:
        job_id = _made_earlier(connection, once)
        if job_id is None:
            _check_room(connection, max_queued)
            if isinstance(job.plan, str):
                plan_id = rows.one(connection, plans, PlanSummary, job.plan).id
            else:
                plan_id = _insert_plan(connection, job.plan, None)
            job_id = _insert_job(connection, plan_id, job)
            _remember(connection, once, plan_id, job_id)
        return rows.one(connection, jobs, Job, job_id)


def earlier_job(database: Database, max_queued: int, once: Idempotency | None) -> Job | None:
    """What `add_job` would answer or refuse whatever the job is, so that it need not be checked first."""
    with database.read() as connection:
        if job_id := _made_earlier(connection, once):
            return rows.one(connection, jobs, Job, job_id)
        _check_room(connection, max_queued)
    return None


def earlier_plan(database: Database, once: Idempotency | None) -> PlanSummary | None:
    with database.read() as connection:
        plan_id = _made_earlier(connection, once)
        return None if plan_id is None else rows.one(connection, plans, PlanSummary, plan_id)


def _made_earlier(connection: Connection, once: Idempotency | None) -> str | None:
    """The id of the job, or else the plan, that this request has already made."""
    if once is None:
        return None
    query = select(idempotency_keys).where(idempotency_keys.c.key_digest == once.key_digest)
    earlier = connection.execute(query).first()
    if earlier is None:
        return None
    check_same_request(once, earlier.request_digest)
    return earlier.job or earlier.plan


def check_same_request(once: Idempotency, earlier_digest: str) -> None:
    if earlier_digest != once.request_digest:
        message = "this key was already used for a different request; use a new key for each request"
        raise InvalidInputError([Fault(path="Idempotency-Key", message=message)])


def _remember(connection: Connection, once: Idempotency | None, plan_id: str, job_id: str | None) -> None:
    if once is not None:
        connection.execute(insert(idempotency_keys).values(**once._asdict(), plan=plan_id, job=job_id))


def _check_room(connection: Connection, max_queued: int) -> None:
    if connection.execute(select(func.count()).where(jobs.c.status == "queued")).scalar_one() >= max_queued:
        raise QueueFullError(
            f"The queue is full: the limit is {max_queued:,} waiting jobs ({variable('max_queued_jobs')})."
        )


def _insert_plan(connection: Connection, plan: PackedPlan, parent: str | None) -> str:
    plan_id = new_id("plan")
    values = {"name": plan.name, "task_count": plan.task_count, **plan.stored._asdict()}
    connection.execute(insert(plans).values(id=plan_id, parent=parent, created_at=Now(), **values))
    return plan_id


def _insert_job(connection: Connection, plan_id: str, job: NewJob) -> str:
    job_id = new_id("job")
    options = job.options.model_dump(mode="json")
    values = {"status": "queued", "options": options, "precedence": PRECEDENCE[job.options.priority]}
    connection.execute(insert(jobs).values(id=job_id, plan=plan_id, created_at=Now(), **values))
    if job.baseline is not None:
        connection.execute(insert(schedules).values(job=job_id, role="baseline", **job.baseline._asdict()))
    return job_id
