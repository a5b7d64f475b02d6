import tempfile
from contextlib import ExitStack
from functools import cache
from pathlib import Path

import pytest
from fastapi.testclient import TestClient

from passplan.api.application import create_api
from passplan.api.context import Service
from passplan.settings import Settings
from passplan.store.database import Database
from passplan.store.migration import migrate
from tests.service.processes import Postgres, Redis
from tests.service.skipping import require


@pytest.fixture
def cleanup():
    with ExitStack() as stack:
        yield stack


@pytest.fixture(scope="session")
def postgres():
    require(Postgres.program, "PostgreSQL")
    with Postgres() as server:
        yield server


@pytest.fixture(scope="session")
def redis(tmp_path_factory):
    require(Redis.program, "Redis")
    with Redis(tmp_path_factory.mktemp("redis")) as server:
        yield server


@pytest.fixture
def database_url(request, tmp_path):
    """SQLite, unless the test is marked `on_both_databases`."""
    if getattr(request, "param", "sqlite") == "sqlite":
        return f"sqlite:///{tmp_path}/passplan.db"
    return request.getfixturevalue("postgres").new_database()


@cache
def _migrated_sqlite():
    """The bytes of a new database. Migrating one for each test would take a quarter of the tests' time."""
    with tempfile.TemporaryDirectory() as folder:
        database = Database(f"sqlite:///{folder}/new.db")
        migrate(database)
        database.close()
        return Path(folder, "new.db").read_bytes()


@pytest.fixture
def open_api(database_url, cleanup):
    """Opens the API in this process, with no worker: jobs stay queued until the test runs them."""

    def open_with(**settings):
        file = Path(database_url.removeprefix("sqlite:///"))
        if database_url.startswith("sqlite") and not file.exists():
            file.write_bytes(_migrated_sqlite())
        service = Service(Settings(**{"database_url": database_url} | settings))
        cleanup.callback(service.database.close)
        migrate(service.database)
        service.embedded_worker_ready.set()
        client = cleanup.enter_context(TestClient(create_api(service), "http://localhost"))
        client.service = service
        return client

    return open_with


@pytest.fixture
def api(open_api):
    return open_api()
