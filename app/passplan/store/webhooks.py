"""Webhooks. Each is a place in its network's revisions, which `deliveries` moves on."""

import base64
import secrets
from typing import Any, Literal

from pydantic import BaseModel, Field, computed_field
from sqlalchemy import ColumnElement, Connection, Row, delete, func, insert, select, true, update

from passplan.network.permissions import ForbiddenError
from passplan.network.requests import Caller
from passplan.store import rows
from passplan.store.columns import new_id
from passplan.store.conditions import Conditions
from passplan.store.database import Database, Now
from passplan.store.errors import ConflictError, NotFoundError
from passplan.store.networks import hold, through_time
from passplan.store.records import Moment, Page
from passplan.store.repeats import Once
from passplan.store.tables import keys, networks, webhooks

# Of the operators' webhooks. Each mission has a cap of its own, so none crowds out another.
MOST_FOR_A_NETWORK = 200
SECRET_PREFIX = "whsec_"
NOBODY = 0  # In `turn`, while no process delivers for it.

Payload = Literal["events", "notice"]


class Webhook(BaseModel):
    id: str
    url: str = Field(description="A viewer gets only its scheme, host and port.")
    station: list[str]
    satellite: list[str]
    mission: list[str]
    owner: str | None = Field(description="The id of the mission's key that has it. Null for an operator's.")
    payload: Payload
    alerts: bool | None
    delivered_through: int = Field(description="It has had all that it needs of the revisions up to this.")
    failures: int = Field(description="Attempts that have failed since the last delivery.")
    last_error: str | None
    next_attempt_at: Moment = Field(description="No attempt starts before this.")
    disabled_at: Moment | None = Field(description="After a 410, or a week of failures. `enable` resumes it.")
    created_at: Moment

    @computed_field  # type: ignore[prop-decorator]
    @property
    def is_failing(self) -> bool:
        return self.failures > 0


def _new_secret() -> str:
    return SECRET_PREFIX + base64.b64encode(secrets.token_bytes(32)).decode()


def _seen_by(caller: Caller) -> ColumnElement[bool]:
    """A mission has the webhooks of all its keys, and none that an operator made for it."""
    if caller.sees_all:
        return true()
    return webhooks.c.owner.in_(
        select(keys.c.id).where(keys.c.role == "mission", keys.c.mission == caller.mission)
    )


def add(
    database: Database,
    caller: Caller,
    network_id: str,
    wanted: dict[str, Any],
    conditions: Conditions,
    once: Once,
) -> tuple[Webhook, str]:
    """`wanted` has its URL, its filters and its payload."""
    row: dict[str, Any] = {
        "id": new_id("hook"),
        "network": network_id,
        "secret": _new_secret(),
        **wanted,
        **once.columns,
    }
    with database.write() as connection:
        in_force = hold(connection, network_id, Conditions())
        if earlier := once.earlier(connection, webhooks):
            return rows.one(connection, webhooks, Webhook, earlier.id), earlier.secret
        through_time(connection, in_force, conditions).check(in_force)
        _check_room(connection, caller, network_id)
        row["owner"] = None if caller.sees_all else _held_key(connection, caller)
        row |= {"delivered_through": in_force.number, "next_attempt_at": Now(), "created_at": Now()}
        row["news_through"] = (
            select(networks.c.news_count).where(networks.c.id == network_id).scalar_subquery()
        )
        connection.execute(insert(webhooks).values(row))
        return rows.one(connection, webhooks, Webhook, row["id"]), row["secret"]


def _held_key(connection: Connection, caller: Caller) -> str:
    """A key may be revoked while its request is on the way, and must then leave no webhook behind."""
    query = select(keys.c.id).where(keys.c.id == caller.id, keys.c.revoked_at.is_(None))
    if connection.scalar(query.with_for_update(read=True)) is None:
        raise ForbiddenError("This key has been revoked.")
    return caller.id


def _check_room(connection: Connection, caller: Caller, network_id: str) -> None:
    own = webhooks.c.owner.is_(None) if caller.sees_all else _seen_by(caller)
    count = connection.execute(select(func.count()).where(webhooks.c.network == network_id, own)).scalar_one()
    if caller.caps and count >= caller.caps.webhooks:
        allowed = f"this key's cap `webhooks` is {caller.caps.webhooks}"
        raise ForbiddenError(
            f"Your mission has {count} webhooks here, and {allowed}. An operator can raise it."
        )
    if caller.sees_all and count >= MOST_FOR_A_NETWORK:
        raise ConflictError(f"A network has at most {MOST_FOR_A_NETWORK} webhooks. Delete one first.")


def page(
    database: Database, caller: Caller, network_id: str, *, limit: int, cursor: str | None
) -> Page[Webhook]:
    among = [webhooks.c.network == network_id, _seen_by(caller)]
    with database.read() as connection:
        return rows.page(connection, webhooks, Webhook, among, limit, cursor)


def remove(
    database: Database, caller: Caller, network_id: str, webhook_id: str, conditions: Conditions
) -> None:
    with database.write() as connection:
        _held(connection, caller, network_id, webhook_id, conditions)
        connection.execute(delete(webhooks).where(webhooks.c.id == webhook_id))


def enable(
    database: Database, caller: Caller, network_id: str, webhook_id: str, conditions: Conditions
) -> Webhook:
    """One that is being delivered for is left as it is."""
    afresh = {"disabled_at": None, "failing_since": None, "failures": 0, "next_attempt_at": Now()}
    with database.write() as connection:
        _held(connection, caller, network_id, webhook_id, conditions)
        connection.execute(
            update(webhooks).where(webhooks.c.id == webhook_id, webhooks.c.turn == NOBODY).values(afresh)
        )
        return rows.one(connection, webhooks, Webhook, webhook_id)


def rotate(
    database: Database,
    caller: Caller,
    network_id: str,
    webhook_id: str,
    overlap_s: int,
    conditions: Conditions,
    once: Once,
) -> tuple[Webhook, str]:
    """The secret that it had goes on signing beside the new one, for `overlap_s`.

    A mission's webhook passes to the key that rotates it, so that it can outlast its first key.
    """
    digest = once.columns.get("key_digest")
    with database.write() as connection:
        row = _held(connection, caller, network_id, webhook_id, conditions)
        secret = row.secret
        if digest is None or digest != row.rotation_digest:
            secret = _new_secret()
            old = {"old_secret": row.secret, "old_secret_until": Now() + overlap_s}
            owner = row.owner if caller.sees_all else _held_key(connection, caller)
            rotating = update(webhooks).where(webhooks.c.id == webhook_id)
            connection.execute(rotating.values(secret=secret, rotation_digest=digest, owner=owner, **old))
        return rows.one(connection, webhooks, Webhook, webhook_id), secret


def _held(
    connection: Connection, caller: Caller, network_id: str, webhook_id: str, conditions: Conditions
) -> Row[Any]:
    hold(connection, network_id, conditions)
    query = select(webhooks).where(
        webhooks.c.id == webhook_id, webhooks.c.network == network_id, _seen_by(caller)
    )
    if (row := connection.execute(query).first()) is None:
        raise NotFoundError("webhook", webhook_id)
    return row
