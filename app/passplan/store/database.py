"""Connections to SQLite or PostgreSQL, and the few things that differ between the two."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from sqlalchemy import URL, Connection, Double, Engine, create_engine, event, exc, func, make_url, select
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.functions import FunctionElement

from passplan.domain.errors import PassplanError
from passplan.settings import variable
from passplan.store.errors import DatabaseUnavailableError

CONNECTIONS = 8
_ADVISORY_LOCK = int.from_bytes(b"passplan")
_POSTGRESQL_TIMEOUTS = {
    "connect_timeout": "3",
    "keepalives_idle": "5",
    "keepalives_interval": "2",
    "tcp_user_timeout": "10000",
}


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
        self.engine = _create_engine(_parse_url(url))
        self.is_sqlite = self.engine.dialect.name == "sqlite"

    @contextmanager
    def read(self) -> Iterator[Connection]:
        try:
            with self.engine.connect() as connection:
                yield connection
        except (exc.DBAPIError, exc.TimeoutError) as error:
            lost = isinstance(error, exc.DBAPIError) and error.connection_invalidated
            if lost or isinstance(error, exc.OperationalError | exc.InterfaceError | exc.TimeoutError):
                raise DatabaseUnavailableError(cause_of(error)) from error
            raise

    @contextmanager
    def write(self, *, exclusive: bool = False) -> Iterator[Connection]:
        """One transaction. Exclusive ones, from any process, run one at a time."""
        with self.read() as connection, connection.begin():
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            elif exclusive:
                connection.execute(select(func.pg_advisory_xact_lock(_ADVISORY_LOCK)))
            yield connection

    def ping(self) -> None:
        with self.read() as connection:
            connection.execute(select(1))

    def close(self) -> None:
        if self.is_sqlite:  # So that the main file is whole, for whoever copies only that.
            with suppress(DatabaseUnavailableError), self.read() as connection:
                connection.exec_driver_sql("PRAGMA wal_checkpoint(FULL)")
        self.engine.dispose()


def cause_of(error: Exception) -> str:
    """The driver's own words, without the statement."""
    return str(getattr(error, "orig", error)).partition("\n")[0]


def _parse_url(text: str) -> URL:
    try:
        url = make_url(text)
    except (exc.ArgumentError, ValueError):
        url = URL.create("unreadable")
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg", query={**_POSTGRESQL_TIMEOUTS, **url.query})
    if url.drivername == "sqlite" and url.database not in (None, "", ":memory:"):
        return url
    raise PassplanError(
        f"{variable('database_url')} must look like postgresql://user:password@host/name or sqlite:///file.db"
    )


def _create_engine(url: URL) -> Engine:
    sqlite = url.drivername == "sqlite"
    engine = create_engine(
        url,
        pool_size=CONNECTIONS,
        pool_pre_ping=not sqlite,
        hide_parameters=True,
        connect_args={"timeout": 15} if sqlite else {},
    )
    event.listen(engine, "connect", _prepare_sqlite if sqlite else _prepare_postgresql)
    return engine


def _prepare_sqlite(connection: sqlite3.Connection, _: object) -> None:
    connection.execute("PRAGMA journal_mode = WAL")
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute("PRAGMA foreign_keys = ON")


def _prepare_postgresql(connection: Any, _: object) -> None:
    # A process that is paused inside a transaction must not keep its locks.
    connection.execute("SET idle_in_transaction_session_timeout = '10s'")
    connection.commit()
