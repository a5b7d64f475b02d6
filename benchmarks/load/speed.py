"""How quickly the service answers, and how many jobs it gets through."""

import json
import os
import re
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from statistics import median, quantiles
from typing import Any

import httpx

from benchmarks.load import plans
from benchmarks.load.deployment import WAIT_S, Bench, Distributed, Rows, get_job, header, post, start_long_job
from tests.service.processes import Process, wait_until

_SOLVES, _READS, _BATCH = 30, 1000, 100
_LARGE_TASKS, _OVERLAPPING_TASKS, _OVERLAPPING_LIMIT_S = 100_000, 20_000, 5


def latency(bench: Bench) -> Rows:
    columns = [
        dict(_latencies(server.client, bench)) for server in (bench.embedded(), Distributed(bench).server)
    ]
    yield from header("", "Embedded", "Redis and PostgreSQL")
    for title in columns[0]:
        yield title, *(f"{column[title] * 1000:,.0f} ms" for column in columns)


def _latencies(client: httpx.Client, bench: Bench) -> Iterator[tuple[str, float]]:
    body = json.dumps(bench.plan).encode()
    solves = [_timed(lambda: post(client, "/v1/solve", body)) for _ in range(_SOLVES)]
    yield f"Submit to schedule, median of {_SOLVES}", median(seconds for seconds, _ in solves)
    yield "The slowest of them", max(seconds for seconds, _ in solves)
    yield "The solver's part, median", median(schedule["solver"]["seconds"] for _, schedule in solves)

    job_id = start_long_job(client, plans.too_hard_to_prove())
    reads = [_timed(lambda: get_job(client, job_id))[0] for _ in range(_READS)]
    yield f"Status during a solve, median of {_READS:,}", median(reads)
    yield "Status during a solve, p99", quantiles(reads, n=100)[-1]
    seconds, job = _timed(lambda: post(client, f"/v1/jobs/{job_id}/cancel"))
    assert job["status"] == "cancelled" and job["has_schedule"], job
    yield "Cancel, until the best schedule is stored", seconds


def large_plans(bench: Bench) -> Rows:
    service = Distributed(bench)
    client, worker = service.server.client, service.workers[0]
    job_id = post(client, "/v1/solve", bench.plan)["job"]
    body = json.dumps(plans.repeated_daily(bench.plan, _LARGE_TASKS)).encode()
    with ThreadPoolExecutor(1) as pool:
        upload = pool.submit(_timed, lambda: post(client, "/v1/plans", body))
        reads = list(_reads_until(upload, client, job_id))
    yield from header("Large plans", "Measured")
    yield f"Upload of {_LARGE_TASKS:,} tasks ({len(body) / 1e6:.0f} MB)", f"{upload.result()[0]:.1f} s"
    p99_ms, slowest_ms = quantiles(reads, n=100, method="inclusive")[-1] * 1000, max(reads) * 1000
    yield f"Status meanwhile, {len(reads):,} reads", f"p99 {p99_ms:.0f} ms, slowest {slowest_ms:.0f} ms"

    overlapping = plans.crowded(_OVERLAPPING_TASKS, spread_s=200)
    job_id = post(client, f"/v1/solve?wait=0&time_limit_s={_OVERLAPPING_LIMIT_S}", overlapping)["id"]
    seconds, job = _timed(lambda: get_job(client, job_id, WAIT_S))
    status = Path(f"/proc/{worker.events('Job started')[-1]['pid']}/status").read_text()
    peak_mb = int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) / 1000
    title = f"{_OVERLAPPING_TASKS:,} tasks that all overlap, limit {_OVERLAPPING_LIMIT_S} s"
    yield title, f"{job['status']} after {seconds:.1f} s, worker's peak {peak_mb:.0f} MB"


def _reads_until(done: Future[Any], client: httpx.Client, job_id: str) -> Iterator[float]:
    while not done.done():
        yield _timed(lambda: get_job(client, job_id))[0]
        time.sleep(0.005)


def throughput(bench: Bench) -> Rows:
    """Each worker has one thread. What a job costs each shared part says what would limit many."""
    service = Distributed(bench, threads=1)
    client = service.server.client
    path = f"/v1/plans/{post(client, '/v1/plans', bench.plan)['id']}/jobs"
    yield from header("Workers", "Jobs a second", "CPU for a job: worker", "API", "PostgreSQL", "Redis")
    for count in (1, 2):
        while len(service.workers) < count:
            service.add_worker().ready()
        parts: list[list[Process]] = [
            [*service.workers],
            [service.server],
            [service.postgres],
            [service.redis],
        ]
        before, began = [cpu_s(part) for part in parts], time.perf_counter()
        for seed in range(_BATCH):
            post(client, path, {"seed": seed})
        wait_until(lambda: not _has_live_jobs(client), 10 * WAIT_S)
        rate = _BATCH / (time.perf_counter() - began)
        costs_ms = [(cpu_s(part) - used) / _BATCH * 1000 for part, used in zip(parts, before, strict=True)]
        yield str(count), f"{rate:.1f}", *(f"{cost:.1f} ms" for cost in costs_ms)


def _has_live_jobs(client: httpx.Client) -> bool:
    time.sleep(0.1)
    return bool(client.get("/v1/jobs?status=queued&status=running&limit=1").json()["items"])


def cpu_s(processes: list[Process]) -> float:
    """With their children's. Linux only."""
    pids = [process.popen.pid for process in processes]
    children = [
        int(child) for pid in pids for child in Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    ]
    fields = [Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split() for pid in pids + children]
    return sum(int(ticks) for stat in fields for ticks in stat[11:15]) / os.sysconf("SC_CLK_TCK")


def _timed(call: Callable[[], Any]) -> tuple[float, Any]:
    began = time.perf_counter()
    result = call()
    return time.perf_counter() - began, result
