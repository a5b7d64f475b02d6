"""The Celery task, and the state of each process that runs it."""

import functools
import logging
from contextlib import suppress
from typing import Any

import billiard
from celery import Task, shared_task, signals
from celery.worker import state

from passplan import logs, solver
from passplan.settings import Settings, load_settings
from passplan.store import turns
from passplan.store.broker import TASK, Broker
from passplan.store.database import Database
from passplan.store.errors import DatabaseUnavailableError
from passplan_worker.clerk.threads import Clerk
from passplan_worker.context import Worker
from passplan_worker.fetcher import Fetcher
from passplan_worker.sweeper import Sweeper
from passplan_worker.turns import take_turn

log = logging.getLogger(__name__)
billiard.get_logger().propagate = True  # Its reports of dead children belong in our log.


@functools.cache
def load_solver() -> None:
    solver.warm_up(log.info)


@functools.cache
def _connect() -> tuple[Settings, Database, Broker]:
    """Never called by a pool's parent, so no connection or thread of ours crosses a fork."""
    settings = load_settings()
    return settings, Database(settings.database_url), Broker(settings.broker_url)


@signals.setup_logging.connect
def _keep_our_logging(**_: Any) -> None:
    logs.configure(load_settings().log_level)


@signals.worker_process_init.connect
def _start_threads(**_: Any) -> None:
    settings, database, broker = _connect()
    Sweeper(settings, database, broker).start()
    Fetcher(settings, database).start()
    Clerk(settings, database, broker).start()


@shared_task(name=TASK, bind=True)
def run_next_job(task: Task) -> None:
    if state.should_stop is not None:  # Celery may deliver one more message after it is told to stop.
        return
    load_solver()  # Before the claim, so that no job pays for it. A forked child has it already.
    settings, database, broker = _connect()
    if take_turn(Worker(settings, database, task.app.conf.node_name, task.app.conf.threads_per_job)):
        with suppress(DatabaseUnavailableError):
            if turns.count_ready(database):  # Its own message may have come before its turn.
                broker.wake_soon()
