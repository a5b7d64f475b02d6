"""Says how far the compiler has come, so that a first start is never silent for long."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Event, Thread

from passplan.solver.compile.extensions import share_translated

_EVERY_S = 3.0


@contextmanager
def reporting(announce: Callable[[str], None] | None, package: str) -> Iterator[None]:
    """`package` holds the kernels that this process will compile."""
    if announce is None:
        yield
        return
    began, is_done = time.monotonic(), Event()

    def report() -> None:
        while not is_done.wait(_EVERY_S):
            share = share_translated(package)
            stage = f"{share:.0%} translated" if share < 1 else "optimising"
            announce(f"Compiling the solver: {stage}, after {time.monotonic() - began:.0f} s.")

    reporter = Thread(target=report, name="compile-progress", daemon=True)
    reporter.start()
    try:
        yield
    finally:
        is_done.set()
        reporter.join()
    announce(f"The solver is compiled, after {time.monotonic() - began:.0f} s.")
