"""Gives each request an id and a log line, and turns a crash into a problem document."""

import asyncio
import logging
import re
import secrets
import time

from starlette.datastructures import Headers, MutableHeaders
from starlette.routing import get_route_path
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from passplan.api.problems import RETRY_SOON, problem
from passplan.logs import bind, fields

log = logging.getLogger(__name__)

REQUEST_ID = "X-Request-ID"
_USABLE_ID = re.compile(r"[ -~]{1,200}")


class RequestLogMiddleware:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        offered = Headers(scope=scope).get(REQUEST_ID, "")
        request_id = offered if _USABLE_ID.fullmatch(offered) else secrets.token_hex(8)
        started, status = time.perf_counter(), None

        async def send_with_id(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                MutableHeaders(scope=message).update(
                    {REQUEST_ID: request_id, "X-Content-Type-Options": "nosniff"}
                )
            await send(message)

        with bind(request=request_id):
            try:
                await self._app(scope, receive, send_with_id)
            except asyncio.CancelledError:  # The server is stopping, and has waited long enough.
                if status is None:
                    stopping = problem(503, "stopping", "This server is stopping. Try again.", RETRY_SOON)
                    await stopping.response()(scope, receive, send_with_id)
            except Exception:
                log.exception("Request failed")
                if status is None:
                    detail = (
                        f"Something went wrong in the service. Its log has the details, under {request_id}."
                    )
                    await problem(500, "internal_error", detail).response()(scope, receive, send_with_id)
            _log_request(scope, status, time.perf_counter() - started)
        return None


def _log_request(scope: Scope, status: int | None, seconds: float) -> None:
    """Neither headers nor the query are logged, because either may hold a key."""
    is_routine = status in (200, 304) and not get_route_path(scope).startswith("/v1/")
    line = fields(method=scope["method"], path=scope["path"], status=status, ms=round(seconds * 1000, 1))
    log.log(logging.DEBUG if is_routine else logging.INFO, "Request", extra=line)
