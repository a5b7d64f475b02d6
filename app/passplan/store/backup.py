"""A copy of the database as it was at one moment, taken while the service runs."""

import os
import shutil
import subprocess
from pathlib import Path

from psycopg.conninfo import make_conninfo
from sqlalchemy import exc

from passplan.domain.errors import PassplanError
from passplan.store.database import Database, cause_of
from passplan.store.errors import DatabaseUnavailableError


def back_up(database: Database, path: Path) -> None:
    """`path` must be empty or not exist."""
    (_copy_sqlite if database.is_sqlite else _dump_postgresql)(database, path)


def _copy_sqlite(database: Database, path: Path) -> None:
    """SQLite's own backup starts again at every write, and a running job writes all the time."""
    if not Path(source := str(database.engine.url.database)).is_file():
        raise PassplanError(f"There is no database {source}. Set PASSPLAN_DATABASE_URL, or go to its folder.")
    try:
        with database.read() as connection:
            connection.exec_driver_sql("VACUUM INTO ?", (str(path),))
    except (DatabaseUnavailableError, exc.DBAPIError) as error:
        raise PassplanError(f"Cannot back up {source}: {cause_of(error)}") from None


def _dump_postgresql(database: Database, path: Path) -> None:
    if (program := shutil.which("pg_dump")) is None:
        raise PassplanError("Backing up PostgreSQL needs its program pg_dump, which is not on the PATH.")
    _, given = database.engine.dialect.create_connect_args(database.engine.url)
    settings = {name: str(value) for name, value in given.items() if name != "context"}
    # Other users can read a command line, but not an environment.
    secret = {"PGPASSWORD": settings.pop("password")} if "password" in settings else {}
    command = [program, "--format=custom", "--no-password", f"--file={path}", make_conninfo("", **settings)]
    result = subprocess.run(command, env=os.environ | secret, capture_output=True, text=True, check=False)
    if result.returncode:
        raise PassplanError(result.stderr.strip())
