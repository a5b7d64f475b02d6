"""The two deployments, and the calls that every part makes."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

import httpx
import psycopg

from benchmarks.load.deployment import Distributed, open_bench
from passplan.domain.times import format_time

NETWORK = "/v1/networks/main"


class Deployment(NamedTuple):
    client: httpx.Client
    size_bytes: Callable[[], int]  # Of its database.


def deployments() -> Iterator[tuple[str, Deployment]]:
    """Each is stopped before the next starts."""
    with open_bench({}) as bench:
        yield "Embedded", Deployment(bench.embedded().client, lambda: _sqlite_bytes(bench.folder))
    with open_bench({}) as bench:
        service = Distributed(bench)
        url = str(service.settings["database_url"])
        yield "PostgreSQL and Redis", Deployment(service.server.client, lambda: _postgresql_bytes(url))


def _sqlite_bytes(folder: Path) -> int:
    with closing(sqlite3.connect(folder / "passplan.db")) as connection:
        return connection.execute(
            "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"
        ).fetchone()[0]


def _postgresql_bytes(url: str) -> int:
    with psycopg.connect(url) as connection:
        return connection.execute("SELECT pg_database_size(current_database())").fetchall()[0][0]


def send(client: httpx.Client, method: str, path: str, now: int, document: object, **query: Any) -> Any:
    response = client.request(
        method, NETWORK + path, params={"now": format_time(now), **query}, json=document
    )
    assert response.status_code in (200, 201), response.text
    return response.json()


def span(start: int, length_s: int) -> dict[str, str]:
    return {"start": format_time(start), "end": format_time(start + length_s)}
