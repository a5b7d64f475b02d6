"""The addresses from which a network fetches orbits, and how often each may be asked."""

import hashlib
import math
import re
from collections.abc import Iterator, Sequence
from typing import Annotated, NamedTuple
from urllib.parse import unquote

import httpx
from pydantic import Field

from passplan.domain.errors import Fault, fault
from passplan.domain.fields import Id, Input, PositiveSeconds
from passplan.network.hosts import is_at, objection_to
from passplan.settings import Settings, variable

MOST_SOURCES = 20  # Of one network.
SECRET_MARK = "{secret}"
_FIRST_RETRY_S = 60
_MOST_DOUBLINGS = 6
_SECRET_NAME = re.compile(r"(.*[-_])?(password|passwd|secret|token|api-?key|key|signature)", re.IGNORECASE)


class Source(Input):
    url: Annotated[Id, Field(max_length=2000)]
    every_s: PositiveSeconds = Field(21_600, description="It is fetched at once, and then this often.")


class Publisher(NamedTuple):
    """What a publisher of orbits asks of its clients."""

    name: str = ""
    least_every_s: int = 0  # For one URL, also after a failure.
    apart_s: int = 0  # Between any two of its URLs.
    stops_at_errors: bool = False  # Until a person has looked. A redirect counts as an error.
    has_login: bool = False


CELESTRAK = Publisher("CelesTrak", least_every_s=7200, apart_s=5, stops_at_errors=True)
# A fetch is a login and a query, and it allows 30 requests a minute and 300 an hour.
SPACE_TRACK = Publisher("Space-Track", least_every_s=3600, apart_s=30, has_login=True)
LONGEST_WAIT_S = max(CELESTRAK.least_every_s, SPACE_TRACK.least_every_s)


def publisher_of(address: str) -> Publisher:
    url = httpx.URL(address)
    if re.fullmatch(r"(.*\.)?celestrak\.\w+\.?", url.host):
        return CELESTRAK
    if re.fullmatch(r"(.*\.)?space-track\.org\.?", url.host) or url.path.startswith("/basicspacedata/"):
        return SPACE_TRACK
    return Publisher()


def digest_of(address: str) -> str:
    return hashlib.sha256(address.encode()).hexdigest()


def secret_for(address: str, settings: Settings) -> str | None:
    url = httpx.URL(address)
    return next((secret for host, secret in settings.source_secrets.items() if is_at(url, host)), None)


def source_faults(sources: Sequence[Source], settings: Settings) -> Iterator[Fault]:
    """No fault repeats a URL, which may hold a secret."""
    for index, source in enumerate(sources):
        if objection := objection_to_source(source.url, settings):
            yield fault(["sources", index, "url"], None, objection)
            continue
        if any(earlier.url == source.url for earlier in sources[:index]):
            yield fault(["sources", index, "url"], None, "is listed twice")
        publisher = publisher_of(source.url)
        if source.every_s < publisher.least_every_s:
            message = f"must be at least {publisher.least_every_s:,}, as {publisher.name} asks"
            yield fault(["sources", index, "every_s"], source.every_s, message)


def objection_to_source(address: str, settings: Settings) -> str | None:
    if objection := objection_to(address, settings, "source_hosts"):
        return objection
    url, secrets = httpx.URL(address), variable("source_secrets")
    for name, value in url.params.multi_items():
        if _SECRET_NAME.fullmatch(name) and value != SECRET_MARK:
            return f"its `{name}` would be stored and shown; write {SECRET_MARK} there, and set {secrets}"
    if secret_for(address, settings) is None:
        needs_secret = SECRET_MARK in unquote(address) or publisher_of(address).has_login
        return f"it needs a secret, and {secrets} has none for its host" if needs_secret else None
    if url.scheme != "https" and url.host not in ("localhost", "127.0.0.1", "::1"):
        return "its host has a secret, which is sent only over https"
    return None


class Download(NamedTuple):
    """How the fetching of one URL stands. All networks that have the URL as a source share it."""

    url_digest: str
    url: str
    every_s: int
    is_wanted: bool  # Whatever its period says.
    is_halted: bool
    failures: int
    error: str | None
    attempted_at: float
    answered_at: float  # When it last gave orbits, or said that they are the same.
    lease_expires_at: float
    retry_at: float
    body_digest: str | None

    @property
    def due_at(self) -> float:
        if self.is_halted:
            return math.inf
        every_s = 0 if self.is_wanted or self.failures else self.every_s
        wait_s = max(every_s, publisher_of(self.url).least_every_s)
        return max(self.attempted_at + wait_s, self.retry_at, self.lease_expires_at)

    @property
    def back_off_s(self) -> int:
        """After one more failure."""
        return min(_FIRST_RETRY_S, self.every_s) << min(self.failures, _MOST_DOUBLINGS)
