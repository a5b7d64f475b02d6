"""A Celery worker: a pool of processes on Redis, or one thread inside the API process."""

import logging
import os
import secrets
import signal
import socket
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from celery.utils.sysinfo import cpu_budget
from celery.worker import state
from celery.worker.consumer import Consumer

from passplan.domain.errors import PassplanError
from passplan.logs import fields
from passplan.settings import Settings
from passplan.store import changes, lifecycle
from passplan.store.broker import Broker, BrokerUnavailableError, create_celery
from passplan.store.database import Database
from passplan.store.errors import DatabaseUnavailableError

log = logging.getLogger(__name__)

_MEMORY_POLL_S = 0.01
_REDIS_TIMEOUT_S = 10
_HAND_BACK_EVERY_S = 0.2
_SHUTDOWN_GRACE_S = 5
_TOUCH_EVERY_S = 5
_RECYCLE_ABOVE_KIB = 2**20  # Python keeps much of the memory that a large plan needed.


class Node:
    def __init__(self, settings: Settings, concurrency: int = 1) -> None:
        self._settings, self._concurrency = settings, concurrency
        self.name = f"{os.getpid()}-{secrets.token_hex(3)}@{socket.gethostname()}"

    def run_embedded(self, on_ready: Callable[[], None]) -> None:
        self._run("solo", lambda _: on_ready(), polling_interval=_MEMORY_POLL_S)

    def run_pool(self, heartbeat_file: Path | None) -> None:
        """Until SIGTERM or SIGINT."""
        exited = threading.Event()
        stopper = threading.Thread(target=self._stop_pool, args=(exited,), name="stopper")

        def on_signal(*_: object) -> None:
            if stopper.ident is None:
                stopper.start()

        def on_ready(consumer: Consumer) -> None:
            if heartbeat_file:
                _keep_touching(heartbeat_file, consumer)
            signal.signal(signal.SIGTERM, on_signal)
            signal.signal(signal.SIGINT, on_signal)
            log.info("Worker ready", extra=fields(worker=self.name, concurrency=self._concurrency))

        try:
            self._run("prefork", on_ready, socket_timeout=_REDIS_TIMEOUT_S, socket_connect_timeout=2)
        finally:
            exited.set()

    def stop(self, is_idle: Callable[[], bool] = lambda: not state.active_requests) -> bool:
        """Takes no more jobs, and hands back those it has. False if it is still busy after a few seconds."""
        state.should_stop = 0
        database, broker = Database(self._settings.database_url), Broker(self._settings.broker_url)
        deadline = time.monotonic() + _SHUTDOWN_GRACE_S
        while time.monotonic() < deadline:  # Again and again, because a claim may be on its way.
            was_idle = is_idle()
            with suppress(DatabaseUnavailableError, BrokerUnavailableError):
                broker.wake(sum(each.hand_back(database, self.name) for each in (lifecycle, changes)))
            if was_idle:
                return True
            time.sleep(_HAND_BACK_EVERY_S)
        return False

    def _stop_pool(self, exited: threading.Event) -> None:
        log.info("Worker stopping", extra=fields(worker=self.name))
        if not self.stop(exited.is_set):
            os._exit(0)  # Celery can wait for ever on a frozen broker. Its children die with it.

    def _run(self, pool: str, on_ready: Callable[[Consumer], None], **transport_options: float) -> None:
        from passplan_worker import tasks  # It imports the solver, which takes a while.

        tasks.load_solver()
        Broker(self._settings.broker_url).is_reachable()  # If it is not, this logs what to do.
        celery = create_celery(self._settings.broker_url, **transport_options)
        celery.conf.update(
            imports=[tasks.__name__],
            node_name=self.name,
            threads_per_job=self._settings.threads or max(1, cpu_budget().count // self._concurrency),
            broker_connection_max_retries=None,
            broker_channel_error_retry=True,
            worker_enable_remote_control=False,
            # Take a message whenever a process is free. A prefetch count will not do: an ack that fails
            # while Redis is away uses up a place in it for good, and the worker stops consuming.
            worker_prefetch_multiplier=0,
            worker_disable_prefetch=pool == "prefork",
            worker_cancel_long_running_tasks_on_connection_loss=False,
            worker_max_memory_per_child=_RECYCLE_ABOVE_KIB,
        )
        celery.set_default()
        celery.WorkController(
            hostname=self.name,
            pool_cls=pool,
            concurrency=self._concurrency,
            ready_callback=on_ready,
            without_gossip=True,
            without_heartbeat=True,
            without_mingle=True,
        ).start()
        if state.should_stop is None:  # Celery logs a fatal error and returns.
            raise PassplanError("The worker stopped by itself; the log above says why.")


def _keep_touching(path: Path, consumer: Consumer) -> None:
    """The pool's timer runs only while its loop does, which is while it is connected and not stuck."""
    path.touch()
    consumer.timer.call_repeatedly(_TOUCH_EVERY_S, path.touch)
