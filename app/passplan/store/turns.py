"""Which change is accepted, and which has the next turn.

A network applies one change at a time. A change waits for the earlier ones of its own key, and for those of
operators. Beyond that, facts go first, and keys take turns. Nothing waits for a dry run.
"""

from enum import IntEnum
from functools import cache

from sqlalchemy import ColumnElement, Connection, Select, case, exists, func, or_, select, update

from passplan.network.requests import Caller, NetworkChanges, Request
from passplan.settings import variable
from passplan.store.database import Database, Now
from passplan.store.errors import QueueFullError
from passplan.store.records import LIVE
from passplan.store.tables import changes

# So that one station cannot keep every worker to itself. Its further facts take turns with other changes.
STATION_CHANGES_A_MINUTE = 60
_CROWDED_S = 2  # So long after another key's change, its next one is expected.
_FACTS = {
    "add_outages",
    "end_outages",
    "failed_contacts",
    "succeeded_contacts",
    "confirm_contacts",
    "reject_contacts",
    "note",
}


class Precedence(IntEnum):
    """This is a stored format."""

    FACTS = 0  # Outages and failures, and nothing else.
    BEFORE_FACTS = 1  # It has facts among other things, or facts must wait for it.
    ORDINARY = 2


def precedence_of(request: Request, asked: NetworkChanges) -> Precedence:
    if request.dry_run or not (asked.add_outages or asked.failed_contacts or asked.reject_contacts):
        return Precedence.ORDINARY
    if request.caller.role == "mission":  # Or it could have the changes of others start again, over and over.
        return Precedence.ORDINARY
    is_quick = request.time_limit_s is None and request.stability == "high"
    return Precedence.FACTS if is_quick and _FACTS.issuperset(asked.given) else Precedence.BEFORE_FACTS


def check_room(connection: Connection, caller: Caller, max_queued: int) -> None:
    queued = changes.c.status == "queued"
    if caller.caps:
        share = min(caller.caps.waiting_changes, max(1, max_queued // 2))
        if _count(connection, queued, changes.c.caller == caller.id) >= share:
            raise QueueFullError(f"This key has its share of the queue: {share:,} waiting changes.")
    if _count(connection, queued) >= max_queued:
        limit = f"{max_queued:,} waiting changes ({variable('max_queued_jobs')})"
        raise QueueFullError(f"The queue is full: the limit is {limit}.")


def within_rate(connection: Connection, caller: Caller, wanted: Precedence) -> Precedence:
    if caller.role == "operator" or wanted == Precedence.ORDINARY:
        return wanted
    own = changes.c.caller == caller.id
    recent = _count(connection, own, changes.c.started_at > Now() - 60)
    waiting = _count(connection, own, changes.c.status == "queued")
    return wanted if recent + waiting < STATION_CHANGES_A_MINUTE else Precedence.ORDINARY


def make_way(connection: Connection, network_id: str, caller: Caller) -> None:
    """For new facts. What they must wait for is hurried, and any other running change starts again."""
    ordinary = update(changes).where(
        changes.c.network == network_id, ~changes.c.is_dry_run, changes.c.precedence == Precedence.ORDINARY
    )
    is_awaited = changes.c.status.in_(LIVE) & (changes.c.is_by_operator | (changes.c.caller == caller.id))
    connection.execute(ordinary.where(is_awaited).values(precedence=Precedence.BEFORE_FACTS))
    connection.execute(ordinary.where(changes.c.status == "running").values(status="queued"))


def has_waiting_facts(database: Database, network_id: str) -> bool:
    pressing = exists().where(
        changes.c.status == "queued",
        changes.c.network == network_id,
        changes.c.precedence < Precedence.ORDINARY,
    )
    with database.read() as connection:
        return bool(connection.scalar(select(pressing)))


def count_ready(database: Database, for_s: float = 0, above: Precedence | None = None) -> int:
    """Those whose turn it is in their networks, and that have been queued for this long."""
    with database.read() as connection:
        return connection.execute(_counting_ready(for_s, above)).scalar_one()


@cache  # A busy worker asks many times a second, and building the query costs more than running it.
def _counting_ready(for_s: float, above: Precedence | None) -> Select[int]:
    ready = _ready(above).where(changes.c.created_at <= Now() - for_s).subquery()
    return select(func.count()).select_from(ready)


def next_change(connection: Connection, above: Precedence | None) -> str | None:
    """Of equal precedence, that whose key has waited longest since its last turn."""
    earlier = changes.alias()
    last_turn = select(func.max(earlier.c.started_at)).where(earlier.c.caller == changes.c.caller)
    served_at = func.coalesce(last_turn.scalar_subquery(), 0)
    waiting_since = case((served_at > changes.c.created_at, served_at), else_=changes.c.created_at)
    return connection.scalar(
        _ready(above).order_by(changes.c.precedence, waiting_since, changes.c.serial).limit(1)
    )


def is_crowded(connection: Connection, caller_id: str) -> bool:
    is_recent = changes.c.status.in_(("applied", "tried")) & (changes.c.finished_at > Now() - _CROWDED_S)
    others = (
        exists().where(which, changes.c.caller != caller_id)
        for which in (changes.c.status.in_(LIVE), is_recent)
    )
    return bool(connection.scalar(select(or_(*others))))


@cache
def _ready(above: Precedence | None) -> Select[str]:
    other = changes.alias()
    in_network = exists().where(other.c.network == changes.c.network, ~other.c.is_dry_run)
    is_busy = in_network.where(other.c.status == "running")
    is_preceded = in_network.where(
        other.c.status.in_(LIVE),
        other.c.serial < changes.c.serial,
        or_(other.c.is_by_operator, other.c.caller == changes.c.caller),
    )
    ready = select(changes.c.id).where(
        changes.c.status == "queued", ~is_preceded, changes.c.is_dry_run | ~is_busy
    )
    return ready if above is None else ready.where(changes.c.precedence < above)


def _count(connection: Connection, *which: ColumnElement[bool]) -> int:
    return connection.execute(select(func.count()).where(*which)).scalar_one()
