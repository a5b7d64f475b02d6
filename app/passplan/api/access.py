"""Who may call: holders of a key; or, on a server with no keys, anyone but a foreign web page."""

import hashlib
import hmac
import ipaddress
import re

from starlette.datastructures import Headers
from starlette.routing import get_route_path
from starlette.types import ASGIApp, Receive, Scope, Send

from passplan.api.problems import ProblemError, problem
from passplan.settings import Settings, variable

_PORT = re.compile(r":\d*$")


def is_guarded(path: str) -> bool:
    return path.split("/")[1:2] in (["v1"], ["metrics"])


class AccessMiddleware:
    """It refuses before any of the body is read."""

    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app = app
        self._key_digests = [_digest(key.encode()) for key in settings.api_keys]
        self._origins = settings.cors_origins
        self._hosts = {"localhost", *(_host_name(host) for host in settings.allowed_hosts)}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        refusal = None
        if scope["type"] == "http" and is_guarded(get_route_path(scope)):
            headers = Headers(scope=scope)
            refusal = self._check_key(headers) if self._key_digests else self._check_browser(headers)
        await (refusal.response() if refusal else self._app)(scope, receive, send)

    def _check_key(self, headers: Headers) -> ProblemError | None:
        scheme, _, key = headers.get("authorization", "").partition(" ")
        offered = _digest(key.strip().encode("latin-1"))
        # Digests have one length, and the sum looks at every key, so the time taken tells nothing.
        if (
            sum(hmac.compare_digest(offered, known) for known in self._key_digests)
            and scheme.lower() == "bearer"
        ):
            return None
        detail = "Send a valid key in the header `Authorization: Bearer KEY`."
        return problem(401, "unauthorized", detail, {"WWW-Authenticate": "Bearer"})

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
