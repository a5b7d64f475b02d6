"""Webhooks. Each is a place in its network's revisions, which moves on when one has been delivered."""

import base64
import secrets
from typing import NamedTuple

from pydantic import BaseModel, Field, computed_field
from sqlalchemy import ColumnElement, delete, func, insert, select, update

from passplan.network.views.view import EventFilters
from passplan.store import rows
from passplan.store.conditions import Conditions
from passplan.store.counters import DELIVERIES, Tally
from passplan.store.database import Database, Now
from passplan.store.errors import ConflictError, NotFoundError
from passplan.store.networks import hold
from passplan.store.records import Moment, Page
from passplan.store.repeats import Once
from passplan.store.tables import networks, new_id, webhooks

MOST_FOR_A_NETWORK = 200
SECRET_PREFIX = "whsec_"


class Webhook(BaseModel):
    id: str
    url: str
    station: list[str]
    satellite: list[str]
    mission: list[str]
    delivered_through: int = Field(description="It has had all that it needs of the revisions up to this.")
    failures: int = Field(description="Attempts that have failed since the last delivery.")
    last_error: str | None
    next_attempt_at: Moment = Field(description="No attempt starts before this.")
    created_at: Moment

    @computed_field  # type: ignore[prop-decorator]
    @property
    def is_failing(self) -> bool:
        return self.failures > 0


class Turn(NamedTuple):
    """One process's right to deliver for a webhook."""

    webhook: str
    number: int
    network: str
    url: str
    secret: str
    filters: EventFilters
    delivered_through: int
    failures: int

    @property
    def holds(self) -> ColumnElement[bool]:
        return (webhooks.c.id == self.webhook) & (webhooks.c.turn == self.number)


def add(
    database: Database, network_id: str, url: str, filters: EventFilters, conditions: Conditions, once: Once
) -> tuple[Webhook, str]:
    webhook_id, secret = new_id("hook"), SECRET_PREFIX + base64.b64encode(secrets.token_bytes(32)).decode()
    row = dict(zip(("station", "satellite", "mission"), filters, strict=True)) | once.columns
    with database.write() as connection:
        in_force = hold(connection, network_id, Conditions())
        if earlier := once.earlier(connection, webhooks):
            return rows.one(connection, webhooks, Webhook, earlier.id), earlier.secret
        conditions.check(in_force)
        count = connection.execute(select(func.count()).where(webhooks.c.network == network_id)).scalar_one()
        if count >= MOST_FOR_A_NETWORK:
            raise ConflictError(f"A network has at most {MOST_FOR_A_NETWORK} webhooks. Delete one first.")
        adding = insert(webhooks).values(id=webhook_id, network=network_id, url=url, secret=secret, **row)
        connection.execute(
            adding.values(delivered_through=in_force.number, next_attempt_at=Now(), created_at=Now())
        )
        return rows.one(connection, webhooks, Webhook, webhook_id), secret


def page(database: Database, network_id: str, *, limit: int, cursor: str | None) -> Page[Webhook]:
    with database.read() as connection:
        return rows.page(connection, webhooks, Webhook, [webhooks.c.network == network_id], limit, cursor)


def remove(database: Database, network_id: str, webhook_id: str, conditions: Conditions) -> None:
    which = (webhooks.c.id == webhook_id) & (webhooks.c.network == network_id)
    with database.write() as connection:
        hold(connection, network_id, conditions)
        if not connection.execute(delete(webhooks).where(which)).rowcount:
            raise NotFoundError("webhook", webhook_id)


def _behind() -> ColumnElement[int]:
    latest = select(networks.c.revision).where(networks.c.id == webhooks.c.network).scalar_subquery()
    return latest - webhooks.c.delivered_through


def backlog(database: Database) -> tuple[int, int]:
    """The revisions that webhooks are behind in all, and how many webhooks are failing."""
    query = select(func.coalesce(func.sum(_behind()), 0), func.count().filter(webhooks.c.failures > 0))
    with database.read() as connection:
        behind, failing = connection.execute(query.select_from(webhooks)).one()
    return int(behind), failing


def take_turns(database: Database, lease_s: float) -> list[Turn]:
    """For every webhook that is behind and due. Nobody else gets one until the lease ends."""
    due = select(webhooks.c.id).where(webhooks.c.next_attempt_at <= Now(), _behind() > 0)
    with database.read() as connection:
        if connection.scalar(due.limit(1)) is None:
            return []
    with database.write() as connection:
        due_ids = connection.scalars(due.with_for_update(skip_locked=True, of=webhooks)).all()
        taking = update(webhooks).where(webhooks.c.id.in_(due_ids))
        taking = taking.values(turn=webhooks.c.turn + 1, next_attempt_at=Now() + lease_s)
        return [
            Turn(
                r.id,
                r.turn,
                r.network,
                r.url,
                r.secret,
                EventFilters(r.station, r.satellite, r.mission),
                r.delivered_through,
                r.failures,
            )
            for r in connection.execute(taking.returning(webhooks))
        ]


def note(
    database: Database, turn: Turn, pause_s: float, outcome: str | None, error: str | None = None
) -> bool:
    """Stores how far the turn has got, and for how long nobody else is to try. False if it is over."""
    values = {"delivered_through": turn.delivered_through, "failures": turn.failures}
    noting = update(webhooks).where(turn.holds).values(next_attempt_at=Now() + pause_s, **values)
    with database.write() as connection:
        is_held = bool(connection.execute(noting.values(last_error=error) if outcome else noting).rowcount)
        tally = Tally()
        if outcome:
            tally.count(DELIVERIES, outcome)
        tally.save(connection)
    return is_held
