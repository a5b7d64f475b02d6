"""Each network's log. A row is written with the revision in which its contact began, failed or was cut."""

import hashlib
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, func, select, tuple_
from sqlalchemy.dialects import postgresql, sqlite

from passplan.domain.goals.accounts import Amounts
from passplan.network.log import Logged, Sums
from passplan.store.database import Database
from passplan.store.tables import log

CURSOR = r"^-?[0-9]{1,12}\.[0-9a-f]{32}$"
_MOST_SCANNED = 20_000  # For one page of a station's contacts.


class Wanted(NamedTuple):
    start: int | None = None
    end: int | None = None
    mission: str | None = None
    station: str | None = None

    def includes(self, contact: Logged) -> bool:
        return (
            (self.start is None or contact.start >= self.start)
            and (self.end is None or contact.start < self.end)
            and self.mission in (None, contact.mission)
            and any(self.station in (None, charge.station) for charge in contact.charges)
        )


def write(connection: Connection, network_id: str, contacts: Sequence[Logged]) -> None:
    if not contacts:
        return
    latest = {contact.key: contact for contact in contacts}
    insert = (sqlite if connection.dialect.name == "sqlite" else postgresql).insert(log)
    changing = {name: insert.excluded[name] for name in ("end", "cost", "outcome", "document")}
    connection.execute(
        insert.on_conflict_do_update(index_elements=list(log.primary_key), set_=changing),
        [_row(network_id, contact) for contact in latest.values()],
    )


def _row(network_id: str, contact: Logged) -> dict[str, Any]:
    columns = ("start", "end", "satellite", "mission", "station", "kind", "cost", "outcome")
    return {
        "network": network_id,
        "task_digest": _task_digest(contact),
        "document": contact._asdict(),
        **{name: getattr(contact, name) for name in columns},
    }


def _task_digest(contact: Logged) -> str:
    return hashlib.sha256(contact.task.encode()).hexdigest()[:32]


def cursor_of(contact: Logged) -> str:
    return f"{contact.start}.{_task_digest(contact)}"


def _position(cursor: str) -> tuple[int, str]:
    start, _, digest = cursor.partition(".")
    return int(start), digest


def following(contacts: Iterable[Logged], wanted: Wanted, cursor: str | None) -> list[Logged]:
    """As `page` would give these contacts if they were stored."""
    in_order = sorted((_position(cursor_of(each)), each) for each in filter(wanted.includes, contacts))
    return [contact for position, contact in in_order if cursor is None or position > _position(cursor)]


def _counted(network_id: str) -> ColumnElement[bool]:
    return (log.c.network == network_id) & (log.c.outcome != "failed")


def ending_between(database: Database, network_id: str, after: int, until: int) -> list[Logged]:
    query = select(log.c.document).where(_counted(network_id), log.c.end > after, log.c.end <= until)
    with database.read() as connection:
        return list(map(Logged.from_document, connection.scalars(query.order_by(log.c.start))))


def sums(database: Database, network_id: str, start: int, end: int) -> Sums:
    group = log.c.satellite, log.c.station, log.c.kind
    query = select(*group, func.count(), func.sum(log.c.end - log.c.start), func.sum(log.c.cost))
    query = query.where(_counted(network_id), log.c.start >= start, log.c.start < end).group_by(*group)
    with database.read() as connection:
        return {
            (satellite, station, kind): Amounts(*map(int, amounts))
            for satellite, station, kind, *amounts in connection.execute(query)
        }


def page(
    database: Database, network_id: str, wanted: Wanted, limit: int, cursor: str | None
) -> tuple[list[Logged], str | None]:
    """Oldest first, with the next cursor."""
    order = log.c.start, log.c.task_digest
    query = select(*order, log.c.document).where(log.c.network == network_id).order_by(*order)
    if wanted.start is not None:
        query = query.where(log.c.start >= wanted.start)
    if wanted.end is not None:
        query = query.where(log.c.start < wanted.end)
    if wanted.mission is not None:
        query = query.where(log.c.mission == wanted.mission)
    if cursor is not None:
        query = query.where(tuple_(*order) > _position(cursor))
    # An array reaches several stations, so only a contact's document says whether it is a station's.
    scanned = limit if wanted.station is None else _MOST_SCANNED
    found: list[Logged] = []
    with database.read() as connection:
        rows = connection.execute(query.limit(scanned + 1))
        for number, row in enumerate(rows):
            if len(found) == limit or number == scanned:
                return found, cursor
            contact, cursor = Logged.from_document(row.document), f"{row.start}.{row.task_digest}"
            if wanted.includes(contact):
                found.append(contact)
    return found, None
