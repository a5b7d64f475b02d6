"""A station of SatNOGS Network, whose name for a booking is an observation."""

import asyncio
import json
import re
import ssl
from contextlib import aclosing
from functools import cached_property
from typing import Annotated, Any, NamedTuple

import httpx
from pydantic import BaseModel, Field, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from passplan.domain.fields import NUMERIC, Id, Input
from passplan.domain.shapes import parse_as
from passplan.domain.times import TimeRoundedDown, TimeRoundedUp, format_time
from passplan.providers.adapter import (
    CALL_TIMEOUT_S,
    Adapter,
    NotTakenError,
    ProviderError,
    ProviderTerms,
    RefusedError,
    RemoteBooking,
    RemoteStatus,
)
from passplan.settings import PREFIX, variable

MOST_ANSWER_BYTES = 8 * 2**20
MOST_PAGES = 40  # Of 25 observations each.
_QUOTED_CHARS = 300
_LOOPBACK = re.compile(r"localhost|127\.\d+\.\d+\.\d+|::1")
_OUTCOMES: dict[str, RemoteStatus] = {"good": "succeeded", "bad": "failed", "failed": "failed"}


class SatnogsSettings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix=PREFIX, str_strip_whitespace=True)

    satnogs_url: str = Field("", repr=False)
    satnogs_user: str = ""
    satnogs_token: str = Field("", repr=False)


class Satellite(Input):
    transmitter_uuid: Annotated[str, Field(min_length=22, max_length=22)]


class Config(Input):
    station: Annotated[int, Field(ge=1, le=2**31), NUMERIC]
    satellites: dict[Id, Satellite]
    # Each look takes one of the 240 listings that an account has in an hour.
    look_every_s: Annotated[int, Field(ge=15, le=3600), NUMERIC] = 120

    @field_validator("satellites")
    @classmethod
    def _check_distinct(cls, satellites: dict[str, Satellite]) -> dict[str, Satellite]:
        if not satellites:
            raise ValueError("must name at least one satellite")
        if len(set(satellites.values())) < len(satellites):
            raise ValueError("two satellites have the same transmitter_uuid")
        return satellites


class _Observation(BaseModel):
    """The list of jobs gives neither `observer` nor `status`."""

    id: int
    start: TimeRoundedDown
    end: TimeRoundedUp
    transmitter: str
    observer: str | None = None
    status: str = "future"


class _Answer(NamedTuple):
    status: int
    document: Any  # None unless the body is JSON.
    next_cursor: str | None

    @property
    def is_from_api(self) -> bool:
        """A proxy or a wrong address may also answer 403 or 404, but not in this form."""
        return isinstance(self.document, dict) and "detail" in self.document


class Satnogs(Adapter):
    def __init__(self, config: dict[str, Any]) -> None:
        self._config = parse_as(Config, config)
        self._satellite_of = {each.transmitter_uuid: name for name, each in self._config.satellites.items()}
        self._observers: dict[int, str | None] = {}  # An observation's never changes, so it is asked once.
        self.place = str(self._config.station)
        self.account = "satnogs"
        self.satellites = self._config.satellites.keys()
        self.terms = ProviderTerms(
            notice_s=600,
            cancel_notice_s=0,
            horizon_s=48 * 3600,
            min_contact_s=120,
            gap_s=1,  # An observation that starts as another ends is a clash.
            max_antennas=1,
            look_every_s=self._config.look_every_s,
        )

    def bookings(self, start: int, end: int) -> list[RemoteBooking]:
        """The list of jobs has no rate limit, but lacks what has begun. Only that is listed the other way."""
        query = {"ground_station": self.place, "end__gt": format_time(start), "start__lt": format_time(end)}
        # With its owner's token, this call would tell the network that the station is alive.
        jobs = self._listed("jobs/", query, has_token=False)
        first_start = min((job.start for job in jobs), default=end)
        begun = self._listed("observations/", query | {"start__lt": format_time(first_start)})
        return [self._as_booking(each) for each in [*begun, *self._with_observers(jobs)]]

    def booking(self, reference: str) -> RemoteBooking | None:
        observation = self._observation(int(reference))
        return None if observation is None else self._as_booking(observation)

    def request(self, satellite: str, start: int, end: int, label: str) -> RemoteBooking:
        wanted = {
            "ground_station": self._config.station,
            "transmitter_uuid": self._config.satellites[satellite].transmitter_uuid,
            "start": _without_zone(start),
            "end": _without_zone(end),
        }
        answer = self._call("POST", "observations/", body=[wanted])
        if answer.status == 409 or (answer.status == 400 and _is_about_the_pass(answer.document)):
            raise RefusedError(self._in_words(answer))
        if answer.status in (400, 501):  # 501 means that it has no elements of the satellite.
            raise NotTakenError(self._in_words(answer))
        made = self._observations_in(answer)
        if len(made) != 1:
            raise ProviderError(f"SatNOGS answered one request with {len(made)} observations")
        return self._as_booking(made[0])._replace(is_foreign=False)

    def cancel(self, reference: str) -> None:
        answer = self._call("DELETE", f"observations/{int(reference)}/")
        if answer.status == 403 and answer.is_from_api:
            raise RefusedError(
                "SatNOGS lets only a station's owner delete an observation, and only before it starts"
            )
        is_gone = answer.status == 404 and answer.is_from_api
        if answer.status not in (200, 204) and not is_gone:
            raise self._failure(answer)

    def _with_observers(self, jobs: list[_Observation]) -> list[_Observation]:
        """Anybody may observe our satellites, and only the observer tells their bookings from ours."""
        observers = {}
        for job in jobs:
            if job.id in self._observers:
                observers[job.id] = self._observers[job.id]
            elif job.transmitter not in self._satellite_of:
                observers[job.id] = None
            elif observation := self._observation(job.id):
                observers[job.id] = observation.observer
        self._observers = observers
        return [job.model_copy(update={"observer": observers[job.id]}) for job in jobs if job.id in observers]

    def _as_booking(self, observation: _Observation) -> RemoteBooking:
        status = _OUTCOMES.get(observation.status, "booked")
        observer = observation.observer
        return RemoteBooking(
            reference=str(observation.id),
            satellite=self._satellite_of.get(observation.transmitter),
            start=observation.start,
            end=observation.end,
            status=status,
            is_foreign=observer is not None and observer.lower() != self._settings.satnogs_user.lower(),
            detail=f"SatNOGS rates it {observation.status}" if status == "failed" else "",
        )

    def _observation(self, number: int) -> _Observation | None:
        answer = self._call("GET", f"observations/{number}/")
        if answer.status == 404 and answer.is_from_api:
            return None
        if answer.status != 200:
            raise self._failure(answer)
        return _parsed(answer.document)

    def _listed(self, path: str, query: dict[str, str], has_token: bool = True) -> list[_Observation]:
        found = []
        for _ in range(MOST_PAGES):
            answer = self._call("GET", path, query, has_token=has_token)
            found += self._observations_in(answer)
            if answer.next_cursor is None:
                return found
            query = query | {"cursor": answer.next_cursor}
        raise ProviderError(f"SatNOGS lists more than {MOST_PAGES} pages of observations")

    def _observations_in(self, answer: _Answer) -> list[_Observation]:
        if answer.status != 200:
            raise self._failure(answer)
        if not isinstance(answer.document, list):
            raise ProviderError(f"the answer is not a list of SatNOGS; check {variable('satnogs_url')}")
        return [_parsed(each) for each in answer.document]

    def _failure(self, answer: _Answer) -> ProviderError:
        if answer.status in (401, 403):
            return NotTakenError(f"{self._in_words(answer)}; check {variable('satnogs_token')}")
        if answer.status == 400 and isinstance(answer.document, dict) and "ground_station" in answer.document:
            return NotTakenError(f"SatNOGS has no station {self.place}")
        if answer.status == 404 or 300 <= answer.status < 400:
            return ProviderError(f"{self._in_words(answer)}; check {variable('satnogs_url')}")
        return ProviderError(self._in_words(answer))

    def _in_words(self, answer: _Answer) -> str:
        quoted = " ".join(_texts(answer.document)).replace(self._settings.satnogs_token, "...")
        printable = "".join(filter(str.isprintable, quoted[:_QUOTED_CHARS]))
        return f"SatNOGS answered {answer.status}: {printable}".removesuffix(": ")

    def _call(
        self,
        method: str,
        path: str,
        query: dict[str, str] | None = None,
        body: object = None,
        has_token: bool = True,
    ) -> _Answer:
        headers = {"User-Agent": "passplan", "Accept": "application/json", "Accept-Encoding": "identity"}
        if has_token:
            headers["Authorization"] = f"Token {self._settings.satnogs_token}"
        site = self._settings.satnogs_url.rstrip("/").removesuffix("/api")
        request = httpx.Request(method, f"{site}/api/{path}", params=query, json=body, headers=headers)
        try:
            return asyncio.run(_exchange(request, self._authorities))
        except httpx.ConnectError as error:
            raise NotTakenError(f"SatNOGS cannot be reached: {error}"[:_QUOTED_CHARS]) from None
        except TimeoutError:
            raise ProviderError(f"SatNOGS did not answer within {CALL_TIMEOUT_S} s") from None
        except (httpx.HTTPError, httpx.InvalidURL, OSError) as error:  # Its text may quote a header.
            raise ProviderError(f"the call to SatNOGS broke off: {type(error).__name__}") from None

    @cached_property
    def _authorities(self) -> ssl.SSLContext:
        return httpx.create_ssl_context()

    @cached_property
    def _settings(self) -> SatnogsSettings:
        settings = SatnogsSettings()
        if missing := [variable(name) for name, value in settings if not value]:
            raise NotTakenError(f"the worker needs {' and '.join(missing)}")
        if not _is_safe_for_a_token(settings.satnogs_url):
            raise NotTakenError(
                f"{variable('satnogs_url')} must be an https URL, or an http URL on loopback, "
                "with no user, password or query"
            )
        if not re.fullmatch(r"[!-~]+", settings.satnogs_token):
            raise NotTakenError(f"{variable('satnogs_token')} must be the token alone, with no spaces")
        return settings


async def _exchange(request: httpx.Request, authorities: ssl.SSLContext) -> _Answer:
    """A bare transport follows no redirect, and logs no URL."""
    async with (
        asyncio.timeout(CALL_TIMEOUT_S),
        httpx.AsyncHTTPTransport(verify=authorities) as transport,
        aclosing(await transport.handle_async_request(request)) as answer,
    ):
        if answer.status_code == 429:
            wait = answer.headers.get("retry-after", "")
            retry_after_s = min(float(wait), 3600) if wait.isdecimal() else 0  # Its limits are by the hour.
            raise NotTakenError("SatNOGS answered 429: too many requests", retry_after_s)
        body = bytearray()
        async for piece in answer.aiter_raw():
            body += piece
            if len(body) > MOST_ANSWER_BYTES:
                raise ProviderError(f"an answer of SatNOGS has over {MOST_ANSWER_BYTES:,} bytes")
    try:
        document = json.loads(body)
    except (ValueError, RecursionError):
        document = None
    return _Answer(answer.status_code, document, _next_cursor(answer))


def _next_cursor(answer: httpx.Response) -> str | None:
    """Only the cursor is taken from the link, so that no link can lead the token to another host."""
    if "next" not in answer.links:
        return None
    cursor = httpx.URL(answer.links["next"]["url"]).params.get("cursor")
    if not cursor:
        raise ProviderError("SatNOGS names a next page, but no cursor")
    return cursor


def _is_safe_for_a_token(address: str) -> bool:
    try:
        url = httpx.URL(address)
    except httpx.InvalidURL:
        return False
    if not url.host or url.userinfo or "?" in address or "#" in address or (url.port or 0) > 65_535:
        return False
    return url.scheme == "https" or (url.scheme == "http" and bool(_LOOPBACK.fullmatch(url.host)))


def _is_about_the_pass(objection: object) -> bool:
    """Other objections may pass: to the station, the account, the transmitter, or an end too far ahead."""
    match objection:
        case str():  # By the network's own elements, the satellite is not up.
            return True
        case [dict() as fields]:
            return "start" in fields or "non_field_errors" in fields
    return False


def _parsed(document: object) -> _Observation:
    try:
        return _Observation.model_validate(document)
    except ValidationError:
        raise ProviderError("SatNOGS answered with something other than an observation") from None


def _texts(document: object, depth: int = 4) -> list[str]:
    if isinstance(document, str):
        return [document]
    if not isinstance(document, list | dict) or depth == 0:
        return []
    parts = document.values() if isinstance(document, dict) else document
    return [text for part in parts for text in _texts(part, depth - 1)]


def _without_zone(time: int) -> str:
    return format_time(time).replace("T", " ").removesuffix("Z")


ADAPTER = Satnogs
