"""Requests whose cost once grew faster than their size, each at two sizes."""

import statistics
import time
from collections.abc import Callable
from typing import Any

import httpx

from benchmarks.load.deployment import Rows, header, open_bench
from benchmarks.networks.services import NETWORK, send, span
from passplan.domain.times import round_down

_START = round_down("2090-01-01T00:00:00Z")
_HOUR_S, _DAY_S = 3600, 86_400
_RUNS = 3
Timed = tuple[float, httpx.Response]


def costly() -> Rows:
    yield from header("Request", "Size", "A tenth of it, s", "All of it, s", "Ratio", "Answer, MB")
    cases: dict[str, tuple[Callable[[httpx.Client, int], Timed], int]] = {
        "`end_outages` of one antenna": (_ended_outages, 3_000),
        "Goal periods in a job with a limit of 1 s": (_many_periods, 86_000),
        "Tasks under an hourly `together` goal, with a limit of 1 s": (_hourly_goal, 10_000),
    }
    with open_bench({}) as bench:
        client = bench.embedded().client
        _many_periods(client, 100)  # The first such job imports a library.
        for title, (case, size) in cases.items():
            runs = [(case(client, size // 10), case(client, size)) for _ in range(_RUNS)]
            small_s, large_s = (statistics.median(run[n][0] for run in runs) for n in (0, 1))
            megabytes = len(runs[0][1][1].content) / 1e6
            yield (
                title,
                f"{size:,}",
                f"{small_s:.2f}",
                f"{large_s:.2f}",
                f"{large_s / small_s:.1f}",
                f"{megabytes:.1f}",
            )


def _timed(client: httpx.Client, path: str, document: object) -> Timed:
    began = time.perf_counter()
    answer = client.post(path, json=document, timeout=600).raise_for_status()
    return time.perf_counter() - began, answer


def _plan(tasks: int, satellites: int, days: float, **more: Any) -> dict[str, Any]:
    step_s = days * _DAY_S / tasks
    return {
        "stations": [{"id": "GS", "antennas": [{"id": "A1"}, {"id": "A2"}]}],
        "satellites": [{"id": f"S{n}"} for n in range(satellites)],
        "tasks": [
            {
                "id": f"T{n}",
                "satellite": f"S{n % satellites}",
                "station": "GS",
                "downlink": span(_START + int(n * step_s), 600),
            }
            for n in range(tasks)
        ],
        **more,
    }


def _ended_outages(client: httpx.Client, count: int) -> Timed:
    client.delete(NETWORK)
    send(client, "PUT", "", _START, _plan(100, 5, days=30))
    starts = [_START + 600 * n for n in range(count)]
    send(
        client,
        "POST",
        "/changes",
        _START,
        {"add_outages": [{"antenna": "A1", **span(at, 300)} for at in starts]},
    )
    return _timed(
        client, f"{NETWORK}/changes", {"end_outages": [{"antenna": "A1", **span(at, 100)} for at in starts]}
    )


def _many_periods(client: httpx.Client, count: int) -> Timed:
    """Nearly every period is missed."""
    goal = {
        "id": "hourly",
        "every_s": _HOUR_S,
        "wants": {"contacts": 1},
        **span(_START, count // 10 * _HOUR_S),
    }
    return _timed(client, "/v1/solve?time_limit_s=1&wait=600", _plan(200, 10, days=3, goals=[goal]))


def _hourly_goal(client: httpx.Client, tasks: int) -> Timed:
    wanted = {"wants": {"contact_s": 9_000, "max_gap_s": 600}, "limits": {"contacts": 8}}
    goal = {"id": "hourly", "each": "together", "every_s": _HOUR_S, **wanted}
    return _timed(
        client, "/v1/solve?time_limit_s=1&wait=600", _plan(tasks, 50, days=tasks / 400, goals=[goal])
    )
