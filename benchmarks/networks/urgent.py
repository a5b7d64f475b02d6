"""How long one urgent request takes in plans of several kinds, and what a whole search would gain."""

import json
import random
import statistics
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import httpx

from benchmarks.load.deployment import Rows, header, open_bench
from passplan.domain.times import format_time
from passplan.domain.validation.plans import parse_plan

_REQUESTS = 20
_FIRM_S = 7200
_WHOLE_S = 1
_FIRST_LEVELS = {
    "tasks": "scheduled",
    "time": "contact_s",
    "cost": "cost",
    "data": "data_gbit",
    "value": "value",
}


def urgent(paths: Sequence[Path]) -> Rows:
    """The plans take turns, so that a slow spell of the machine falls on all alike."""
    titles = (
        "Median, s",
        "Times the first",
        "Level",
        "After the requests",
        f"After {_WHOLE_S} s on all of it",
    )
    yield from header("Plan", "firm_s", *titles)
    with open_bench({}) as bench:
        client = bench.embedded().client
        for firm_s in (None, _FIRM_S):
            networks = [_Network(client, path, firm_s) for path in paths]
            for number in range(_REQUESTS):
                for network in networks:
                    network.request(number)
            first_s = statistics.median(networks[0].times_s)
            for network in networks:
                median_s, level = statistics.median(network.times_s), network.level
                scores = network.score, network.send("POST", "/changes", {}, time_limit_s=_WHOLE_S)["score"]
                figures = (f"{score['urgent']}, {score[level]:,.0f}" for score in scores)
                times = f"{median_s:.2f}", f"{median_s / first_s:.1f}"
                yield network.name, str(firm_s or "not set"), *times, f"`urgent`, `{level}`", *figures


class _Network:
    def __init__(self, client: httpx.Client, path: Path, firm_s: int | None) -> None:
        self._client, self._plan, self._rng = client, json.loads(path.read_bytes()), random.Random(1)
        plan = parse_plan(self._plan)
        self.name, self.level = path.stem, _FIRST_LEVELS[plan.rules.objective]
        self.times_s: list[float] = []
        self._address = f"/v1/networks/{self.name}-{firm_s}"
        self._now = format_time(min(task.span[0] for task in plan.tasks) - 1)
        self.score = self.send("PUT", "", self._plan, **({"firm_s": firm_s} if firm_s else {}))["score"]

    def request(self, number: int) -> None:
        """It is a rival of one of the plan's passes."""
        task = self._rng.choice(self._plan["tasks"]) | {"id": f"new-{number}", "priority": "urgent"}
        began = time.perf_counter()
        self.score = self.send("POST", "/changes", {"add_tasks": [task]})["score"]
        self.times_s.append(time.perf_counter() - began)

    def send(self, method: str, path: str, document: object, **query: Any) -> Any:
        response = self._client.request(
            method, self._address + path, params={"now": self._now, **query}, json=document
        )
        return response.raise_for_status().json()
