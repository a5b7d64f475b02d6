"""Each webhook that is behind has a task of its own, so a slow one delays no other.

The tasks share the reading of revisions, the writing of progress, and the renewal of their leases.
"""

import asyncio
import logging
import secrets
import time
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager, suppress

import httpx

from passplan.api.context import Service
from passplan.api.delivery.batches import Batches
from passplan.api.delivery.bodies import Bodies, news_body
from passplan.api.delivery.posting import Attempt, post
from passplan.logs import fields
from passplan.network.hosts import objection_to, trusted_authorities
from passplan.store import deliveries
from passplan.store.deliveries import Outcome, Turn
from passplan.store.errors import DatabaseUnavailableError

log = logging.getLogger(__name__)

_POLL_S = 0.1
_DATABASE_RETRY_S = 0.5
_POSTS_APART_S = 0.005  # To one host, which may have only a short queue for new connections.


@asynccontextmanager
async def delivering(service: Service) -> AsyncIterator[None]:
    if not service.settings.webhook_hosts:
        yield
        return
    task = asyncio.create_task(_Deliverer(service).run())
    try:
        yield
    finally:
        task.cancel()
        await asyncio.wait([task])


@contextmanager
def _going_on() -> Iterator[None]:
    """A turn that ends early is taken again when its lease is over."""
    try:
        with suppress(DatabaseUnavailableError):
            yield
    except Exception:
        log.exception("Delivering failed")


class _Deliverer:
    def __init__(self, service: Service) -> None:
        self._service = service
        self._holder = deliveries.Holder(1 + secrets.randbelow(2**31 - 1), service.settings.lease_s)
        self._authorities = trusted_authorities(service.settings)
        self._bodies = Batches(Bodies(service).of)
        self._outcomes = Batches(self._store)
        self._held: set[str] = set()
        self._free_at: dict[str, float] = {}  # By host.

    async def run(self) -> None:
        async with asyncio.TaskGroup() as group:
            for work in (self._bodies.run(), self._outcomes.run(), self._keep_leases()):
                group.create_task(work)
            while True:
                with _going_on():
                    for turn in await self._service.call(
                        deliveries.take_turns, self._holder, set(self._held)
                    ):
                        self._held.add(turn.webhook)
                        group.create_task(self._catch_up(turn))
                await asyncio.sleep(_POLL_S)

    async def _keep_leases(self) -> None:
        while True:
            await asyncio.sleep(self._holder.lease_s / 4)
            if self._held:
                with _going_on():
                    await self._service.call(deliveries.renew, self._holder, set(self._held))

    async def _store(self, outcomes: list[Outcome]) -> list[Turn | None]:
        """Waits out a database outage, or what was delivered would be posted again."""
        while True:
            with suppress(DatabaseUnavailableError):
                return await self._service.call(deliveries.note, self._holder, outcomes)
            await asyncio.sleep(_DATABASE_RETRY_S)

    async def _catch_up(self, first: Turn) -> None:
        turn: Turn | None = first
        with _going_on():
            while turn and (outcome := await self._deliver(turn)):
                turn = await self._outcomes.ask(outcome)
        self._held.remove(first.webhook)

    async def _deliver(self, turn: Turn) -> Outcome | None:
        """None if the revision is gone."""
        body = news_body(turn) if turn.news else await self._bodies.ask((turn.mark, turn.audience))
        if not body:
            return None if body is None else Outcome(turn, "skipped")
        attempt = await self._post(turn, body)
        if attempt.status == 413 and turn.audience.payload != "notice" and not turn.news:
            notice = await self._bodies.ask((turn.mark, turn.audience._replace(payload="notice")))
            attempt = await self._post(turn, notice) if notice else attempt
        if attempt.error is None:
            return Outcome(turn, "delivered")
        log.warning("Webhook failed", extra=fields(webhook=turn.webhook, cause=attempt.error))
        return Outcome(
            turn, "failed", attempt.error, attempt.pause_s(turn.failures), is_gone=attempt.status == 410
        )

    async def _post(self, turn: Turn, body: bytes) -> Attempt:
        if objection := objection_to(turn.url, self._service.settings):
            return Attempt(objection)
        host, now = httpx.URL(turn.url).host, time.monotonic()
        start_at = max(now, self._free_at.get(host, 0))
        self._free_at[host] = start_at + _POSTS_APART_S
        await asyncio.sleep(start_at - now)
        return await post(turn, body, self._authorities)
