"""One attempt to deliver, signed and retried as in Standard Webhooks."""

import asyncio
import base64
import hmac
import random
import ssl
import time
from collections.abc import AsyncIterator, Sequence
from contextlib import suppress
from email.utils import mktime_tz, parsedate_tz
from typing import NamedTuple

import httpx
from anyio import to_thread

from passplan.settings import Settings, variable
from passplan.store.deliveries import Turn
from passplan.store.webhooks import SECRET_PREFIX
from passplan.urls import host_and_port

SILENCE_S, LONGEST_POST_S = 15, 120
FIRST_RETRY_S, LONGEST_RETRY_S = 0.1, 300
LONGEST_RETRY_AFTER_S = 86_400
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


def objection_to(address: str, settings: Settings) -> str | None:
    """It is judged by the parser that sends to it, so that the two cannot disagree about its host."""
    try:
        url = httpx.URL(address)
    except httpx.InvalidURL:
        return "is not a URL"
    if url.scheme not in ("http", "https") or url.userinfo:
        return "must be an http or https URL, with no user or password"
    if url.port is not None and not 1 <= url.port <= 65_535:
        return "its port must be from 1 to 65535"
    port = url.port or (443 if url.scheme == "https" else 80)
    if {(url.host, None), (url.host, port)}.isdisjoint(map(host_and_port, settings.webhook_hosts)):
        return f"its host is not listed in {variable('webhook_hosts')}"
    return None


def trusted_authorities(settings: Settings) -> ssl.SSLContext:
    context = httpx.create_ssl_context(trust_env=False)
    if settings.webhook_ca_file:
        context.load_verify_locations(settings.webhook_ca_file)
    return context


async def post(turn: Turn, body: bytes, authorities: ssl.SSLContext) -> Attempt:
    """A bare transport keeps no cookie, follows no redirect and logs no URL. No answer's body is read."""
    # A revision from before stamps keeps the id that it may have been sent with already.
    message_id = f"{turn.webhook}_{turn.revision.tag if turn.revision.stamp else turn.revision.number}"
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
        return Attempt(_in_words(error))
    if answer.is_success:
        return Attempt()
    return Attempt(f"it answered {answer.status_code}", answer.status_code, _retry_after_s(answer))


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


def _in_words(error: Exception) -> str:
    if "CERTIFICATE_VERIFY" in str(error):
        return f"its certificate is not trusted; for a private authority, set {variable('webhook_ca_file')}"
    return f"{type(error).__name__}: {error}"[:200]


def _retry_after_s(answer: httpx.Response) -> float:
    """The header has seconds or a date."""
    text, seconds = answer.headers.get("retry-after", "").strip(), 0.0
    with suppress(ValueError, OverflowError):
        if text.isdecimal():
            seconds = float(text)
        elif date := parsedate_tz(text):
            seconds = mktime_tz(date) - time.time()
    return min(max(seconds, 0), LONGEST_RETRY_AFTER_S)
