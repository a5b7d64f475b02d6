"""Stored plans. `submissions` adds them, and nothing changes them."""

from sqlalchemy import delete, exists, func, select

from passplan.store import rows
from passplan.store.database import Database, Now
from passplan.store.documents import NAME_CHARS, Stored
from passplan.store.errors import ConflictError, NotFoundError
from passplan.store.records import LIVE, Page, PlanSummary
from passplan.store.tables import jobs, plans

_PURGE_BATCH = 200


def get(database: Database, plan_id: str) -> PlanSummary:
    with database.read() as connection:
        return rows.one(connection, plans, PlanSummary, plan_id)


def page(
    database: Database, *, parent: str | None, name: str | None, limit: int, cursor: str | None
) -> Page[PlanSummary]:
    wanted = ((plans.c.parent, parent), (plans.c.name, name and name[:NAME_CHARS]))
    filters = [column == value for column, value in wanted if value is not None]
    with database.read() as connection:
        return rows.page(connection, plans, PlanSummary, filters, limit, cursor)


def load(database: Database, plan_id: str) -> Stored:
    with database.read() as connection:
        query = select(plans.c.format_version, plans.c.document).where(plans.c.id == plan_id)
        row = connection.execute(query).first()
    if row is None:
        raise NotFoundError("plan", plan_id)
    return Stored(*row)


def remove(database: Database, plan_id: str, *, force: bool) -> None:
    """Takes its jobs and schedules with it. A worker that is solving one finds its claim gone, and stops."""
    with database.write(exclusive=True) as connection:
        live = connection.scalar(select(func.count()).where(jobs.c.plan == plan_id, jobs.c.status.in_(LIVE)))
        if live and not force:
            raise ConflictError(
                f"The plan has {live} queued or running job(s). Cancel them first, or add ?force=true."
            )
        if not connection.execute(delete(plans).where(plans.c.id == plan_id)).rowcount:
            raise NotFoundError("plan", plan_id)


def purge(database: Database, older_than_s: float) -> int:
    """Deletes a batch of the jobs that ended that long ago, and of the old plans with no job left."""
    cutoff = Now() - older_than_s
    unused = ~exists().where(jobs.c.plan == plans.c.id)
    deleted = 0
    with database.write(exclusive=True) as connection:
        for table, old in (
            (jobs, jobs.c.finished_at < cutoff),
            (plans, (plans.c.created_at < cutoff) & unused),
        ):
            batch = connection.scalars(select(table.c.id).where(old).limit(_PURGE_BATCH)).all()
            deleted += connection.execute(delete(table).where(table.c.id.in_(batch))).rowcount
    return deleted
