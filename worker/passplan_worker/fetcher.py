"""Fetches the sources that are due. Every worker process does, each source in a thread of its own."""

import logging
import threading
from functools import partial

import httpx

from passplan.logs import fields
from passplan.network.hosts import objection_to
from passplan.settings import Settings
from passplan.store import downloads
from passplan.store.database import Database
from passplan.store.downloads import Claim
from passplan_worker.context import patiently
from passplan_worker.downloading import fetch
from passplan_worker.periodic import attempt, start_repeating

log = logging.getLogger(__name__)

_INTERVAL_S = 0.5
_MOST_AT_ONCE = 4


class Fetcher:
    def __init__(self, settings: Settings, database: Database) -> None:
        self._settings, self._database = settings, database
        self._threads: list[threading.Thread] = []

    def start(self) -> None:
        if self._settings.source_hosts:
            start_repeating(self.start_due, _INTERVAL_S, "fetcher")

    def start_due(self) -> None:
        self._threads = [thread for thread in self._threads if thread.is_alive()]
        lease_s = self._settings.max_fetch_s + self._settings.lease_s
        while len(self._threads) < _MOST_AT_ONCE:
            claim = downloads.claim_next(self._database, lease_s, self._may_fetch)
            if claim is None:
                return
            step = partial(self._fetch, claim)
            self._threads.append(threading.Thread(target=attempt, args=(step, "fetch"), daemon=True))
            self._threads[-1].start()

    def wait(self) -> None:
        """Until the fetches that are under way have ended."""
        for thread in self._threads:
            thread.join()

    def _may_fetch(self, address: str) -> bool:
        """Another worker may have other settings."""
        return objection_to(address, self._settings, "source_hosts") is None

    def _fetch(self, claim: Claim) -> None:
        fetched = fetch(claim.download.url, claim.validators, self._settings)
        if fetched.error:
            host = httpx.URL(claim.download.url).host
            log.warning("Source failed", extra=fields(host=host, cause=fetched.error))
        patiently(partial(downloads.note, self._database, claim, fetched))
