"""One attempt to fetch a source. A bare transport follows no redirect by itself, and logs no URL."""

import asyncio
import base64
import gzip
import io
import zlib
from contextlib import aclosing
from urllib.parse import quote

import httpx

from passplan.domain.errors import InvalidInputError
from passplan.formats import File
from passplan.formats.elements.orbit_files import read_orbits
from passplan.formats.reading import Reading
from passplan.limits import file_limits
from passplan.network.hosts import in_words, objection_to, retry_after_s, trusted_authorities
from passplan.network.sources import SECRET_MARK, objection_to_source, publisher_of, secret_for
from passplan.settings import Settings, variable
from passplan.store.downloads import Fetched

MOST_REDIRECTS = 5
_LEAST_SECRET_CHARS = 6  # A shorter one could be in an answer by chance.
_HEADERS = {"User-Agent": "passplan", "Accept-Encoding": "gzip"}
_CONDITIONS = {"etag": "If-None-Match", "last-modified": "If-Modified-Since"}
_GZIP = b"\x1f\x8b"


class _FailedError(Exception):
    def __init__(self, error: str, answer: httpx.Response | None = None) -> None:
        super().__init__(error)
        self.answer = answer


def fetch(address: str, validators: dict[str, str], settings: Settings) -> Fetched:
    """A body is given only if it holds orbits."""
    if objection := objection_to_source(address, settings):
        return Fetched(error=objection)
    secret = secret_for(address, settings)
    try:
        fetched = asyncio.run(_download(address, validators, secret, settings))
        if fetched.body is None:
            return fetched
        body = _without(secret, fetched.body)
        read_orbits([File("", body)], Reading(limits=file_limits(settings)))
        return fetched._replace(body=body)
    except TimeoutError:
        return Fetched(error=f"it took more than {settings.max_fetch_s:g} s ({variable('max_fetch_s')})")
    except _FailedError as error:
        if error.answer is None:
            return Fetched(error=str(error))
        halts = publisher_of(address).stops_at_errors
        return Fetched(error=str(error), retry_after_s=retry_after_s(error.answer), halts=halts)
    # With a secret, nothing of the answer is quoted, as a server may repeat what it was sent.
    except InvalidInputError as error:
        cause = "holds no usable orbits" if secret else error.faults[0].message[:300]
        return Fetched(error=f"its answer {cause}")
    except (httpx.HTTPError, httpx.InvalidURL, OSError, UnicodeError) as error:
        is_quiet = secret and not isinstance(error, httpx.ConnectError)
        return Fetched(error=type(error).__name__ if is_quiet else in_words(error))


def _without(secret: str | None, body: bytes) -> bytes:
    """The body is stored, and a warning may quote a line of it."""
    if secret is None or len(secret) < _LEAST_SECRET_CHARS:
        return body
    return body.replace(secret.encode(), b"...").replace(quote(secret, safe="").encode(), b"...")


async def _download(
    address: str, validators: dict[str, str], secret: str | None, settings: Settings
) -> Fetched:
    async with (
        asyncio.timeout(settings.max_fetch_s),
        httpx.AsyncHTTPTransport(verify=trusted_authorities(settings)) as transport,
    ):
        first = url = httpx.URL(address.replace(SECRET_MARK, quote(secret or "", safe="")))
        credentials = await _credentials(transport, address, secret)
        for _ in range(MOST_REDIRECTS + 1):
            is_same_origin = (url.scheme, url.netloc) == (first.scheme, first.netloc)
            headers = _HEADERS | validators | (credentials if is_same_origin else {})
            request = httpx.Request("GET", url, headers=headers)
            async with aclosing(await transport.handle_async_request(request)) as answer:
                if not answer.has_redirect_location or publisher_of(address).stops_at_errors:
                    return await _read(answer, bool(validators), settings.max_body_bytes)
            url = url.join(answer.headers["location"])
            if objection := objection_to(str(url), settings, "source_hosts"):
                raise _FailedError(f"it redirects to an address that is not allowed: {objection}")
            if (first.scheme, url.scheme) == ("https", "http"):
                raise _FailedError("it redirects from https to http")
        raise _FailedError(f"it redirects more than {MOST_REDIRECTS} times")


async def _credentials(
    transport: httpx.AsyncHTTPTransport, address: str, secret: str | None
) -> dict[str, str]:
    """The headers that say who is asking."""
    if secret is None or SECRET_MARK in address:
        return {}
    user, colon, password = secret.partition(":")
    if not publisher_of(address).has_login:
        basic = base64.b64encode(secret.encode()).decode()
        return {"Authorization": f"Basic {basic}" if colon else f"Bearer {secret}"}
    form = {"identity": user, "password": password}
    login = httpx.Request("POST", httpx.URL(address).join("/ajaxauth/login"), headers=_HEADERS, data=form)
    answer = await transport.handle_async_request(login)
    await answer.aclose()
    if not answer.is_success:
        raise _FailedError(f"its login answered {answer.status_code}", answer)
    return {"Cookie": "; ".join(each.partition(";")[0] for each in answer.headers.get_list("set-cookie"))}


async def _read(answer: httpx.Response, is_conditional: bool, max_bytes: int) -> Fetched:
    if answer.status_code == 304 and is_conditional:
        return Fetched()
    if answer.status_code != 200:
        raise _FailedError(f"it answered {answer.status_code}", answer)
    too_large = _FailedError(f"its answer has over {max_bytes:,} bytes ({variable('max_body_bytes')})")
    received = bytearray()
    async for piece in answer.aiter_raw():
        received += piece
        if len(received) > max_bytes:
            raise too_large
    body = _unzipped(bytes(received), max_bytes + 1) if received.startswith(_GZIP) else bytes(received)
    if len(body) > max_bytes:
        raise too_large
    headers = {sent: answer.headers[name] for name, sent in _CONDITIONS.items() if name in answer.headers}
    return Fetched(body, {name: value for name, value in headers.items() if value.isascii()})


def _unzipped(data: bytes, most_bytes: int) -> bytes:
    try:
        with gzip.open(io.BytesIO(data)) as file:
            return file.read(most_bytes)
    except (OSError, EOFError, zlib.error):
        raise _FailedError("its answer is a damaged gzip file") from None
