"""A source of orbits on loopback."""

import hashlib
import time
from collections.abc import Callable
from http.server import BaseHTTPRequestHandler
from typing import NamedTuple

from benchmarks.local_server import LocalServer


class Reply(NamedTuple):
    body: bytes = b""
    status: int = 200
    headers: dict[str, str] = {}
    byte_s: float = 0  # How long each byte takes.


class Call(NamedTuple):
    path: str
    headers: dict[str, str]
    body: bytes


class MockSource(LocalServer):
    """It answers with `reply`, and with a 304 if the client has that body already."""

    def __init__(self, reply: Reply | Callable[[Call], Reply]) -> None:
        super().__init__()
        self.reply = reply
        self.calls: list[Call] = []
        self.statuses: list[int] = []
        self.url = f"http://{self.host}/fleet"

    def serve(self, handler: BaseHTTPRequestHandler) -> None:
        sent = handler.rfile.read(int(handler.headers.get("Content-Length", 0)))
        call = Call(handler.path, {name.lower(): value for name, value in handler.headers.items()}, sent)
        self.calls.append(call)
        reply = self.reply if isinstance(self.reply, Reply) else self.reply(call)
        etag = f'"{hashlib.sha256(reply.body).hexdigest()[:16]}"'
        if reply.status == 200 and call.headers.get("if-none-match") == etag:
            reply = Reply(status=304)
        self.statuses.append(reply.status)
        handler.send_response(reply.status)
        for name, value in ({"ETag": etag, "Content-Length": str(len(reply.body))} | reply.headers).items():
            handler.send_header(name, value)
        handler.end_headers()
        for piece in (bytes([byte]) for byte in reply.body) if reply.byte_s else [reply.body]:
            time.sleep(reply.byte_s)
            handler.wfile.write(piece)
