"""What a proxy in front needs: a path prefix, and HEAD wherever there is GET."""

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from passplan.urls import path_prefix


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
