"""Reads rows of a table as records: one by its id, or a page of them."""

from typing import Any

from sqlalchemy import ColumnElement, Connection, Select, Table, select

from passplan.store.errors import NotFoundError
from passplan.store.records import Item, Page


def _select(table: Table, record: type[Item]) -> Select[Any]:
    return select(table.c.serial, *(table.c[name] for name in record.model_fields if name in table.c))


def one(connection: Connection, table: Table, record: type[Item], id: str) -> Item:
    row = connection.execute(_select(table, record).where(table.c.id == id)).first()
    if row is None:
        raise NotFoundError(table.name.removesuffix("s"), id)
    return record.model_validate(row._asdict())


def page(
    connection: Connection,
    table: Table,
    record: type[Item],
    filters: list[ColumnElement[bool]],
    limit: int,
    cursor: str | None,
) -> Page[Item]:
    """Newest first. A cursor is the last serial seen, so rows that come and go do not shift pages."""
    query = _select(table, record).where(*filters).order_by(table.c.serial.desc()).limit(limit + 1)
    if cursor is not None:
        query = query.where(table.c.serial < int(cursor))
    rows = connection.execute(query).all()
    return Page(
        items=[record.model_validate(row._asdict()) for row in rows[:limit]],
        next_cursor=str(rows[limit - 1].serial) if len(rows) > limit else None,
    )
