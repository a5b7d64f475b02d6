"""Posts revisions to webhooks, signed as in Standard Webhooks.

Every API process does. Each webhook that is behind has a task of its own, so a slow one delays no other.
"""

import asyncio
import base64
import hmac
import json
import logging
import time
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager, suppress

import httpx

from passplan.api.context import Service
from passplan.api.networks.work import as_seen
from passplan.api.offload import is_heavy, offload
from passplan.logs import fields
from passplan.network.requests import Caller
from passplan.network.views.view import EventFilters
from passplan.settings import Settings, variable
from passplan.store import networks, webhooks
from passplan.store.errors import DatabaseUnavailableError
from passplan.store.networks import StoredRevision
from passplan.store.webhooks import SECRET_PREFIX, Turn
from passplan.urls import host_and_port

log = logging.getLogger(__name__)

TIMEOUT_S = 10
FIRST_RETRY_S, LONGEST_RETRY_S = 0.1, 300
_LEASE_S = TIMEOUT_S + 5
_POLL_S = 0.1
_REVISIONS_AT_ONCE = 20
_RECEIVER = Caller(id="", name="", role="viewer")


def objection_to(address: str, settings: Settings) -> str | None:
    """It is judged by the parser that sends to it, so that the two cannot disagree about its host."""
    try:
        url = httpx.URL(address)
    except httpx.InvalidURL:
        return "is not a URL"
    if url.scheme not in ("http", "https") or url.userinfo:
        return "must be an http or https URL, with no user or password"
    port = url.port or (443 if url.scheme == "https" else 80)
    if {(url.host, None), (url.host, port)}.isdisjoint(map(host_and_port, settings.webhook_hosts)):
        return f"its host is not listed in {variable('webhook_hosts')}"
    return None


@asynccontextmanager
async def delivering(service: Service) -> AsyncIterator[None]:
    if not service.settings.webhook_hosts:
        yield
        return
    limits = httpx.Limits(max_connections=None)
    async with httpx.AsyncClient(
        trust_env=False, follow_redirects=False, timeout=None, limits=limits
    ) as client:
        task = asyncio.create_task(_take_turns(service, client))
        try:
            yield
        finally:
            task.cancel()
            await asyncio.wait([task])


async def _take_turns(service: Service, client: httpx.AsyncClient) -> None:
    async with asyncio.TaskGroup() as group:
        while True:
            with _going_on():
                for turn in await service.call(webhooks.take_turns, _LEASE_S):
                    group.create_task(_catch_up(service, client, turn))
            await asyncio.sleep(_POLL_S)


@contextmanager
def _going_on() -> Iterator[None]:
    """A turn that ends early is taken again when its lease is over."""
    try:
        with suppress(DatabaseUnavailableError):
            yield
    except Exception:
        log.exception("Delivering failed")


async def _catch_up(service: Service, client: httpx.AsyncClient, turn: Turn) -> None:
    with _going_on():
        while found := await service.call(
            networks.revisions_after, turn.network, turn.delivered_through, _REVISIONS_AT_ONCE
        ):
            for revision in found:
                body = await offload(_body, revision, turn.filters, heavy=is_heavy(revision.document))
                error = (
                    await _post(client, turn, revision.mark.number, body, service.settings) if body else None
                )
                if error:
                    pause_s = min(LONGEST_RETRY_S, FIRST_RETRY_S * 2 ** min(turn.failures, 20))
                    log.warning("Webhook failed", extra=fields(webhook=turn.webhook, cause=error))
                    await service.call(
                        webhooks.note, turn._replace(failures=turn.failures + 1), pause_s, "failed", error
                    )
                    return
                turn = turn._replace(delivered_through=revision.mark.number, failures=0)
                if not await service.call(webhooks.note, turn, _LEASE_S, "delivered" if body else None):
                    return
        await service.call(webhooks.note, turn, 0, None)


def _body(revision: StoredRevision, filters: EventFilters) -> bytes | None:
    """None if no event matches."""
    [body] = as_seen([revision], _RECEIVER, filters)
    document = json.loads(body)
    if not document["events"]:
        return None
    if any(filters):  # What was asked is about the whole network.
        return json.dumps(document | {"asked": None}, separators=(",", ":")).encode()
    return body


async def _post(
    client: httpx.AsyncClient, turn: Turn, number: int, body: bytes, settings: Settings
) -> str | None:
    """What went wrong, if anything did. The answer's body is never read."""
    if objection := objection_to(turn.url, settings):
        return objection
    message_id, timestamp = f"{turn.webhook}_{number}", int(time.time())
    key = base64.b64decode(turn.secret.removeprefix(SECRET_PREFIX))
    signature = hmac.digest(key, f"{message_id}.{timestamp}.".encode() + body, "sha256")
    headers = {
        "Content-Type": "application/json",
        "webhook-id": message_id,
        "webhook-timestamp": str(timestamp),
        "webhook-signature": f"v1,{base64.b64encode(signature).decode()}",
    }
    try:
        async with (
            asyncio.timeout(TIMEOUT_S),
            client.stream("POST", turn.url, content=body, headers=headers) as answer,
        ):
            return None if answer.is_success else f"it answered {answer.status_code}"
    except TimeoutError:
        return f"it did not answer in {TIMEOUT_S} s"
    except httpx.HTTPError as error:
        return f"{type(error).__name__}: {error}"[:200]
