"""Small requests that could cost gigabytes, and what they do to the service and to another client."""

import gzip
import json
import os
import socket
import statistics
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.load import plans
from benchmarks.load.deployment import WAIT_S, Bench, Rows, get_job, header, post, start_long_job
from tests.service.processes import Server

_WINDOW = {"start": "2026-06-01T00:00:00Z", "end": "2026-06-01T00:10:00Z"}
_TASK = {"id": "T", "satellite": "S", "station": "NORTH", "downlink": _WINDOW}
_MB = 2**20


def costly_requests(bench: Bench) -> Rows:
    server = bench.embedded()
    job_id = post(server.client, "/v1/solve", bench.plan)["job"]
    yield from header("Request", "Answer", "Seconds", "Peak memory, MB", "Slowest status read, ms")
    for title, send in _requests(server):
        with ThreadPoolExecutor(1) as pool:
            began, sending, peak_bytes, slowest_s = time.perf_counter(), pool.submit(send), 0, 0.0
            while not sending.done():
                asked = time.perf_counter()
                get_job(server.client, job_id)
                slowest_s = max(slowest_s, time.perf_counter() - asked)
                peak_bytes = max(peak_bytes, _memory_bytes(server))
                time.sleep(0.01)
        seconds = time.perf_counter() - began
        yield title, sending.result(), f"{seconds:.1f}", f"{peak_bytes / _MB:.0f}", f"{slowest_s * 1000:.0f}"


def urgent_jobs(bench: Bench) -> Rows:
    client = bench.embedded().client
    long_id = start_long_job(client, plans.too_hard_to_prove())
    path, waits_s = f"/v1/plans/{post(client, '/v1/plans', bench.plan)['id']}/jobs", []
    for _ in range(30):
        job = get_job(client, post(client, path, {"priority": "urgent"})["id"], WAIT_S)
        started, created = (datetime.fromisoformat(job[key]) for key in ("started_at", "created_at"))
        waits_s.append((started - created).total_seconds())
        time.sleep(0.1)
    yield from header("30 urgent jobs while the only worker is busy", "Measured")
    yield (
        "Wait to start",
        f"median {statistics.median(waits_s) * 1000:.0f} ms, longest {max(waits_s) * 1000:.0f} ms",
    )
    yield "Starts of the long job", str(get_job(client, long_id)["attempts"])


def _requests(server: Server) -> Iterator[tuple[str, Callable[[], str]]]:
    far = {"id": "x" * 200_000, "antennas": [{"id": "A"}]}
    wrong_antenna = _plan([_TASK | {"antennas": ["A"] * 5000}], [], far)
    yield (
        "An antenna of a station with a 200 KB id, listed 5,000 times",
        partial(_send, server, wrong_antenna),
    )
    yield "170,000 empty tasks, twice at once", partial(_send, server, _plan([{}] * 170_000, []), 2)
    many = [_TASK | {"id": f"T{number}"} for number in range(5000)]
    for size_kb in (100, 4):
        blocked = _plan(many, [_WINDOW | {"reason": "r" * 1000 * size_kb}])
        yield f"A {size_kb} KB outage reason that blocks 5,000 tasks", partial(_send, server, blocked)
    yield "64 MB of nested lists", partial(_send, server, b"[" + b"[[[]]]," * (64 * _MB // 7 - 1) + b"[]]")
    yield "40 stalled gzip uploads of 60 MB", partial(_stall, server, gzip.compress(b" " * 60 * _MB)[:-8])


def _plan(tasks: list[Any], outages: list[Any], *stations: object) -> bytes:
    north = {"id": "NORTH", "antennas": [{"id": "N1", "outages": outages}]}
    document = {"stations": [north, *stations], "satellites": [{"id": "S"}], "tasks": tasks}
    return json.dumps(document, separators=(",", ":")).encode()


def _send(server: Server, body: bytes, times: int = 1) -> str:
    def send(_: int) -> str:
        response = server.client.post("/v1/solve", content=body)
        return f"{response.status_code}, {len(response.content) / 1000:,.0f} KB"

    with ThreadPoolExecutor(times) as pool:
        return "; ".join(set(pool.map(send, range(times))))


def _stall(server: Server, start: bytes) -> str:
    url = server.client.base_url
    head = b"POST /v1/plans HTTP/1.1\r\nHost: localhost\r\nContent-Encoding: gzip\r\n"
    head += b"Content-Length: 999999\r\n\r\n"
    with ExitStack() as stack:
        connections = [
            stack.enter_context(socket.create_connection((url.host, url.port or 0), WAIT_S))
            for _ in range(40)
        ]
        for connection in connections:
            connection.sendall(head + start)
        return "; ".join({connection.recv(99).split()[1].decode() for connection in connections})


def _memory_bytes(server: Server) -> int:
    """Of the server with its worker and its helper processes."""
    pages = 0
    for process in server.family():
        with suppress(OSError):
            pages += int(Path(f"/proc/{process}/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE")
