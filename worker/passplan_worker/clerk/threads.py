"""Every worker process deals with the rentals that are due, each in a thread of its own."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from passplan.providers.adapter import Adapter
from passplan.providers.registry import adapter_classes
from passplan.settings import Settings
from passplan.store import rentals
from passplan.store.broker import Broker
from passplan.store.database import Database
from passplan.store.rentals import Claim
from passplan_worker.clerk.visit import visit
from passplan_worker.periodic import attempt, repeating_meanwhile, start_repeating

_INTERVAL_S = 0.5
_MOST_AT_ONCE = 16
_MOST_IDLE = 64


class Clerk:
    def __init__(self, settings: Settings, database: Database, broker: Broker) -> None:
        self._lease_s, self._database, self._broker = settings.lease_s, database, broker
        self._threads: list[threading.Thread] = []
        self._idle: dict[tuple[str, str], Adapter] = {}  # Least recently used first.
        self._lock = threading.Lock()

    def start(self) -> None:
        start_repeating(self.start_due, _INTERVAL_S, "clerk")

    def start_due(self) -> None:
        self._threads = [thread for thread in self._threads if thread.is_alive()]
        while len(self._threads) < _MOST_AT_ONCE:
            claim = rentals.claim_next(self._database, self._lease_s)
            if claim is None:
                return
            step = partial(self._visit, claim)
            self._threads.append(threading.Thread(target=attempt, args=(step, "clerk"), daemon=True))
            self._threads[-1].start()

    def wait(self) -> bool:
        """Until the visits that are under way have ended. False if there were none."""
        threads, self._threads = self._threads, []
        for thread in threads:
            thread.join()
        return bool(threads)

    def _visit(self, claim: Claim) -> None:
        renew = partial(rentals.renew, self._database, claim, self._lease_s)
        with repeating_meanwhile(renew, self._lease_s / 4, "rental's lease"), self._adapter(claim) as adapter:
            if visit(self._database, claim, adapter):
                self._broker.wake_soon()

    @contextmanager
    def _adapter(self, claim: Claim) -> Iterator[Adapter]:
        """It is kept for the next visit, with its connections. After a failure, a new one starts afresh."""
        provider = claim.rental.provider
        key = claim.network, provider.model_dump_json(include={"kind", "config"})
        with self._lock:
            adapter = self._idle.pop(key, None)
        adapter = adapter or adapter_classes()[provider.kind](provider.config)
        yield adapter
        with self._lock:
            if claim.rental.memory.error or key in self._idle:
                adapter.close()
            else:
                self._idle[key] = adapter
            if len(self._idle) > _MOST_IDLE:
                self._idle.pop(next(iter(self._idle))).close()
