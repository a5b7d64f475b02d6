"""Keeps a claim alive while its job or change is worked on, and learns when to stop."""

import logging
import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import copy_context

from passplan.domain.schedule.model import Progress
from passplan.settings import Settings, variable
from passplan.store.lifecycle import Renewal
from passplan.store.records import Failure
from passplan_worker.periodic import attempt

log = logging.getLogger(__name__)

OVERRUN_GRACE_S = 300
_HEARTBEAT_S = 0.4
_PAUSE_POLL_S = 0.02


class Lease(threading.Thread):
    """The solver's callbacks only touch attributes; this thread does the talking to the database."""

    def __init__(
        self,
        settings: Settings,
        renew: Callable[[Progress | None, bool], Renewal],
        fail: Callable[[Failure], object],
    ) -> None:
        super().__init__(name="lease", daemon=True)
        self._settings, self._renew, self._fail = settings, renew, fail
        self._began, self._paused_s = time.monotonic(), 0.0
        self._progress: Progress | None = None
        self._stop_asked = False
        self._paused_at: float | None = None
        self._log_fields = copy_context()
        self._released = threading.Event()

    @contextmanager
    def held(self) -> Iterator[None]:
        self.start()
        try:
            yield
        finally:
            self.release()

    def report(self, progress: Progress) -> None:
        self._progress = progress

    def should_stop(self) -> bool:
        return self._stop_asked or self.running_s() > self._settings.max_time_limit_s

    def should_pause(self) -> bool:
        return self._paused_at is not None

    def wait_if_paused(self) -> None:
        while self.should_pause():
            time.sleep(_PAUSE_POLL_S)

    @contextmanager
    def paused(self) -> Iterator[None]:
        self._paused_at = began = time.monotonic()
        try:
            yield
        finally:
            self._paused_s += time.monotonic() - began
            self._paused_at = None

    def running_s(self) -> float:
        """Without its pauses."""
        return (self._paused_at or time.monotonic()) - self._began - self._paused_s

    @property
    def is_released(self) -> bool:
        return self._released.is_set()

    def release(self) -> None:
        self._stop_asked = True
        self._released.set()

    def run(self) -> None:
        while not self._released.wait(min(_HEARTBEAT_S, self._settings.lease_s / 4)):
            self._log_fields.run(attempt, self.beat, self.name)

    def beat(self) -> None:
        if self.running_s() > self._settings.max_time_limit_s + OVERRUN_GRACE_S:
            message = (
                f"It did not stop at the longest time that a job may take ({variable('max_time_limit_s')})."
            )
            self._fail(Failure(code="overran", message=message))
            log.error("Job overran")
            if self._settings.broker_url:  # Only its end frees a stuck process, and the pool starts another.
                os._exit(1)
        renewal = self._renew(self._progress, self.should_pause())
        if not renewal.held:
            self.release()
        elif renewal.cancel_requested:
            self._stop_asked = True
