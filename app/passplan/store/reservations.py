"""Each network's reservations. They are kept until the network is deleted, as its log is."""

from collections.abc import Iterable
from typing import NamedTuple

from pydantic import BaseModel, Field, field_validator
from sqlalchemy import ColumnElement, Connection, case, delete, func, insert, select, update

from passplan.domain.plan.goals import COST_UNITS
from passplan.domain.times import Time
from passplan.network.providers.agenda import CostLimit
from passplan.network.providers.rentals import Rental
from passplan.network.providers.reservations import STANDING, UNDECIDED, Reservation, Status
from passplan.network.providers.terms import described
from passplan.store import rows
from passplan.store.database import Database, Now
from passplan.store.records import Moment, Page
from passplan.store.rentals import Claim, of_networks
from passplan.store.tables import reservations

_COLUMNS = [reservations.c[name] for name in Reservation._fields]
_IS_TO_COME = reservations.c.status.in_(STANDING) & (reservations.c.end > Now())


class ReservationRow(BaseModel):
    id: str
    station: str
    task: str | None = Field(description="Null if it is ours by its label, but was not in the database.")
    satellite: str
    start: Time
    end: Time
    status: Status
    reference: str | None = Field(description="The provider's id of it.")
    cost: float = Field(
        description="What the provider bills for it, by the antenna's prices when it was asked."
    )
    detail: str
    asked_at: Moment

    @field_validator("cost", mode="before")
    @classmethod
    def _as_money(cls, cost: int) -> float:
        return round(cost / COST_UNITS, 4)


class Spent(NamedTuple):
    """In `COST_UNITS`."""

    certainly: int
    at_most: int  # If every request that is undecided is accepted.


def _of(claim: Claim) -> ColumnElement[bool]:
    return (reservations.c.network == claim.network) & (reservations.c.rental == claim.rental.key)


def current(connection: Connection, claim: Claim, since: float) -> list[Reservation]:
    """Those that stand, and all others that end after this time."""
    is_current = reservations.c.status.in_(STANDING) | (reservations.c.end >= int(since))
    query = select(*_COLUMNS).where(_of(claim), is_current).order_by(reservations.c.serial)
    return [Reservation(*row) for row in connection.execute(query)]


def add(connection: Connection, claim: Claim, record: Reservation) -> None:
    provider = claim.rental.provider
    whose = {"network": claim.network, "rental": claim.rental.key, "station": claim.rental.station}
    account = f"{provider.kind} {described(provider).account}"
    connection.execute(insert(reservations).values(account=account, **whose, **record._asdict()))


def write(connection: Connection, records: Iterable[Reservation]) -> None:
    for record in records:
        connection.execute(
            update(reservations).where(reservations.c.id == record.id).values(record._asdict())
        )


def forget(connection: Connection, record: Reservation) -> None:
    """For a request that certainly never arrived."""
    connection.execute(delete(reservations).where(reservations.c.id == record.id))


def spent(connection: Connection, network_id: str, limit: CostLimit) -> Spent:
    certain = case((reservations.c.status.in_(UNDECIDED), 0), else_=reservations.c.cost)
    sums = (func.coalesce(func.sum(each), 0) for each in (certain, reservations.c.cost))
    is_in_period = (reservations.c.start >= limit.start) & (reservations.c.start < limit.end)
    query = select(*sums).where(reservations.c.network == network_id, is_in_period)
    if limit.stations is not None:
        query = query.where(reservations.c.station.in_(limit.stations))
    return Spent(*map(int, connection.execute(query).one()))


def booked_ahead(connection: Connection, claim: Claim) -> tuple[int, int]:
    """The contacts and the seconds that count for the account's quotas, in all networks."""
    provider = claim.rental.provider
    query = select(func.count(), func.coalesce(func.sum(reservations.c.end - reservations.c.start), 0))
    query = query.where(
        reservations.c.account == f"{provider.kind} {described(provider).account}", _IS_TO_COME
    )
    count, total_s = connection.execute(query).one()
    return count, int(total_s)


def count_to_come(connection: Connection, network_id: str) -> int:
    """Those that the network could still cancel."""
    is_ours = (
        (reservations.c.network == network_id) & reservations.c.may_cancel & reservations.c.task.is_not(None)
    )
    return connection.execute(select(func.count()).where(is_ours, _IS_TO_COME)).scalar_one()


def rentals_with_costs(database: Database, network_id: str) -> list[tuple[Rental, float]]:
    query = select(reservations.c.rental, func.sum(reservations.c.cost)).where(
        reservations.c.network == network_id
    )
    with database.read() as connection:
        costs = {key: int(cost) for key, cost in connection.execute(query.group_by(reservations.c.rental))}
        own = [rental for _, rental in of_networks(connection, [network_id])]
    return [(rental, round(costs.get(rental.key, 0) / COST_UNITS, 4)) for rental in own]


def page(
    database: Database,
    network_id: str,
    span: tuple[int | None, int | None],
    station: str | None,
    limit: int,
    cursor: str | None,
) -> Page[ReservationRow]:
    start, end = span
    wanted = [reservations.c.network == network_id]
    if start is not None:
        wanted.append(reservations.c.start >= start)
    if end is not None:
        wanted.append(reservations.c.start < end)
    if station is not None:
        wanted.append(reservations.c.station == station)
    with database.read() as connection:
        return rows.page(connection, reservations, ReservationRow, wanted, limit, cursor)
