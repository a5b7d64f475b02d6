"""Threads that repeat one step."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from passplan.store.errors import DatabaseUnavailableError

log = logging.getLogger(__name__)


def start_repeating(step: Callable[[], None], pause_s: float, name: str) -> None:
    """For as long as the process lives."""

    def repeat() -> None:
        while True:
            attempt(step, name)
            time.sleep(pause_s)

    threading.Thread(target=repeat, name=name, daemon=True).start()


@contextmanager
def repeating_meanwhile(step: Callable[[], None], pause_s: float, name: str) -> Iterator[None]:
    """Leaving the block waits for a step that is under way."""
    is_over = threading.Event()

    def repeat() -> None:
        while not is_over.wait(pause_s):
            attempt(step, name)

    thread = threading.Thread(target=repeat, name=name, daemon=True)
    thread.start()
    try:
        yield
    finally:
        is_over.set()
        thread.join()


def attempt(step: Callable[[], None], name: str) -> None:
    """Nothing that goes wrong in one step may keep the next from being taken."""
    try:
        step()
    except DatabaseUnavailableError:
        pass  # The lease watch logs an outage once.
    except Exception:
        log.exception("A step of the %s thread failed", name)
