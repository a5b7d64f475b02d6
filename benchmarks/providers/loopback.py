"""A JSON API on loopback, for the fakes of providers."""

import json
import threading
from collections import deque
from collections.abc import Mapping
from http.server import BaseHTTPRequestHandler
from typing import Any, NamedTuple
from urllib.parse import parse_qsl, urlsplit

from benchmarks.local_server import LocalServer


class Call(NamedTuple):
    method: str
    path: str
    query: dict[str, str]
    headers: dict[str, str]  # With names in lower case.
    document: Any


class Reply(NamedTuple):
    status: int
    document: Any  # Bytes are sent as they are, and anything else as JSON.
    headers: Mapping[str, str] = {}


class LoopbackServer(LocalServer):
    """It answers one call at a time, under `lock`."""

    def __init__(self) -> None:
        super().__init__()
        self.lock = threading.RLock()
        self.canned: deque[Reply] = deque()  # These answer the next calls, which then have no effect.
        self.url = f"http://{self.host}"

    def answer(self, call: Call) -> Reply | None:
        """None drops the connection."""
        raise NotImplementedError

    def serve(self, handler: BaseHTTPRequestHandler) -> None:
        url = urlsplit(handler.path)
        length = int(handler.headers.get("content-length", 0))
        body = handler.rfile.read(length)
        if len(body) < length:  # The caller was killed.
            return
        headers = {name.lower(): value for name, value in handler.headers.items()}
        document = json.loads(body) if body else None
        call = Call(handler.command, url.path, dict(parse_qsl(url.query)), headers, document)
        with self.lock:
            reply = self.canned.popleft() if self.canned else self.answer(call)
        if reply is not None:
            _send(handler, reply)


def _send(handler: BaseHTTPRequestHandler, reply: Reply) -> None:
    is_raw = isinstance(reply.document, bytes)
    body = reply.document if is_raw else json.dumps(reply.document).encode()
    handler.send_response(reply.status)
    handler.send_header("Content-Type", "text/html" if is_raw else "application/json")
    handler.send_header("Content-Length", str(len(body)))
    for name, value in reply.headers.items():
        handler.send_header(name, value)
    handler.end_headers()
    handler.wfile.write(body)
