"""Reads jobs and their schedules. `lifecycle` changes them."""

from collections.abc import Collection
from typing import Literal, NamedTuple

from sqlalchemy import func, select, tuple_

from passplan.domain.errors import InvalidInputError, fault
from passplan.store import rows
from passplan.store.database import Database, Now
from passplan.store.documents import Stored
from passplan.store.errors import ConflictError, NotFoundError
from passplan.store.records import LIVE, Job, Page, Status
from passplan.store.tables import jobs, schedules


class Backlog(NamedTuple):
    jobs: int = 0
    oldest_age_s: float = 0


class Standing(NamedTuple):
    """Where a live job stands among the others."""

    is_paused: bool
    queued_ahead: int
    running: int


def get(database: Database, job_id: str) -> Job:
    with database.read() as connection:
        return rows.one(connection, jobs, Job, job_id)


def page(
    database: Database, *, plan: str | None, status: Collection[Status], limit: int, cursor: str | None
) -> Page[Job]:
    filters = [] if plan is None else [jobs.c.plan == plan]
    if status:
        filters.append(jobs.c.status.in_(set(status)))
    with database.read() as connection:
        return rows.page(connection, jobs, Job, filters, limit, cursor)


def live_among(database: Database, job_ids: Collection[str]) -> set[str]:
    with database.read() as connection:
        return set(
            connection.scalars(select(jobs.c.id).where(jobs.c.id.in_(job_ids), jobs.c.status.in_(LIVE)))
        )


def standings(database: Database, job_ids: Collection[str]) -> dict[str, Standing]:
    other = jobs.alias()
    is_ahead = tuple_(other.c.precedence, other.c.serial) < tuple_(jobs.c.precedence, jobs.c.serial)
    ahead = select(func.count()).where(other.c.status == "queued", is_ahead).scalar_subquery()
    running = select(func.count()).where(other.c.status == "running").scalar_subquery()
    query = select(jobs.c.id, jobs.c.is_paused, ahead, running).where(jobs.c.id.in_(job_ids))
    with database.read() as connection:
        return {job_id: Standing(*rest) for job_id, *rest in connection.execute(query)}


def backlog(database: Database, status: Status) -> Backlog:
    query = select(func.count(), func.coalesce(Now() - func.min(jobs.c.created_at), 0))
    with database.read() as connection:
        return Backlog(*connection.execute(query.where(jobs.c.status == status)).one())


def result(database: Database, job_id: str) -> Stored:
    if stored := _schedule(database, job_id, "result"):
        return stored
    job = get(database, job_id)
    if job.has_schedule:  # It ended between the two reads.
        return result(database, job_id)
    if job.status in LIVE:
        raise ConflictError(f"The job has no schedule yet: it is {job.status}.")
    why = f"it failed. {job.error.message}" if job.error else "it was cancelled before it had one."
    raise ConflictError(f"The job has no schedule: {why}")


def result_as_baseline(database: Database, job_id: str | None) -> Stored | None:
    try:
        return None if job_id is None else result(database, job_id)
    except (NotFoundError, ConflictError) as error:
        raise InvalidInputError([fault(["baseline_job"], job_id, str(error))]) from None


def baseline(database: Database, job_id: str) -> Stored | None:
    return _schedule(database, job_id, "baseline")


def _schedule(database: Database, job_id: str, role: Literal["result", "baseline"]) -> Stored | None:
    query = select(schedules.c.format_version, schedules.c.document)
    with database.read() as connection:
        row = connection.execute(query.where(schedules.c.job == job_id, schedules.c.role == role)).first()
    return None if row is None else Stored(*row)
