"""Webhooks. Each is a place in its network's revisions, which `deliveries` moves on."""

import base64
import secrets
from typing import Any, Literal

from pydantic import BaseModel, Field, computed_field
from sqlalchemy import Connection, Row, delete, func, insert, select, update

from passplan.store import rows
from passplan.store.conditions import Conditions
from passplan.store.database import Database, Now
from passplan.store.errors import ConflictError, NotFoundError
from passplan.store.networks import hold, through_time
from passplan.store.records import Moment, Page
from passplan.store.repeats import Once
from passplan.store.tables import networks, new_id, webhooks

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


def add(
    database: Database, network_id: str, wanted: dict[str, Any], conditions: Conditions, once: Once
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
        count = connection.execute(select(func.count()).where(webhooks.c.network == network_id)).scalar_one()
        if count >= MOST_FOR_A_NETWORK:
            raise ConflictError(f"A network has at most {MOST_FOR_A_NETWORK} webhooks. Delete one first.")
        row |= {"delivered_through": in_force.number, "next_attempt_at": Now(), "created_at": Now()}
        row["news_through"] = (
            select(networks.c.news_count).where(networks.c.id == network_id).scalar_subquery()
        )
        connection.execute(insert(webhooks).values(row))
        return rows.one(connection, webhooks, Webhook, row["id"]), row["secret"]


def page(database: Database, network_id: str, *, limit: int, cursor: str | None) -> Page[Webhook]:
    with database.read() as connection:
        return rows.page(connection, webhooks, Webhook, [webhooks.c.network == network_id], limit, cursor)


def remove(database: Database, network_id: str, webhook_id: str, conditions: Conditions) -> None:
    with database.write() as connection:
        _held(connection, network_id, webhook_id, conditions)
        connection.execute(delete(webhooks).where(webhooks.c.id == webhook_id))


def enable(database: Database, network_id: str, webhook_id: str, conditions: Conditions) -> Webhook:
    """One that is being delivered for is left as it is."""
    afresh = {"disabled_at": None, "failing_since": None, "failures": 0, "next_attempt_at": Now()}
    with database.write() as connection:
        _held(connection, network_id, webhook_id, conditions)
        connection.execute(
            update(webhooks).where(webhooks.c.id == webhook_id, webhooks.c.turn == NOBODY).values(afresh)
        )
        return rows.one(connection, webhooks, Webhook, webhook_id)


def rotate(
    database: Database, network_id: str, webhook_id: str, overlap_s: int, conditions: Conditions, once: Once
) -> tuple[Webhook, str]:
    """The secret that it had goes on signing beside the new one, for `overlap_s`."""
    digest = once.columns.get("key_digest")
    with database.write() as connection:
        row = _held(connection, network_id, webhook_id, conditions)
        secret = row.secret
        if digest is None or digest != row.rotation_digest:
            secret = _new_secret()
            old = {"old_secret": row.secret, "old_secret_until": Now() + overlap_s}
            rotating = update(webhooks).where(webhooks.c.id == webhook_id)
            connection.execute(rotating.values(secret=secret, rotation_digest=digest, **old))
        return rows.one(connection, webhooks, Webhook, webhook_id), secret


def _held(connection: Connection, network_id: str, webhook_id: str, conditions: Conditions) -> Row[Any]:
    hold(connection, network_id, conditions)
    query = select(webhooks).where(webhooks.c.id == webhook_id, webhooks.c.network == network_id)
    if (row := connection.execute(query).first()) is None:
        raise NotFoundError("webhook", webhook_id)
    return row
