"""Wakes workers through Celery.

A message names no job: it tells one worker to claim the next queued one. So a message that comes twice
is harmless, one that is lost is made up by counting, and a job that is taken back keeps its place.
"""

import logging
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

from celery import Celery
from kombu.exceptions import KombuError
from redis.exceptions import RedisError

from passplan.domain.errors import PassplanError
from passplan.logs import fields

log = logging.getLogger(__name__)

QUEUE = "passplan"
TASK = "passplan.run_next_job"
_TIMEOUT_S = 1
_CERTIFICATE_HINT = "To trust a private certificate, add ?ssl_ca_certs=/path/to/ca.pem to PASSPLAN_BROKER_URL"


class BrokerUnavailableError(PassplanError):
    """Jobs wait in the database until it is back."""


def create_celery(broker_url: str | None, **transport_options: float) -> Celery:
    celery = Celery("passplan", broker=broker_url or "memory://localhost", set_as_current=False)
    celery.conf.update(
        task_default_queue=QUEUE,
        task_ignore_result=True,
        task_publish_retry=False,
        broker_transport_options=transport_options,
    )
    return celery


class Broker:
    def __init__(self, url: str | None) -> None:
        self._celery = create_celery(
            url, socket_timeout=_TIMEOUT_S, socket_connect_timeout=_TIMEOUT_S, max_retries=0
        )
        self._sender = ThreadPoolExecutor(1, thread_name_prefix="broker")
        self._failed_at: float | None = None

    @property
    def is_down(self) -> bool:
        """As last seen."""
        return self._failed_at is not None

    def wake_soon(self) -> None:
        """Returns at once, whatever state the broker is in. The sweeper makes up for what is not sent."""
        self._sender.submit(self._wake_unless_down)

    def wake(self, workers: int) -> None:
        with self._reporting():
            for _ in range(workers):
                self._celery.send_task(TASK, ignore_result=True)

    def waiting_messages(self) -> int:
        with self._reporting(), self._celery.pool.acquire(block=True) as connection:
            return connection.default_channel.queue_declare(
                QUEUE, durable=True, auto_delete=False
            ).message_count

    def is_reachable(self) -> bool:
        with suppress(BrokerUnavailableError):
            return self.waiting_messages() >= 0
        return False

    def _wake_unless_down(self) -> None:
        if self._failed_at is None or time.monotonic() - self._failed_at > _TIMEOUT_S:
            with suppress(BrokerUnavailableError):
                self.wake(1)

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        """Logs an outage when it starts and when it ends."""
        try:
            yield
        except (KombuError, RedisError, OSError) as error:
            if self._failed_at is None:
                cause = f"{error} {_CERTIFICATE_HINT}" if "CERTIFICATE_VERIFY" in str(error) else str(error)
                log.warning(
                    "The broker is unreachable; jobs wait until it is back", extra=fields(cause=cause)
                )
            self._failed_at = time.monotonic()
            raise BrokerUnavailableError(str(error)) from error
        if self._failed_at is not None:
            self._failed_at = None
            log.info("The broker is back")
