"""Brings a database up to this version's tables."""

import logging
import time

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.util import CommandError
from sqlalchemy import exc

from passplan.domain.errors import PassplanError
from passplan.logs import fields
from passplan.store.database import Database, cause_of
from passplan.store.errors import DatabaseUnavailableError

log = logging.getLogger(__name__)

# PostgreSQL may still be starting. A new SQLite file is briefly locked by whoever opens it first.
_POSTGRESQL_TRIES = 30
_SQLITE_TRIES = 3
_PAUSE_S = 1


def migrate(database: Database) -> None:
    """Safe to call from many processes at once: one migrates, and the others find it done."""
    tries_left = _SQLITE_TRIES if database.is_sqlite else _POSTGRESQL_TRIES
    while True:
        try:
            return _upgrade(database)
        except CommandError as error:
            raise PassplanError(f"A newer passplan has upgraded this database: {error}") from error
        except (DatabaseUnavailableError, exc.DBAPIError) as error:
            tries_left -= 1
            if isinstance(error, exc.DBAPIError) or not tries_left:
                where = database.engine.url.set(query={}).render_as_string(hide_password=True)
                raise PassplanError(f"Cannot use the database {where}: {cause_of(error)}") from error
            log.warning("Waiting for the database", extra=fields(cause=str(error)))
            time.sleep(_PAUSE_S)


def _upgrade(database: Database) -> None:
    with database.write(exclusive=True) as connection:
        before = MigrationContext.configure(connection).get_current_revision()
        config = Config(attributes={"connection": connection})
        config.set_main_option("script_location", "passplan_migrations:.")
        command.upgrade(config, "head")
        after = MigrationContext.configure(connection).get_current_revision()
    if after != before:
        log.info("Migrated the database", extra=fields(revision=after))
