"""A source of orbits on loopback, and a service whose clock can be put forward."""

import hashlib
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any, NamedTuple, Self
from unittest.mock import patch

from fastapi.testclient import TestClient
from sqlalchemy import event

from benchmarks.networks.services import NETWORK
from passplan.api.application import create_api
from passplan.api.context import Service
from passplan.settings import Settings
from passplan.solver.search import tuning
from passplan.store.migration import migrate
from passplan_worker.clerk.threads import Clerk
from passplan_worker.context import Worker
from passplan_worker.fetcher import Fetcher
from passplan_worker.keeper import keep_networks
from passplan_worker.tasks import load_solver
from passplan_worker.turns import take_turn

_JULIAN_1970 = 2_440_587.5


class Reply(NamedTuple):
    body: bytes = b""
    status: int = 200
    headers: dict[str, str] = {}
    byte_s: float = 0  # How long each byte takes.


class Call(NamedTuple):
    path: str
    headers: dict[str, str]
    body: bytes


class MockSource:
    """It answers with `reply`, and with a 304 if the client has that body already."""

    def __init__(self, reply: Reply | Callable[[Call], Reply]) -> None:
        self.reply = reply
        self.calls: list[Call] = []
        self.statuses: list[int] = []
        source = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self) -> None:
                with suppress(OSError):  # The client may give up.
                    source._serve(self)

            do_POST = do_GET

            def log_message(self, *_: Any) -> None:
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.host = f"127.0.0.1:{self._server.server_port}"
        self.url = f"http://{self.host}/fleet"

    def _serve(self, handler: BaseHTTPRequestHandler) -> None:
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

    def __enter__(self) -> Self:
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._server.shutdown()
        self._server.server_close()


class Simulation:
    """The API, the keeper, the fetcher, the clerk and a worker take turns in this process.

    The service reads all time from its database, so only SQLite's clock is replaced.
    """

    def __init__(self, service: Service, client: TestClient, now: int) -> None:
        self.service, self.client, self.now = service, client, now
        self._fetcher = Fetcher(service.settings, service.database)
        self._clerk = Clerk(service.settings, service.database, service.broker)

    def send(self, method: str, path: str = "", status: int = 200, **request: Any) -> Any:
        response = self.client.request(
            method, NETWORK + path, params={"wait": 0, **request.pop("params", {})}, **request
        )
        if response.status_code == 202:
            self._work()
            response = self.client.get(response.headers["location"], headers=request.get("headers"))
        assert response.status_code == status, response.text
        return response.json()

    def get(self, path: str = "", **params: Any) -> Any:
        response = self.client.get(NETWORK + path, params=params)
        assert response.status_code == 200, response.text
        return response.json()

    def wait(self, seconds: int = 0) -> None:
        """Puts the clock forward, and lets the service do all that is then due."""
        self.now += seconds
        self._fetcher.start_due()
        self._fetcher.wait()
        while self._keep() | self._work():
            pass

    def _keep(self) -> bool:
        self._clerk.start_due()
        has_visited = self._clerk.wait()
        keep_networks(self.service.database, self.service.broker)
        return has_visited

    def _work(self) -> bool:
        return take_turn(Worker(self.service.settings, self.service.database, "simulation", threads=1))


def short_searches() -> AbstractContextManager[object]:
    """The solver gets a small fraction of its usual effort, which leaves time for thousands of revisions."""
    return patch.multiple(
        tuning,
        SMALL_PLAN_MOVES=2000,
        QUICK_MOVES_BY_TASKS={0: 1000},
        LEAST_MOVES_BY_TASKS={0: 3000},
        COUPLED_MOVES_BY_CANDIDATES={0: 5000},
        FIRST_MOVES_PER_TASK=10**6,  # One cycle takes them all.
        FIRST_PROOF_US=2000,
        FIRST_MODEL_US_BY_GROUP_SIZE={0: 0},
    )


@contextmanager
def simulation(folder: Path, now: int, **settings: Any) -> Iterator[Simulation]:
    service = Service(Settings(database_url=f"sqlite:///{folder}/passplan.db", **settings))
    simulated = Simulation(service, TestClient(create_api(service), "http://localhost"), now)

    def julian_day(_: str) -> float:
        return _JULIAN_1970 + (simulated.now + 0.5) / 86_400  # No rounding takes it into the second before.

    @event.listens_for(service.database.engine, "connect")
    def replace_clock(connection: Any, _: object) -> None:
        connection.create_function("julianday", 1, julian_day)

    load_solver()
    migrate(service.database)
    service.embedded_worker_ready.set()
    try:
        with simulated.client, short_searches():
            yield simulated
    finally:
        service.database.close()
