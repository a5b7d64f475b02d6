"""What a proxy in front needs: a path prefix, its own address in links, and HEAD wherever there is GET."""

import re

from starlette.datastructures import Headers
from starlette.requests import Request
from starlette.types import ASGIApp, Receive, Scope, Send

from passplan.urls import path_prefix


def public_address(request: Request) -> str:
    """As the client reached the service. The headers need no trust, as only their sender gets the answer."""
    first = request.headers.get("forwarded", "").partition(",")[0]
    forwarded = {name.lower(): value for name, value in re.findall(r'(\w+)="?([^";\s]*)', first)}
    for name in ("proto", "host"):
        forwarded.setdefault(name, request.headers.get(f"x-forwarded-{name}", "").partition(",")[0].strip())
    scheme = "https" if forwarded["proto"].lower() == "https" else request.url.scheme
    return f"{scheme}://{forwarded['host'] or request.url.netloc}{request.scope.get('root_path', '')}"


class ProxyMiddleware:
    def __init__(self, app: ASGIApp, root_path: str) -> None:
        self._app, self._root_path = app, root_path

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            scope = dict(scope)  # The server must still see a HEAD, to leave out the body.
            if scope["method"] == "HEAD":
                scope["method"] = "GET"
            if prefix := self._root_path or path_prefix(Headers(scope=scope).get("x-forwarded-prefix", "")):
                scope["root_path"] = prefix
                if not f"{scope['path']}/".startswith(f"{prefix}/"):  # Some proxies take it off.
                    scope["path"] = prefix + scope["path"]
        await self._app(scope, receive, send)
