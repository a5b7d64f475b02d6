"""Makes up for whatever died or was lost. Every API and worker process does; they need no leader."""

import logging
import time
from contextlib import suppress
from functools import partial

from passplan.logs import fields
from passplan.settings import Settings
from passplan.store import changes, downloads, jobs, networks, plans, turns
from passplan.store.broker import Broker, BrokerUnavailableError
from passplan.store.database import Database
from passplan_worker.keeper import keep_networks
from passplan_worker.lease_watch import LeaseWatch
from passplan_worker.periodic import start_repeating

log = logging.getLogger(__name__)

_INTERVAL_S = 1
_KEEPER_INTERVAL_S = 0.5
_PURGE_INTERVAL_S = 60
_MAX_WAKES = 200  # Sweepers that see the same shortfall at once each send it.


class Sweeper:
    def __init__(self, settings: Settings, database: Database, broker: Broker) -> None:
        self._settings, self._database, self._broker = settings, database, broker
        self._next_purge_at = 0.0

    def start(self) -> None:
        # Apart from the rest, since it would take a wait for the broker for a pause of the database.
        watch = LeaseWatch(self._database, self._settings.lease_s)
        start_repeating(watch.look, watch.pause_s, "lease watch")
        start_repeating(self.sweep, min(_INTERVAL_S, self._settings.lease_s / 4), "sweeper")
        start_repeating(partial(keep_networks, self._database, self._broker), _KEEPER_INTERVAL_S, "keeper")

    def sweep(self) -> None:
        self._replace_lost_messages()
        self._purge()

    def _replace_lost_messages(self) -> None:
        if queued := jobs.backlog(self._database, "queued").jobs + turns.count_ready(self._database):
            with suppress(BrokerUnavailableError):
                self._broker.wake(min(queued - self._broker.waiting_messages(), _MAX_WAKES))

    def _purge(self) -> None:
        if time.monotonic() < self._next_purge_at:
            return
        days, database = self._settings.retention_days, self._database
        retention_s = None if days is None else days * 86_400
        deleted = changes.purge(database, retention_s)
        networks.purge_unborn(database)
        downloads.purge(database)
        if retention_s is not None:
            deleted += plans.purge(database, retention_s) + networks.purge(database, retention_s)
        if deleted:
            log.info("Deleted what is old", extra=fields(count=deleted))
        else:
            self._next_purge_at = time.monotonic() + min(_PURGE_INTERVAL_S, retention_s or _PURGE_INTERVAL_S)
