"""The Celery task, and the state of each process that runs it."""

import functools
import logging
from typing import Any

import billiard
from celery import Task, shared_task, signals
from celery.worker import state

from passplan import logs, solver
from passplan.settings import Settings, load_settings
from passplan.store.broker import TASK, Broker
from passplan.store.database import Database
from passplan_worker import job
from passplan_worker.sweeper import Sweeper

log = logging.getLogger(__name__)
billiard.get_logger().propagate = True  # Its reports of dead children belong in our log.


@functools.cache
def load_solver() -> None:
    solver.warm_up(log.info)


@functools.cache
def _connect() -> tuple[Settings, Database]:
    """Never called by a pool's parent, so no connection or thread of ours crosses a fork."""
    settings = load_settings()
    return settings, Database(settings.database_url)


@signals.setup_logging.connect
def _keep_our_logging(**_: Any) -> None:
    logs.configure(load_settings().log_level)


@signals.worker_process_init.connect
def _start_sweeper(**_: Any) -> None:
    settings, database = _connect()
    Sweeper(settings, database, Broker(settings.broker_url)).start()


@shared_task(name=TASK, bind=True)
def run_next_job(task: Task) -> None:
    if state.should_stop is not None:  # Celery may deliver one more message after it is told to stop.
        return
    load_solver()  # Before the claim, so that no job pays for it. A forked child has it already.
    job.run_next_job(*_connect(), worker=task.app.conf.node_name, threads=task.app.conf.threads_per_job)
