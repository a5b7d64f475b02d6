"""Keeps a claim alive while its job is solved, and learns when to stop."""

import logging
import threading
import time
from contextlib import suppress

from passplan.domain.schedule.model import Progress
from passplan.logs import fields
from passplan.settings import Settings, variable
from passplan.store import lifecycle
from passplan.store.database import Database
from passplan.store.errors import DatabaseUnavailableError
from passplan.store.records import Failure

log = logging.getLogger(__name__)

OVERRUN_GRACE_S = 300
_HEARTBEAT_S = 0.4


class Lease(threading.Thread):
    """The solver's callbacks only touch attributes; this thread does the talking to the database."""

    def __init__(self, settings: Settings, database: Database, claim: lifecycle.Claim) -> None:
        super().__init__(name="lease", daemon=True)
        self._settings, self._database, self._claim = settings, database, claim
        self._ceiling_at = time.monotonic() + settings.max_time_limit_s
        self._progress: Progress | None = None
        self._stop_asked = False
        self._released = threading.Event()

    def report(self, progress: Progress) -> None:
        self._progress = progress

    def should_stop(self) -> bool:
        return self._stop_asked or time.monotonic() > self._ceiling_at

    def release(self) -> None:
        self._stop_asked = True
        self._released.set()

    def run(self) -> None:
        while not self._released.wait(min(_HEARTBEAT_S, self._settings.lease_s / 4)):
            with suppress(DatabaseUnavailableError):  # The sweeper logs the outage.
                self.beat()

    def beat(self) -> None:
        if time.monotonic() > self._ceiling_at + OVERRUN_GRACE_S:
            message = (
                f"It did not stop at the longest time that a job may take ({variable('max_time_limit_s')})."
            )
            lifecycle.fail(self._database, self._claim, Failure(code="overran", message=message))
            log.error("Job overran", extra=fields(job=self._claim.job))
        renewal = lifecycle.renew(self._database, self._claim, self._settings.lease_s, self._progress)
        if not renewal.held:
            self.release()
        elif renewal.cancel_requested:
            self._stop_asked = True
