"""What a worker's process needs for each job and change."""

import logging
import time
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple, TypeVar

from passplan.domain.errors import InvalidInputError, InvalidScheduleError
from passplan.settings import Settings
from passplan.store.database import Database
from passplan.store.errors import DatabaseUnavailableError, NotFoundError
from passplan.store.records import Failure

log = logging.getLogger(__name__)

Result = TypeVar("Result")
_DATABASE_RETRY_S = 0.5


class Worker(NamedTuple):
    settings: Settings
    database: Database
    name: str
    threads: int


def failure_of(error: Exception) -> Failure:
    if isinstance(error, InvalidInputError):
        return Failure(code="invalid_input", message=str(error), errors=error.faults)
    if not isinstance(error, NotFoundError):  # Deleting its plan is no fault.
        log.error("Job failed", exc_info=error)
    if isinstance(error, InvalidScheduleError):
        return Failure(code="invalid_schedule", message=str(error))
    message = f"The solver stopped with {type(error).__name__}. The worker's log has the details."
    return Failure(code="internal_error", message=message)


def patiently(step: Callable[[], Result]) -> Result:
    """Waits out a database outage, so that a finished schedule is not thrown away."""
    with suppress(DatabaseUnavailableError):
        return step()
    log.warning("Job waits for the database")
    while True:
        time.sleep(_DATABASE_RETRY_S)
        with suppress(DatabaseUnavailableError):
            return step()
