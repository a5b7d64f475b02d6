"""A worker in a process of its own, on a simulation's clock, so that it can really be killed."""

import logging
import multiprocessing
import os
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

    def work(self, now: int, kill_after_s: float | None = None) -> bool:
        """Until nothing is due at this time. False if it was killed first."""
        if self._process is None or not self._process.is_alive():
            self._start(now)
        self._orders.send(now)
        if not self._orders.poll(kill_after_s or _LONGEST_STEP_S):
            assert kill_after_s, "the worker does not come to rest"
            self.kill()
            return False
        try:
            self._orders.recv()
        except (EOFError, ConnectionResetError):
            assert self._process and self._was_killed, "the worker has crashed"
            self._process.join()
            return False
        return True

    def kill(self) -> None:
        """With SIGKILL. It returns when the process is gone."""
        if self._process is not None and self._process.is_alive():
            self._was_killed = True
            self._process.kill()
            multiprocessing.connection.wait([self._process.sentinel])

    def _start(self, now: int) -> None:
        self._orders, theirs = _CONTEXT.Pipe()
        self._process = _CONTEXT.Process(target=_work, args=(self._folder, dict(os.environ), theirs))
        self._was_killed = False
        self._process.start()
        theirs.close()
        self._orders.send(now)
        self._orders.recv()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()
