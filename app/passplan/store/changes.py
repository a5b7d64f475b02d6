"""A change's state machine. `turns` says which change is next.

    queued --claim--> running --finish--> applied, or tried if it is a dry run
        ^                | |-----fail---> failed
        '---take back----' '--take back-> failed on the third crash

A change that has not ended can be cancelled. A revision is stored in the transaction that ends its
change, and only by the latest claim.
"""

from collections.abc import Collection
from typing import Any, Literal, NamedTuple

from pydantic import BaseModel
from sqlalchemy import ColumnElement, Connection, case, delete, exists, func, insert, select, update

from passplan.domain.errors import Fault
from passplan.network.requests import ITSELF, Caller, Request
from passplan.store import new_revisions, turns
from passplan.store.columns import new_id
from passplan.store.conditions import Conditions, Mark
from passplan.store.counters import CHANGE_SECONDS, CHANGES, Tally
from passplan.store.database import Database, Now
from passplan.store.documents import Stored
from passplan.store.errors import ConflictError, NotFoundError
from passplan.store.jobs import Backlog
from passplan.store.lifecycle import MAX_CRASHES, WORKER_LOST
from passplan.store.networks import hold, through_time
from passplan.store.new_revisions import NewRevision
from passplan.store.records import LIVE, FailureCode
from passplan.store.submissions import Idempotency, check_same_request
from passplan.store.tables import changes, networks, revisions
from passplan.store.turns import Precedence

_UNAPPLIED = ("tried", "failed", "cancelled")
ENDED = ("applied", *_UNAPPLIED)
UNAPPLIED_KEPT_S = 86_400
_PURGE_BATCH = 500


class Refusal(BaseModel):
    code: Literal[FailureCode, "forbidden", "precondition_failed", "not_found", "cancelled"]
    message: str
    errors: list[Fault] = []


class Change(NamedTuple):
    id: str
    network: str
    name: str  # The network's.
    status: str
    caller: str
    revision: int | None  # That which it made, or else that which was in force.
    error: Refusal | None
    tried: Stored | None


class Claim(NamedTuple):
    change: str
    attempt: int
    is_last_chance: bool  # One more crash would fail it.
    precedence: Precedence
    is_crowded: bool  # Other keys are sending changes too.
    in_force: Mark
    name: str  # The network's.
    snapshot: int
    room_bytes: int
    clock_s: float
    request: Request
    document: Stored

    @property
    def holds(self) -> ColumnElement[bool]:
        return (
            (changes.c.id == self.change)
            & (changes.c.attempts == self.attempt)
            & (changes.c.status == "running")
        )


class NewChange(NamedTuple):
    request: Request
    document: Stored
    precedence: Precedence = Precedence.ORDINARY


def check_room(database: Database, caller: Caller, max_queued: int) -> None:
    with database.read() as connection:
        turns.check_room(connection, caller, max_queued)


def submit(
    database: Database, name: str, new: NewChange, once: Idempotency | None, max_queued: int
) -> Change:
    """Facts are never refused for want of room."""
    request, caller = new.request, new.request.caller
    with database.write(exclusive=True) as connection:  # So that serials are in the order of their commits.
        if earlier := _made_earlier(connection, once):
            return earlier
        if new.precedence == Precedence.ORDINARY:
            turns.check_room(connection, caller, max_queued)
        named = select(networks.c.id).where(networks.c.name == name)
        network_id = connection.scalar(named.with_for_update(read=True, key_share=True))  # Against a delete.
        if network_id is None:
            if request.kind != "plan":
                raise NotFoundError("network", name)
            network_id, blank = new_id("net"), {"revision": 0, "oldest_revision": 1, "lead_s": 0, "now": 0}
            connection.execute(
                insert(networks).values(id=network_id, name=name, created_at=Now(), updated_at=Now(), **blank)
            )
        precedence = turns.within_rate(connection, caller, new.precedence)
        if precedence < Precedence.ORDINARY:
            turns.make_way(connection, network_id, caller)
        change_id = queue(connection, network_id, new._replace(precedence=precedence), once)
        return Change(change_id, network_id, name, "queued", caller.id, None, None, None)


def queue(connection: Connection, network_id: str, new: NewChange, once: Idempotency | None) -> str:
    """In an exclusive transaction."""
    caller = new.request.caller
    row: dict[str, Any] = {
        "id": new_id("change"),
        "network": network_id,
        "status": "queued",
        "caller": caller.id,
        "precedence": new.precedence,
        "is_by_operator": caller.role == "operator" and caller != ITSELF,  # Nothing waits for its own.
        "is_dry_run": new.request.dry_run,
        **new.document._asdict(),
        **(once._asdict() if once else {}),
    }
    connection.execute(insert(changes).values(request=new.request.model_dump(), created_at=Now(), **row))
    return row["id"]


def _made_earlier(connection: Connection, once: Idempotency | None) -> Change | None:
    if once is None:
        return None
    row = connection.execute(
        select(changes.c.id, changes.c.request_digest).where(changes.c.key_digest == once.key_digest)
    ).first()
    if row is None:
        return None
    check_same_request(once, row.request_digest)
    return _get(connection, row.id)


def get(database: Database, change_id: str) -> Change:
    with database.read() as connection:
        return _get(connection, change_id)


def _get(connection: Connection, change_id: str) -> Change:
    tried = case((changes.c.status == "tried", changes.c.document))
    columns = (
        changes.c[name] for name in ("network", "status", "caller", "revision", "error", "format_version")
    )
    query = select(*columns, networks.c.name, tried.label("tried")).join(networks)
    if (row := connection.execute(query.where(changes.c.id == change_id)).first()) is None:
        raise NotFoundError("change", change_id)
    return Change(
        change_id,
        row.network,
        row.name,
        row.status,
        row.caller,
        row.revision,
        row.error and Refusal.model_validate(row.error),
        row.tried and Stored(row.format_version, row.tried),
    )


def live_among(database: Database, change_ids: Collection[str]) -> set[str]:
    with database.read() as connection:
        return set(
            connection.scalars(
                select(changes.c.id).where(changes.c.id.in_(change_ids), changes.c.status.in_(LIVE))
            )
        )


def backlog(database: Database) -> Backlog:
    query = select(func.count(), func.coalesce(Now() - func.min(changes.c.created_at), 0))
    with database.read() as connection:
        return Backlog(*connection.execute(query.where(changes.c.status.in_(LIVE))).one())


def claim_next(
    database: Database, worker: str, lease_s: float, above: Precedence | None = None
) -> Claim | None:
    if not turns.count_ready(database, above=above):  # Reading takes no lock.
        return None
    with database.write(exclusive=True) as connection:  # So that no network gets two changes at once.
        start = update(changes).where(
            changes.c.id == turns.next_change(connection, above), changes.c.status == "queued"
        )
        start = start.values(status="running", attempts=changes.c.attempts + 1, worker=worker)
        start = start.values(started_at=Now(), lease_expires_at=Now() + lease_s)
        if (row := connection.execute(start.returning(changes)).first()) is None:
            return None
        latest = (revisions.c.network == networks.c.id) & (revisions.c.number == networks.c.revision)
        about_chain = (func.coalesce(revisions.c[name], 0) for name in ("snapshot", "room_bytes"))
        query = select(networks.c.name, networks.c.revision, networks.c.stamp, *about_chain, Now())
        found: Any = connection.execute(
            query.outerjoin(revisions, latest).where(networks.c.id == row.network)
        ).one()
        name, revision, stamp, snapshot, room_bytes, clock_s = found
        in_force, request = Mark(row.network, revision, stamp), Request.model_validate(row.request)
        if request.if_match:
            request.if_match = list(
                through_time(connection, in_force, Conditions(request.if_match)).if_match or ()
            )
        return Claim(
            row.id,
            row.attempts,
            row.crashes >= MAX_CRASHES - 1,
            Precedence(row.precedence),
            row.precedence == Precedence.FACTS and turns.is_crowded(connection, row.caller),
            in_force,
            name,
            snapshot,
            room_bytes,
            clock_s,
            request,
            Stored(row.format_version, row.document),
        )


def renew(database: Database, claim: Claim, lease_s: float) -> bool:
    with database.write() as connection:
        return bool(
            connection.execute(
                update(changes).where(claim.holds).values(lease_expires_at=Now() + lease_s)
            ).rowcount
        )


def finish(database: Database, claim: Claim, new: NewRevision) -> bool:
    """False, with nothing stored, if the claim no longer holds."""
    network_id, number, _ = new.mark
    with database.write() as connection:
        # The network first, as deleting it locks in that order.
        connection.execute(
            select(networks.c.id).where(networks.c.id == network_id).with_for_update(key_share=True)
        )
        if not _end(connection, claim.holds, "applied", revision=number):
            return False
        new_revisions.put_in_force(connection, new, claim.request)
        return True


def finish_dry_run(database: Database, claim: Claim, revision: Stored) -> bool:
    with database.write() as connection:
        return _end(connection, claim.holds, "tried", revision=claim.in_force.number, **revision._asdict())


def fail(database: Database, claim: Claim, refusal: Refusal) -> bool:
    with database.write() as connection:
        return _end(
            connection,
            claim.holds,
            "failed",
            revision=claim.in_force.number,
            error=refusal.model_dump(mode="json"),
        )


def cancel(database: Database, network_id: str, change_id: str, conditions: Conditions) -> None:
    refusal = Refusal(code="cancelled", message="The change was cancelled, and nothing of it was applied.")
    is_live = (changes.c.id == change_id) & changes.c.status.in_(LIVE)
    with database.write() as connection:
        hold(connection, network_id, conditions)
        _end(connection, is_live, "cancelled", error=refusal.model_dump())
        if (status := _get(connection, change_id).status) != "cancelled":
            raise ConflictError(f"The change has ended already, as {status}.")


def _end(connection: Connection, which: ColumnElement[bool], status: str, **values: Any) -> bool:
    values = {"request": None, "document": None, "lease_expires_at": None, **values}
    if status != "applied":  # It made nothing, so its key may be used again.
        values["key_digest"] = None
    ending = update(changes).where(which).values(status=status, finished_at=Now(), **values)
    tally = Tally()
    ages_s = connection.scalars(ending.returning(changes.c.finished_at - changes.c.created_at)).all()
    for age_s in ages_s:
        tally.count(CHANGES, status)
        tally.observe(CHANGE_SECONDS, max(age_s, 0))
    tally.save(connection)
    return bool(ages_s)


def hand_back(database: Database, worker: str) -> int:
    with database.write() as connection:
        held = (changes.c.status == "running") & (changes.c.worker == worker)
        return connection.execute(update(changes).where(held).values(status="queued")).rowcount


def has_lease_ending(database: Database, within_s: float) -> bool:
    with database.read() as connection:
        return bool(connection.scalar(select(exists().where(_lease_ends_before(Now() + within_s)))))


def take_back_expired(database: Database, as_of: float) -> None:
    expired = _lease_ends_before(as_of)
    with database.write() as connection:
        again = update(changes).where(expired, changes.c.crashes < MAX_CRASHES - 1)
        connection.execute(again.values(status="queued", crashes=changes.c.crashes + 1))
        _end(connection, expired, "failed", error=WORKER_LOST.model_dump())


def _lease_ends_before(time: float | ColumnElement[float]) -> ColumnElement[bool]:
    return (changes.c.status == "running") & (changes.c.lease_expires_at < time)


def purge(database: Database, older_than_s: float | None) -> int:
    """Deletes a batch of the changes that made nothing a day ago, and of the others that are that old."""
    old = changes.c.status.in_(_UNAPPLIED) & (changes.c.finished_at < Now() - UNAPPLIED_KEPT_S)
    if older_than_s is not None:
        old |= changes.c.status.in_(ENDED) & (changes.c.finished_at < Now() - older_than_s)
    with database.read() as connection:
        batch = connection.scalars(select(changes.c.id).where(old).limit(_PURGE_BATCH)).all()
    if batch:
        with database.write() as connection:
            connection.execute(delete(changes).where(changes.c.id.in_(batch)))
    return len(batch)
