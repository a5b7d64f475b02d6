"""The services that the load is put on, with default settings."""

import json
import signal
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import httpx

from tests.service.processes import Postgres, Redis, Server, Worker, wait_until

Rows = Iterator[Sequence[str]]
WAIT_S = 80


class Bench(NamedTuple):
    stack: ExitStack  # It ends every process when the part is over.
    folder: Path
    plan: dict[str, Any]
    jobs: int

    def embedded(self) -> Server:
        return self.stack.enter_context(Server(self.folder)).ready()


class Distributed:
    def __init__(self, bench: Bench, **settings: object) -> None:
        self._bench = bench
        self.postgres = bench.stack.enter_context(Postgres())
        self.redis = bench.stack.enter_context(Redis(bench.folder))
        self.settings = {
            "database_url": self.postgres.new_database(),
            "broker_url": self.redis.url,
            **settings,
        }
        self.server = bench.stack.enter_context(Server(bench.folder, **self.settings))
        self.workers: list[Worker] = []
        self.add_worker().ready()
        self.server.ready()

    def add_worker(self) -> Worker:
        self.workers.append(self._bench.stack.enter_context(Worker(self._bench.folder, **self.settings)))
        return self.workers[-1]


@contextmanager
def open_bench(plan: dict[str, Any], jobs: int = 0) -> Iterator[Bench]:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that it too ends what was started.
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        yield Bench(stack, Path(folder), plan, jobs)


def header(*titles: str) -> Rows:
    yield titles
    yield ["---"] * len(titles)


def post(client: httpx.Client, path: str, document: object = None) -> Any:
    body = document if isinstance(document, bytes) else json.dumps(document or {}).encode()
    return client.post(path, content=body).raise_for_status().json()


def get_job(client: httpx.Client, job_id: str, wait_s: float = 0) -> Any:
    return client.get(f"/v1/jobs/{job_id}", params={"wait": wait_s}).raise_for_status().json()


def start_long_job(client: httpx.Client, plan: dict[str, Any], length_s: float = 300) -> str:
    """Returns once it has a score. The plan must be too hard to prove."""
    job_id = post(client, f"/v1/solve?wait=0&time_limit_s={length_s}", plan)["id"]
    wait_until(lambda: (get_job(client, job_id)["progress"] or {}).get("score"), WAIT_S)
    return job_id
