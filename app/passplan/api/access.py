"""Who is calling: the holder of a key; or, on a server with no keys, anyone but a foreign web page."""

import hashlib
import hmac
import ipaddress
import re

from starlette.datastructures import Headers
from starlette.routing import get_route_path
from starlette.types import ASGIApp, Receive, Scope, Send

from passplan.api.context import Service
from passplan.api.problems import ProblemError, as_problem, problem
from passplan.api.sharing import CALLER, Throttle, on_behalf_of
from passplan.network.requests import Caller
from passplan.settings import variable
from passplan.store import keys
from passplan.store.errors import DatabaseUnavailableError

_ANYONE = Caller(id="anonymous", name="anonymous", role="operator")
_PORT = re.compile(r":\d*$")


def is_guarded(path: str) -> bool:
    return path.split("/")[1:2] in (["v1"], ["metrics"])


class AccessMiddleware:
    """It refuses before any of the body is read. `roles.py` then says what the caller may do."""

    def __init__(self, app: ASGIApp, service: Service) -> None:
        self._app, self._service, settings = app, service, service.settings
        self._key_digests = [_digest(key.encode()) for key in settings.api_keys]
        self._throttle = Throttle()
        self._origins = settings.cors_origins
        self._hosts = {"localhost", *(_host_name(host) for host in settings.allowed_hosts)}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http" and is_guarded(get_route_path(scope)):
            try:
                scope[CALLER] = await self._caller(Headers(scope=scope))
            except (ProblemError, DatabaseUnavailableError) as error:
                return await as_problem(error).response()(scope, receive, send)
            await self._throttle.wait(scope[CALLER])
            with on_behalf_of(scope[CALLER]):
                return await self._app(scope, receive, send)
        return await self._app(scope, receive, send)

    async def _caller(self, headers: Headers) -> Caller:
        scheme, _, key = headers.get("authorization", "").partition(" ")
        key = key.strip() if scheme.lower() in ("bearer", "token") else ""  # satnogs-client says Token.
        # Digests have one length, and every key is looked at, so the time taken tells nothing.
        matches = [hmac.compare_digest(_digest(key.encode("latin-1")), known) for known in self._key_digests]
        if any(matches):
            name = f"operator-{matches.index(True) + 1}"
            return Caller(id=name, name=name, role="operator")
        if key.startswith(keys.KEY_PREFIX):
            if holder := await self._service.call(keys.holder_of, key):
                return holder
        elif not self._key_digests:
            if refusal := self._check_browser(headers):
                raise refusal
            return _ANYONE
        detail = "Send a valid key in the header `Authorization: Bearer KEY`."
        raise problem(401, "unauthorized", detail, {"WWW-Authenticate": "Bearer"})

    def _check_browser(self, headers: Headers) -> ProblemError | None:
        host, origin = headers.get("host", "localhost").lower(), headers.get("origin", "").lower()
        # A foreign page that points its own name at this machine (DNS rebinding) must send that name.
        name = _host_name(host)
        if name not in self._hosts and not name.endswith(".localhost") and not _is_address(name):
            detail = f"With no keys set, this host name must be listed in {variable('allowed_hosts')}."
            return problem(403, "host_not_allowed", detail)
        if origin and origin not in (f"http://{host}", f"https://{host}", *self._origins):
            detail = f"With no keys set, a page's origin must be listed in {variable('cors_origins')}."
            return problem(403, "origin_not_allowed", detail)
        return None


def _digest(key: bytes) -> bytes:
    return hashlib.sha256(key).digest()


def _host_name(host: str) -> str:
    return _PORT.sub("", host.lower()).strip("[]")


def _is_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True
