"""An HTTP server on a free loopback port, for the fakes."""

import json
import threading
from collections import deque
from collections.abc import Mapping
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any, NamedTuple, Self
from urllib.parse import parse_qsl, urlsplit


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


class LoopbackServer:
    """It answers one call at a time, under `lock`."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.canned: deque[Reply] = deque()  # These answer the next calls, which then have no effect.
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _handler_for(self))
        self.url = f"http://127.0.0.1:{self._server.server_port}"

    def answer(self, call: Call) -> Reply | None:
        """None drops the connection."""
        raise NotImplementedError

    def __enter__(self) -> Self:
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._server.shutdown()
        self._server.server_close()


def _handler_for(server: LoopbackServer) -> type[BaseHTTPRequestHandler]:
    class Handler(BaseHTTPRequestHandler):
        def respond(self) -> None:
            url = urlsplit(self.path)
            length = int(self.headers.get("content-length", 0))
            body = self.rfile.read(length)
            if len(body) < length:  # The caller was killed.
                return
            headers = {name.lower(): value for name, value in self.headers.items()}
            document = json.loads(body) if body else None
            call = Call(self.command, url.path, dict(parse_qsl(url.query)), headers, document)
            with server.lock:
                reply = server.canned.popleft() if server.canned else server.answer(call)
            if reply is not None:
                with suppress(ConnectionError):
                    self.send(reply)

        def send(self, reply: Reply) -> None:
            is_raw = isinstance(reply.document, bytes)
            body = reply.document if is_raw else json.dumps(reply.document).encode()
            self.send_response(reply.status)
            self.send_header("Content-Type", "text/html" if is_raw else "application/json")
            self.send_header("Content-Length", str(len(body)))
            for name, value in reply.headers.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body)

        do_GET = do_POST = do_DELETE = respond

        def log_message(self, *_: Any) -> None:
            pass

    return Handler
