"""What a station does with a network: it replays the events, and takes webhooks."""

import json
import threading
from collections.abc import Callable, Iterable
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from ssl import SSLContext
from typing import Any

Slots = dict[str, tuple[Any, ...]]


def slots_of(contacts: Iterable[Any]) -> Slots:
    return {
        each["task"]: (each["antenna"], each["recorder"], each["start"], each["end"]) for each in contacts
    }


def replayed(slots: Slots, revision: Any) -> Slots:
    """Each event must start from what the earlier ones left. What is over is dropped."""
    slots = {task: slot for task, slot in slots.items() if slot[3] > revision["now"]}
    for event in revision["events"]:
        had = {event["task"]: slots.pop(event["task"])} if event["task"] in slots else {}
        assert had == slots_of(event["before"]) or (event["reason"] == "failed" and not had), event
        slots |= slots_of(event["after"])
    return slots


class Receiver(ThreadingHTTPServer):
    """On loopback. `answer` gives the status for a path, perhaps with headers, and may take its time."""

    request_queue_size = 512

    def __init__(
        self, answer: Callable[[str], int | tuple[int, dict[str, str]]], tls: SSLContext | None = None
    ) -> None:
        self.taken: list[tuple[str, dict[str, str], bytes]] = []
        self.attempts = 0
        receiver = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self) -> None:
                body, given = self.rfile.read(int(self.headers["Content-Length"])), answer(self.path)
                status, headers = (given, {}) if isinstance(given, int) else given
                receiver.attempts += 1
                if status == 200:
                    receiver.taken.append((self.path, dict(self.headers), body))
                self.send_response(status)
                for name, value in {"Location": "/elsewhere", **headers}.items():
                    self.send_header(name, value)
                self.end_headers()

            def log_message(self, *_: object) -> None:
                pass

        super().__init__(("127.0.0.1", 0), Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.host = f"127.0.0.1:{self.server_port}"
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def numbers(self, path: str) -> list[int]:
        return [json.loads(body)["revision"] for where, _, body in self.taken if where == path]

    def __exit__(self, *_: object) -> None:
        self.shutdown()
        self.server_close()
