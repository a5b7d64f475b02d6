"""Which process deals with which provider's station. Only the latest claim of a rental may write."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, case, select, true, update
from sqlalchemy.dialects import postgresql, sqlite

from passplan.domain.errors import PassplanError
from passplan.domain.plan.model import Provider, Station
from passplan.network.providers.rentals import Memory, Rental, key_of
from passplan.store.conditions import Mark
from passplan.store.database import Database, Now
from passplan.store.tables import networks, rentals, upkeep

NEVER = 1e12


class LostClaimError(PassplanError):
    """Another process has taken the rental over, or its network is deleted."""


class Claim(NamedTuple):
    network: str
    attempt: int
    rental: Rental

    @property
    def holds(self) -> ColumnElement[bool]:
        is_own = (rentals.c.network == self.network) & (rentals.c.key == self.rental.key)
        return is_own & (rentals.c.attempts == self.attempt)


class Present(NamedTuple):
    """How things stood inside one transaction."""

    in_force: Mark
    rental: Rental
    now: float


def set_stations(connection: Connection, network_id: str, stations: Sequence[Station]) -> None:
    """With each revision, so that every rental of the network is due. Those that it lacks are retired."""
    sooner = case((rentals.c.due_at < Now(), rentals.c.due_at), else_=Now())
    connection.execute(
        update(rentals).where(rentals.c.network == network_id).values(is_retired=True, due_at=sooner)
    )
    insert = (sqlite if connection.dialect.name == "sqlite" else postgresql).insert(rentals)
    for station in stations:
        assert station.provider
        latest = {"provider": station.provider.model_dump(), "is_retired": False}
        row = insert.values(
            network=network_id, key=key_of(station), station=station.id, due_at=Now(), **latest
        )
        connection.execute(row.on_conflict_do_update(index_elements=["network", "key"], set_=latest))


def _rental(row: Any) -> Rental:
    provider, memory = Provider.model_validate(row.provider), Memory.model_validate(row.memory or {})
    return Rental(row.key, row.station, provider, row.is_retired, max(row.due_at, row.retry_at), memory)


def of_networks(connection: Connection, network_ids: Collection[str] | None) -> Iterator[tuple[str, Rental]]:
    """Without `network_ids`, those of all networks."""
    wanted = true() if network_ids is None else rentals.c.network.in_(network_ids)
    for row in connection.execute(select(rentals).where(wanted).order_by(rentals.c.station, rentals.c.key)):
        yield row.network, _rental(row)


def claim_next(database: Database, lease_s: float) -> Claim | None:
    is_free = (rentals.c.retry_at <= Now()) & (rentals.c.lease_expires_at <= Now())
    is_due = (rentals.c.due_at <= Now()) & is_free
    query = select(rentals.c.network, rentals.c.key).where(is_due).order_by(rentals.c.due_at).limit(1)
    with database.read() as connection:  # Reading takes no lock.
        if (due := connection.execute(query).first()) is None:
            return None
    start = update(rentals).where(rentals.c.network == due.network, rentals.c.key == due.key, is_due)
    start = start.values(attempts=rentals.c.attempts + 1, lease_expires_at=Now() + lease_s)
    with database.write() as connection:
        row = connection.execute(start.returning(rentals)).first()
    return row and Claim(row.network, row.attempts, _rental(row))


def renew(database: Database, claim: Claim, lease_s: float) -> None:
    with database.write() as connection:
        is_held = claim.holds & (rentals.c.lease_expires_at > 0)
        connection.execute(update(rentals).where(is_held).values(lease_expires_at=Now() + lease_s))


@contextmanager
def holding(database: Database, claim: Claim) -> Iterator[tuple[Connection, Present]]:
    """An exclusive transaction, in which the claim holds and the network gets no revision."""
    in_force = select(networks.c.id, networks.c.revision, networks.c.stamp).where(
        networks.c.id == claim.network
    )
    with database.write(exclusive=True) as connection:
        # The network first, as a revision and a delete lock in that order.
        network = connection.execute(in_force.with_for_update(key_share=True)).first()
        row = connection.execute(
            select(rentals, Now().label("now")).where(claim.holds).with_for_update()
        ).first()
        if network is None or row is None:
            raise LostClaimError
        yield connection, Present(Mark(*network), _rental(row)._replace(memory=claim.rental.memory), row.now)


def remember(connection: Connection, claim: Claim) -> None:
    memory = claim.rental.memory.model_dump(mode="json")
    connection.execute(update(rentals).where(claim.holds).values(memory=memory))


def release(connection: Connection, claim: Claim, due_at: float, retry_at: float) -> None:
    remember(connection, claim)
    connection.execute(
        update(rentals).where(claim.holds).values(due_at=due_at, retry_at=retry_at, lease_expires_at=0)
    )
    # The rental's alerts may have changed.
    connection.execute(update(upkeep).where(upkeep.c.network == claim.network).values(look_at=0))
