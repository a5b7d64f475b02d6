"""Reads all that decides what networks do by themselves, and which alerts they have."""

from collections import Counter, defaultdict
from collections.abc import Collection
from typing import Any

from sqlalchemy import ColumnElement, Connection, Table, exists, select, true

from passplan.network.alerts import Concern
from passplan.network.outlook import Outlook
from passplan.network.sources import Download
from passplan.network.upkeep import FAILING_AFTER, FailingWebhook, Memory, Situation, Subscription
from passplan.store import rentals
from passplan.store.database import Database, Now
from passplan.store.downloads import COLUMNS
from passplan.store.tables import downloads, orbits, sources, upkeep, webhooks

IS_FAILING = (webhooks.c.failures >= FAILING_AFTER) | webhooks.c.disabled_at.is_not(None)


def concerns(database: Database, network_ids: Collection[str] | None) -> dict[str, list[Concern]]:
    """As they are at this moment. Without `network_ids`, those of all networks."""
    with database.read() as connection:
        return {name: each.concerns() for name, each in read(connection, network_ids).items()}


def count_alerted(database: Database) -> Counter[str]:
    """For each code, the networks that have it."""
    return Counter(code for own in concerns(database, None).values() for code in {each.code for each in own})


def read(connection: Connection, network_ids: Collection[str] | None) -> dict[str, Situation]:
    """A network with no outlook yet is left out."""

    def wanted(table: Table) -> ColumnElement[bool]:
        return true() if network_ids is None else table.c.network.in_(network_ids)

    subscriptions = defaultdict(list)
    query: Any = select(sources.c.network, sources.c.set_at, *COLUMNS).join_from(sources, downloads)
    query = query.where(wanted(sources)).order_by(sources.c.url_digest)
    for network_id, set_at, *download in connection.execute(query):
        subscriptions[network_id].append(Subscription(set_at, Download(*download)))

    failing = defaultdict(list)
    query = select(webhooks.c.network, *(webhooks.c[name] for name in FailingWebhook._fields))
    query = query.where(wanted(webhooks), IS_FAILING).order_by(webhooks.c.serial)
    for network_id, *webhook in connection.execute(query):
        failing[network_id].append(FailingWebhook(*webhook))

    rented = defaultdict(list)
    for network_id, rental in rentals.of_networks(connection, network_ids):
        rented[network_id].append(rental)

    has_orbits = exists().where(orbits.c.network == upkeep.c.network).label("has_orbits")
    query = select(upkeep, has_orbits, Now().label("now")).where(
        wanted(upkeep), upkeep.c.outlook.is_not(None)
    )
    return {
        row.network: Situation(
            row.now,
            Outlook.from_document(row.outlook),
            Memory.model_validate(row.memory or {}),
            row.has_orbits,
            subscriptions[row.network],
            failing[row.network],
            rented[row.network],
        )
        for row in connection.execute(query)
    }
