"""A service whose clock can be put forward."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any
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
