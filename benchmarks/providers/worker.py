"""A worker in a process of its own, on a simulation's clock, so that it can really be killed."""

import logging
import multiprocessing
import os
import threading
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Self

from benchmarks.networks.simulation import simulation

_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload([__name__, "benchmarks.providers.preloaded", "boto3"])
_LONGEST_STEP_S = 600


def _work(folder: Path, environment: dict[str, str], orders: Connection) -> None:
    os.environ.clear()
    os.environ.update(environment)  # The server's own may be older.
    logging.getLogger("passplan_worker.clerk").setLevel(logging.ERROR)  # Each mishap is a warning.
    with simulation(folder, orders.recv()) as service:
        orders.send("ready")
        while True:
            service.now = orders.recv()
            service.wait()
            orders.send("done")


class MortalWorker:
    """It claims changes, keeps the network and visits providers, as `passplan worker` does."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._process: multiprocessing.process.BaseProcess | None = None
        self._lock = threading.Lock()  # The fake kills from a thread of its own.

    def work(self, now: int, kill_after_s: float | None = None) -> bool:
        """Until nothing is due at this time. False if it was killed first."""
        with self._lock:
            if self._process is None:
                self._start(now)
        try:
            self._orders.send(now)
            if not self._orders.poll(kill_after_s or _LONGEST_STEP_S):
                assert kill_after_s, "the worker does not come to rest"
                self.kill()
                return False
            self._orders.recv()
        except (EOFError, ConnectionError):
            with self._lock:
                assert self._process is None, "the worker has crashed"
            return False
        return True

    def kill(self) -> None:
        """With SIGKILL. It returns when the process is gone."""
        with self._lock:
            if self._process is not None:
                self._process.kill()
                self._process.join()
                self._process = None

    def _start(self, now: int) -> None:
        self._orders, theirs = _CONTEXT.Pipe()
        self._process = _CONTEXT.Process(target=_work, args=(self._folder, dict(os.environ), theirs))
        self._process.start()
        theirs.close()
        self._orders.send(now)
        self._orders.recv()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()
