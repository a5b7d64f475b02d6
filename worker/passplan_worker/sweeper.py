"""Makes up for whatever died or was lost. Every API and worker process runs one; they need no leader."""

import logging
import threading
import time
from contextlib import suppress

from passplan.logs import fields
from passplan.settings import Settings
from passplan.store import jobs, lifecycle, plans
from passplan.store.broker import Broker, BrokerUnavailableError
from passplan.store.database import Database
from passplan.store.errors import DatabaseUnavailableError

log = logging.getLogger(__name__)

_INTERVAL_S = 1
_PURGE_INTERVAL_S = 60
_MAX_WAKES = 200  # Sweepers that see the same shortfall at once each send it.


class Sweeper(threading.Thread):
    def __init__(self, settings: Settings, database: Database, broker: Broker) -> None:
        super().__init__(name="sweeper", daemon=True)
        self._settings, self._database, self._broker = settings, database, broker
        self._database_is_down = False
        self._leases_count_from = self._next_purge_at = 0.0

    def run(self) -> None:
        while True:
            try:
                self.sweep()
            except Exception:
                log.exception("The sweep failed")
            time.sleep(min(_INTERVAL_S, self._settings.lease_s / 4))

    def sweep(self) -> None:
        try:
            if time.monotonic() >= self._leases_count_from:
                lifecycle.take_back_expired(self._database)
            self._replace_lost_messages()
            self._purge()
        except DatabaseUnavailableError as error:
            if not self._database_is_down:
                log.warning("The database is unavailable", extra=fields(cause=str(error)))
            self._database_is_down = True
            # Live workers could not renew their leases meanwhile, so they get time to.
            self._leases_count_from = time.monotonic() + self._settings.lease_s
        else:
            if self._database_is_down:
                log.info("The database is back")
            self._database_is_down = False

    def _replace_lost_messages(self) -> None:
        if queued := jobs.backlog(self._database, "queued").jobs:
            with suppress(BrokerUnavailableError):
                self._broker.wake(min(queued - self._broker.waiting_messages(), _MAX_WAKES))

    def _purge(self) -> None:
        if self._settings.retention_days is None or time.monotonic() < self._next_purge_at:
            return
        retention_s = self._settings.retention_days * 86_400
        if deleted := plans.purge(self._database, retention_s):
            log.info("Deleted old jobs and plans", extra=fields(count=deleted))
        else:
            self._next_purge_at = time.monotonic() + min(_PURGE_INTERVAL_S, retention_s)
