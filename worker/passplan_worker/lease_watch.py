"""Takes jobs and changes back from workers that have died, and from no others.

A lease also runs out while the database is paused, read-only or full, which is not the worker's fault. So
once a lease is half gone, the database must be seen to take writes without a break for half a lease.
"""

import logging

from passplan.logs import fields
from passplan.store import changes, lifecycle
from passplan.store.database import Database
from passplan.store.errors import DatabaseUnavailableError

log = logging.getLogger(__name__)


class LeaseWatch:
    def __init__(self, database: Database, lease_s: float) -> None:
        self._database, self._grace_s = database, lease_s / 2
        self.pause_s = min(0.5, lease_s / 10)
        self._sound: tuple[float, float] | None = None  # From when to when, by the database's clock.
        self._is_down = False

    def look(self) -> None:
        try:
            if (
                self._is_down
                or self._database.is_suspect
                or any(each.has_lease_ending(self._database, self._grace_s) for each in (lifecycle, changes))
            ):
                self._probe()
            else:
                self._sound = None
        except DatabaseUnavailableError as error:
            if not self._is_down:
                log.warning("The database is unavailable", extra=fields(cause=str(error)))
            self._is_down, self._sound = True, None

    def _probe(self) -> None:
        now = self._database.probe()
        if self._is_down:
            log.info("The database is back")
        since, last = self._sound or (now, now)
        since = since if 0 <= now - last < self._grace_s / 2 else now
        self._is_down, self._sound = False, (since, now)
        if now - since >= self._grace_s:
            lifecycle.take_back_expired(self._database, now)
            changes.take_back_expired(self._database, now)
