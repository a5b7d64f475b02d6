"""Keys and calendar tokens. Each is 256 random bits, so a plain hash is enough to store."""

import hashlib
from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator
from sqlalchemy import Connection, Table, delete, func, insert, select, update

from passplan.domain.errors import InvalidInputError, fault
from passplan.domain.fields import Id, Input, Items
from passplan.domain.plan.model import Priority
from passplan.network.requests import Caller, Caps, Role
from passplan.store import networks, rows, tables
from passplan.store.columns import new_id
from passplan.store.conditions import Conditions
from passplan.store.database import Database, Now
from passplan.store.errors import ConflictError, NotFoundError
from passplan.store.records import Moment, Page
from passplan.store.repeats import Once
from passplan.store.tables import calendars, keys, webhooks

KEY_PREFIX = "ppk_"
Name = Annotated[Id, Field(max_length=256)]
_Networks = Annotated[Items[Name], Field(min_length=1, max_length=1000)]
_NO_CAPS = "`caps` is only for the roles mission and station"


class KeyRequest(Input):
    name: Name = Field(description="The author of the revisions that it makes.")
    role: Role
    mission: Name | None = Field(None, description="For the role `mission`.")
    max_priority: Priority | None = Field(None, description="For the role `mission`. Without it, `normal`.")
    station: Name | None = Field(None, description="For the role `station`.")
    networks: _Networks | None = Field(None, description="If given, the key reaches these and nothing else.")
    caps: Caps | None = Field(
        None, description="For a mission or a station: those that are not the defaults."
    )

    @model_validator(mode="after")
    def _check_role(self) -> Self:
        for field, role in (("mission", "mission"), ("max_priority", "mission"), ("station", "station")):
            if getattr(self, field) is not None and self.role != role:
                raise ValueError(f"`{field}` is only for the role {role}")
            if getattr(self, field) is None and self.role == field:
                raise ValueError(f"the role {role} needs `{field}`")
        if self.caps and self.role not in ("mission", "station"):
            raise ValueError(_NO_CAPS)
        return self


class KeyChange(BaseModel):
    """What is left out stays as it is. With null, the key has no `networks`, or the default `caps`."""

    model_config = ConfigDict(extra="forbid")

    networks: _Networks | None = None
    caps: Caps | None = Field(None, description="Only the caps that are given change.")


class Key(Caller):
    created_at: Moment
    revoked_at: Moment | None


class Calendar(BaseModel):
    id: str
    station: str
    created_at: Moment


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def _made_once(
    connection: Connection, table: Table, kind: str, once: Once, prefix: str, **values: Any
) -> tuple[str, str]:
    """The row's id and its secret."""
    earlier = once.earlier(connection, table)
    row_id = earlier.id if earlier else new_id(kind)
    secret = prefix + once.secret_of(row_id)
    if earlier is None:
        row = {"id": row_id, "digest": _digest(secret), "created_at": Now(), **once.columns, **values}
        connection.execute(insert(table).values(row))
    elif earlier.digest != _digest(secret):
        raise ConflictError(f"This request has made {row_id} already, but with another Authorization.")
    return row_id, secret


def add(database: Database, request: KeyRequest, once: Once) -> tuple[Key, str]:
    values = request.model_dump() | {"caps": request.caps and request.caps.model_dump(exclude_unset=True)}
    if request.role == "mission":
        values["max_priority"] = request.max_priority or "normal"
    with database.write(exclusive=True) as connection:
        key_id, secret = _made_once(connection, keys, "key", once, KEY_PREFIX, **values)
        return rows.one(connection, keys, Key, key_id), secret


def holder_of(database: Database, secret: str) -> Caller | None:
    with database.read() as connection:
        row = connection.execute(
            select(keys).where(keys.c.digest == _digest(secret), keys.c.revoked_at.is_(None))
        ).first()
    return None if row is None else Caller.model_validate(row._asdict())


def page(database: Database, *, limit: int, cursor: str | None) -> Page[Key]:
    with database.read() as connection:
        return rows.page(connection, keys, Key, [], limit, cursor)


def change(database: Database, key_id: str, wanted: KeyChange) -> Key:
    values = wanted.model_dump(exclude_unset=True)
    with database.write(exclusive=True) as connection:
        known = rows.one(connection, keys, Key, key_id).caps
        if wanted.caps:
            if known is None:
                raise InvalidInputError([fault(["caps"], None, _NO_CAPS)])
            values["caps"] = known.model_dump(exclude_unset=True) | values["caps"]
        if values:
            connection.execute(update(keys).where(keys.c.id == key_id).values(values))
        if wanted.networks:
            reached = select(tables.networks.c.id).where(tables.networks.c.name.in_(wanted.networks))
            out_of_reach = (webhooks.c.owner == key_id) & webhooks.c.network.not_in(reached)
            connection.execute(delete(webhooks).where(out_of_reach))
        return rows.one(connection, keys, Key, key_id)


def revoke(database: Database, key_id: str) -> None:
    """Its webhooks go too, or whoever had the key would still be sent the mission's events."""
    with database.write() as connection:
        rows.one(connection, keys, Key, key_id)
        connection.execute(
            update(keys).where(keys.c.id == key_id).values(revoked_at=func.coalesce(keys.c.revoked_at, Now()))
        )
        connection.execute(delete(webhooks).where(webhooks.c.owner == key_id))


def add_calendar(
    database: Database, network_id: str, station: str, conditions: Conditions, once: Once
) -> tuple[Calendar, str]:
    with database.write() as connection:
        networks.hold(
            connection, network_id, Conditions() if once.earlier(connection, calendars) else conditions
        )
        calendar_id, token = _made_once(
            connection, calendars, "cal", once, "", network=network_id, station=station
        )
        return rows.one(connection, calendars, Calendar, calendar_id), token


def reader_of(database: Database, token: str) -> tuple[Caller, str] | None:
    """As whom a calendar's token reads, and the id of the network that it is for."""
    with database.read() as connection:
        row = connection.execute(select(calendars).where(calendars.c.digest == _digest(token))).first()
    return (
        None
        if row is None
        else (Caller(id=row.id, name=row.id, role="station", station=row.station), row.network)
    )


def calendar_page(database: Database, network_id: str, *, limit: int, cursor: str | None) -> Page[Calendar]:
    with database.read() as connection:
        return rows.page(connection, calendars, Calendar, [calendars.c.network == network_id], limit, cursor)


def remove_calendar(database: Database, network_id: str, calendar_id: str, conditions: Conditions) -> None:
    which = (calendars.c.id == calendar_id) & (calendars.c.network == network_id)
    with database.write() as connection:
        networks.hold(connection, network_id, conditions)
        if not connection.execute(delete(calendars).where(which)).rowcount:
            raise NotFoundError("calendar", calendar_id)
