"""The flag by which compiled loops are stopped, paused and told the time."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from passplan.solver.compile.extensions import nap
from passplan.solver.compile.jit import kernel
from passplan.solver.model.tables import Table

STOP, PAUSE, CLOCK_US = range(3)
_POLL_S = 0.01


def new_stop_flag() -> Table:
    return np.zeros(3, np.int64)


@contextmanager
def on_stop(flag: Table, stop: Callable[[], None]) -> Iterator[None]:
    """Stops a library's solver, which cannot read the flag."""
    done = threading.Event()

    def watch() -> None:
        while not done.wait(_POLL_S):
            if flag[STOP]:
                stop()

    threading.Thread(target=watch, name="stop-watch").start()
    try:
        yield
    finally:
        done.set()


@kernel
def must_stop(flag: Table) -> bool:
    """Returns only when a pause is over."""
    while flag[PAUSE] and not flag[STOP]:
        nap()
    return flag[STOP] != 0
