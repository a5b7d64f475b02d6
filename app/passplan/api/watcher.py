"""Lets any number of requests wait for jobs to end, with no thread each and one query among them."""

import asyncio
import time
from contextlib import suppress

from anyio import to_thread

from passplan.store import jobs
from passplan.store.database import Database
from passplan.store.errors import DatabaseUnavailableError

# Most jobs end within a moment of being asked for, so the newest waiter sets the pace.
_FAST_POLL_S, _SLOW_POLL_S = 0.01, 0.1
_FAST_FOR_S = 1


class JobWatcher:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._waiters: dict[asyncio.Event, str] = {}
        self._newest_at = 0.0
        self._poller: asyncio.Task[None] | None = None
        self.is_closed = False

    async def wait(self, job_id: str, timeout_s: float) -> None:
        """Returns when the job has ended or is gone, the time is up, or the server is stopping."""
        ended = asyncio.Event()
        self._waiters[ended], self._newest_at = job_id, time.monotonic()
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
            live = set() if self.is_closed else await self._live_among(set(waiters.values()))
            for ended, job_id in waiters.items():
                if job_id not in live:
                    ended.set()

    async def _live_among(self, job_ids: set[str]) -> set[str]:
        try:
            return await to_thread.run_sync(jobs.live_among, self._database, job_ids)
        except DatabaseUnavailableError:
            return job_ids
