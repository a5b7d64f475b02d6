"""Keeps one key from taking an API process's helpers, or its processor time, however much it sends."""

import time
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager
from contextvars import ContextVar

from anyio import Lock, sleep

from passplan.network.requests import Caller

CALLER = "passplan.caller"  # Its key in a request's scope.

_MISSIONS_SHARE = 0.3  # Of one core, for each key, once it has used its burst.
_BURST_S = 3
_BUSY_S = 0.5
_MISSIONS_REQUESTS_A_SECOND = 25
_BURST_REQUESTS = 100

_caller: ContextVar[Caller | None] = ContextVar("caller", default=None)


@contextmanager
def on_behalf_of(caller: Caller) -> Iterator[None]:
    token = _caller.set(caller)
    try:
        yield
    finally:
        _caller.reset(token)


class _Use:
    """The time that one key's work has taken lately. It wears off at the rate of the key's share."""

    def __init__(self) -> None:
        self.lock = Lock()
        self._clear_at = 0.0

    @property
    def recent_s(self) -> float:
        return max(0, self._clear_at - time.monotonic()) * _MISSIONS_SHARE

    def add(self, began: float) -> None:
        self._clear_at = max(self._clear_at, began) + (time.monotonic() - began) / _MISSIONS_SHARE


class Throttle:
    """Delays the requests of a mission's key that come too fast. It refuses none."""

    def __init__(self) -> None:
        self._clear_at: dict[str, float] = {}

    async def wait(self, caller: Caller) -> None:
        if caller.role == "mission":
            now = time.monotonic()
            clear_at = max(now, self._clear_at.get(caller.id, 0)) + 1 / _MISSIONS_REQUESTS_A_SECOND
            self._clear_at[caller.id] = clear_at
            await sleep(max(0, clear_at - now - _BURST_REQUESTS / _MISSIONS_REQUESTS_A_SECOND))


class Shares:
    def __init__(self) -> None:
        self._uses: dict[str, _Use] = {}

    @asynccontextmanager
    async def turn(self) -> AsyncIterator[bool]:
        """One piece of work at a time for each key but an operator's. True if it is a busy mission's."""
        caller = _caller.get()
        if caller is None or caller.role == "operator":
            yield False
            return
        use = self._uses.setdefault(caller.id, _Use())
        async with use.lock:
            await sleep(max(0, use.recent_s - _BURST_S) / _MISSIONS_SHARE)
            began = time.monotonic()
            try:
                yield use.recent_s > _BUSY_S
            finally:
                if caller.role == "mission":  # A station's outage must never wait for its share.
                    use.add(began)
