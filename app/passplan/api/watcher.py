"""Lets any number of requests wait on the database, with no thread each and one query among them."""

import asyncio
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Generic, TypeVar

from anyio import to_thread

from passplan.store.database import Database
from passplan.store.errors import DatabaseUnavailableError

# Most jobs and changes end within a moment of being asked for, so the newest waiter sets the pace.
_FAST_POLL_S, _SLOW_POLL_S = 0.01, 0.1
_FAST_FOR_S = 1

Subject = TypeVar("Subject")


class Watcher(Generic[Subject]):
    def __init__(self, database: Database, pending: Callable[[Database, set[Subject]], set[Subject]]) -> None:
        """`pending` picks the subjects that are still to be waited for."""
        self._database, self._pending = database, pending
        self._waiters: dict[asyncio.Event, Subject] = {}
        self._newest_at = 0.0
        self._poller: asyncio.Task[None] | None = None
        self.is_closed = False

    async def wait(self, subject: Subject, timeout_s: float) -> None:
        """Returns when the subject is no longer pending, the time is up, or the server is stopping."""
        ended = asyncio.Event()
        self._waiters[ended], self._newest_at = subject, time.monotonic()
        if self._poller is None or self._poller.done():
            self._poller = asyncio.create_task(self._poll())
        try:
            with suppress(TimeoutError):
                await asyncio.wait_for(ended.wait(), timeout_s)
        finally:
            del self._waiters[ended]

    def close(self) -> None:
        self.is_closed = True

    async def _poll(self) -> None:
        while self._waiters:
            is_fresh = time.monotonic() - self._newest_at < _FAST_FOR_S
            await asyncio.sleep(_FAST_POLL_S if is_fresh else _SLOW_POLL_S)
            waiters = dict(self._waiters)
            pending = set() if self.is_closed else await self._still_pending(set(waiters.values()))
            for ended, subject in waiters.items():
                if subject not in pending:
                    ended.set()

    async def _still_pending(self, subjects: set[Subject]) -> set[Subject]:
        try:
            return await to_thread.run_sync(self._pending, self._database, subjects)
        except DatabaseUnavailableError:
            return subjects
