"""One attempt to deliver, signed and retried as in Standard Webhooks."""

import asyncio
import base64
import hmac
import random
import ssl
import time
from collections.abc import AsyncIterator, Sequence
from typing import NamedTuple

import httpx
from anyio import to_thread

from passplan.network.hosts import in_words, retry_after_s
from passplan.store.deliveries import Turn
from passplan.store.webhooks import SECRET_PREFIX

SILENCE_S, LONGEST_POST_S = 15, 120
FIRST_RETRY_S, LONGEST_RETRY_S = 0.1, 300
_OVERLOADED = (429, 502, 504)
_FIRST_OVERLOADED_RETRY_S = 1
_JITTER = 0.25
_PIECE_BYTES = 2**18


class Attempt(NamedTuple):
    error: str | None = None
    status: int | None = None
    retry_after_s: float = 0

    def pause_s(self, earlier_failures: int) -> float:
        first_s = _FIRST_OVERLOADED_RETRY_S if self.status in _OVERLOADED else FIRST_RETRY_S
        backoff_s = min(LONGEST_RETRY_S, first_s * 2 ** min(earlier_failures, 20))
        return self.retry_after_s + backoff_s * random.uniform(1 - _JITTER, 1)


async def post(turn: Turn, body: bytes, authorities: ssl.SSLContext) -> Attempt:
    """A bare transport keeps no cookie, follows no redirect and logs no URL. No answer's body is read."""
    # A revision from before stamps keeps the id that it may have been sent with already.
    tag = turn.mark.tag if turn.mark.stamp else turn.mark.number
    message_id = f"{turn.webhook}_alerts_{tag}" if turn.news else f"{turn.webhook}_{tag}"
    timestamp = str(int(time.time()))
    signatures = await to_thread.run_sync(_signatures, turn.secrets, f"{message_id}.{timestamp}.", body)
    headers = {
        "Content-Type": "application/json",
        "Content-Length": str(len(body)),
        "User-Agent": "passplan",
        "webhook-id": message_id,
        "webhook-timestamp": timestamp,
        "webhook-signature": signatures,
    }
    timeouts = {"timeout": httpx.Timeout(SILENCE_S).as_dict()}
    request = httpx.Request("POST", turn.url, headers=headers, content=_pieces(body), extensions=timeouts)
    try:
        async with asyncio.timeout(LONGEST_POST_S), httpx.AsyncHTTPTransport(verify=authorities) as transport:
            answer = await transport.handle_async_request(request)
            await answer.aclose()
    except TimeoutError:
        return Attempt(f"it took more than {LONGEST_POST_S} s")
    except httpx.TimeoutException:
        return Attempt(f"it did not answer in {SILENCE_S} s")
    except (httpx.HTTPError, OSError) as error:
        return Attempt(in_words(error))
    if answer.is_success:
        return Attempt()
    return Attempt(f"it answered {answer.status_code}", answer.status_code, retry_after_s(answer))


def _signatures(secrets: Sequence[str], head: str, body: bytes) -> str:
    signatures = []
    for secret in secrets:
        signing = hmac.new(base64.b64decode(secret.removeprefix(SECRET_PREFIX)), head.encode(), "sha256")
        signing.update(body)
        signatures.append(f"v1,{base64.b64encode(signing.digest()).decode()}")
    return " ".join(signatures)


async def _pieces(body: bytes) -> AsyncIterator[bytes]:
    """So that no connection holds a whole copy of its own."""
    for start in range(0, len(body), _PIECE_BYTES):
        yield body[start : start + _PIECE_BYTES]
