"""Connections to SQLite or PostgreSQL, and the few things that differ between the two."""

import secrets
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from sqlalchemy import (
    URL,
    Connection,
    Double,
    Engine,
    create_engine,
    delete,
    event,
    exc,
    func,
    insert,
    select,
)
from sqlalchemy.engine import ExceptionContext
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.functions import FunctionElement

from passplan.store.columns import new_id
from passplan.store.errors import DatabaseUnavailableError
from passplan.store.tables import probes
from passplan.urls import database_url

CONNECTIONS = 8
_ADVISORY_LOCK = int.from_bytes(b"passplan")
_READ_ONLY = "25006"
_UNAVAILABLE = (exc.OperationalError, exc.InterfaceError, exc.InternalError, exc.TimeoutError)
_BALLAST_BYTES = 2**20


class Now(FunctionElement[float]):
    """Seconds since 1970 by the database's clock, so that hosts need not agree on the time."""

    type = Double()
    inherit_cache = True


@compiles(Now, "postgresql")
def _now_in_postgresql(*_: Any, **__: Any) -> str:
    return "date_part('epoch', clock_timestamp())"


@compiles(Now, "sqlite")
def _now_in_sqlite(*_: Any, **__: Any) -> str:
    return "((julianday('now') - 2440587.5) * 86400)"


class Database:
    def __init__(self, url: str) -> None:
        self.engine = _create_engine(database_url(url))
        self.is_sqlite = self.engine.dialect.name == "sqlite"
        self._write_failed = False

    @contextmanager
    def read(self) -> Iterator[Connection]:
        try:
            with self.engine.connect() as connection:
                yield connection
        except (exc.DBAPIError, exc.TimeoutError) as error:
            lost = isinstance(error, exc.DBAPIError) and error.connection_invalidated
            if lost or isinstance(error, _UNAVAILABLE):
                raise DatabaseUnavailableError(cause_of(error)) from error
            raise

    @contextmanager
    def write(self, *, exclusive: bool = False) -> Iterator[Connection]:
        """One transaction. Exclusive ones, from any process, run one at a time."""
        try:
            with self.read() as connection, connection.begin():
                if self.is_sqlite:
                    connection.exec_driver_sql("BEGIN IMMEDIATE")
                else:  # A process that is paused inside a transaction must not keep its locks.
                    connection.exec_driver_sql("SET LOCAL idle_in_transaction_session_timeout = '10s'")
                    if exclusive:
                        connection.execute(select(func.pg_advisory_xact_lock(_ADVISORY_LOCK)))
                yield connection
        except DatabaseUnavailableError:
            self._write_failed = True
            raise

    def probe(self) -> float:
        """Tries a write, and returns the time. After a failure it is large: a full disk takes small rows."""
        row = {"id": new_id("probe"), "ballast": secrets.token_bytes(_BALLAST_BYTES * self._write_failed)}
        with self.write() as connection:
            connection.execute(insert(probes).values(row))
        with self.write() as connection:
            connection.execute(delete(probes).where(probes.c.id == row["id"]))
            now = connection.execute(select(Now())).scalar_one()
        self._write_failed = False
        return now

    @property
    def is_suspect(self) -> bool:
        """Whether a write of this process has failed since the last probe."""
        return self._write_failed

    def close(self) -> None:
        if self.is_sqlite:  # So that the main file is whole, for whoever copies only that.
            with suppress(DatabaseUnavailableError), self.read() as connection:
                connection.exec_driver_sql("PRAGMA wal_checkpoint(FULL)")
        self.engine.dispose()


def cause_of(error: Exception) -> str:
    """The driver's own words, without the statement."""
    return str(getattr(error, "orig", error)).partition("\n")[0]


def _create_engine(url: URL) -> Engine:
    sqlite = url.drivername == "sqlite"
    engine = create_engine(
        url,
        pool_size=CONNECTIONS,
        pool_pre_ping=not sqlite,
        hide_parameters=True,
        # Behind PgBouncer, the next transaction may not find a statement that this one prepared.
        connect_args={"timeout": 15} if sqlite else {"prepare_threshold": None},
    )
    if sqlite:
        event.listen(engine, "connect", _prepare_sqlite)
    else:
        event.listen(engine, "handle_error", _reconnect_if_read_only)
    return engine


def _prepare_sqlite(connection: sqlite3.Connection, _: object) -> None:
    connection.execute("PRAGMA journal_mode = WAL")
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute("PRAGMA foreign_keys = ON")


def _reconnect_if_read_only(context: ExceptionContext) -> None:
    """A connection stays read-only after a failover, or after the setting that made it so is undone."""
    if getattr(context.original_exception, "sqlstate", None) == _READ_ONLY:
        context.is_disconnect = True
