"""What every algorithm is run under: threads, the clock, stopping and pausing, and a record of progress."""

import math
import os
import time
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from typing import NamedTuple, TypeVar

from passplan.solver.model.tables import Table
from passplan.solver.stopping import CLOCK_US, PAUSE, STOP, new_stop_flag

Item = TypeVar("Item")

POLL_S = 0.02
HISTORY_POINTS = 200


def available_threads() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Outcome(NamedTuple):
    """What an algorithm returns."""

    placements: Table
    bound: Table  # A score, as `Schedule.bound` defines it.
    proved: Table  # For each group, whether it is optimal on every level.
    successes: Mapping[str, int] = {}  # Of each operator of the search, if there was one.


class Control:
    def __init__(
        self,
        threads: int = 1,
        deadline: float | None = None,
        should_stop: Callable[[], bool] = lambda: False,
        on_poll: Callable[["Control"], None] = lambda control: None,
        should_pause: Callable[[], bool] = lambda: False,
    ) -> None:
        self.threads = threads
        self.deadline = deadline  # On the clock of `now`.
        self.stop_flag = new_stop_flag()
        self.fraction = 0.0
        self.iteration = 0
        self.history: list[tuple[int, Table]] = []  # Iterations that changed the best score, thinned.
        self._should_stop = should_stop
        self._on_poll = on_poll
        self._should_pause = should_pause
        self._paused_s, self._paused_at = 0.0, math.inf
        self._pool = ThreadPoolExecutor(threads, thread_name_prefix="solver")

    def __enter__(self) -> "Control":
        return self

    def __exit__(self, *error: object) -> None:
        self.stop_flag[STOP] = 1
        self._pool.shutdown(cancel_futures=True)

    @property
    def last_gain(self) -> int:
        """The last iteration that changed the best score."""
        return self.history[-1][0]

    def now(self) -> float:
        """`time.perf_counter`, less the time spent paused."""
        return min(time.perf_counter(), self._paused_at) - self._paused_s

    def remaining_s(self) -> float:
        return float("inf") if self.deadline is None else self.deadline - self.now()

    def stopped(self) -> bool:
        """Also reports progress, and waits out a pause. Only the thread that called the solver may ask."""
        self._on_poll(self)
        if self._should_pause():
            self._pause()
        self.stop_flag[CLOCK_US] = 1e6 * self.now()
        if self.remaining_s() <= 0 or self._should_stop():
            self.stop_flag[STOP] = 1
        return bool(self.stop_flag[STOP])

    def _pause(self) -> None:
        self._paused_at, self.stop_flag[PAUSE] = time.perf_counter(), 1
        while self._should_pause() and not self._should_stop():
            time.sleep(POLL_S)
        self._paused_s, self._paused_at = self._paused_s + time.perf_counter() - self._paused_at, math.inf
        self.stop_flag[PAUSE] = 0

    def run(self, work: Callable[[int, Item], None], items: Iterable[Item], grace_s: float = 0) -> None:
        """Call `work(thread number, item)` for every item, in order, and watch the clock after `grace_s`."""
        queue = iter(list(items))  # Taking from a list's iterator is atomic.

        def drain(thread: int) -> None:
            for item in queue:
                work(thread, item)

        running = {self._pool.submit(drain, thread) for thread in range(self.threads)}
        if grace_s:
            wait(running, grace_s)
        while running:
            pause_s = POLL_S if self.stopped() else min(POLL_S, max(0, self.remaining_s()))
            done, running = wait(running, pause_s)
            for future in done:
                future.result()

    def record(self, score: Table, fraction: float) -> None:
        """Note the best score at the end of an iteration; the first call is iteration 0."""
        self.iteration += bool(self.history)
        self.fraction = fraction
        if not self.history or (score != self.history[-1][1]).any():
            if len(self.history) == HISTORY_POINTS:
                del self.history[1::2]
            self.history.append((self.iteration, score.copy()))
