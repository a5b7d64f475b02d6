"""What becomes of jobs while workers and Redis die. Leases and every other setting have their defaults."""

import os
import signal
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import httpx
from prometheus_client.parser import text_string_to_metric_families

from benchmarks.load import plans
from benchmarks.load.deployment import WAIT_S, Bench, Distributed, Rows, get_job, header, post, start_long_job
from passplan.domain.rules.verify import verify_document
from passplan.domain.validation.plans import parse_plan
from tests.service.processes import Worker, wait_until

_CLIENTS = 20
_FAULTS = ("worker", "redis", "child", "worker", "redis", "child", "worker")
_REDIS_DOWN_S = 1


def recovery(bench: Bench) -> Rows:
    service = Distributed(bench)
    client = service.server.client
    yield from header("Fault", "Measured")
    for title, fault in (
        ("`kill -9` of a worker's child", _kill_child),
        ("`kill -9` of a worker", lambda worker: worker.popen.kill()),
        ("SIGTERM of a worker", lambda worker: worker.popen.terminate()),
    ):
        while sum(worker.popen.poll() is None for worker in service.workers) < 2:
            service.add_worker().ready()
        job_id = start_long_job(client, plans.too_hard_to_prove())
        fault(next(w for w in service.workers if job_id in w.log()))
        yield title, f"taken over in {_seconds_to_second_attempt(client, job_id):.1f} s"
        post(client, f"/v1/jobs/{job_id}/cancel")

    path = f"/v1/plans/{post(client, '/v1/plans', bench.plan)['id']}/jobs"
    for title, stop, resume in (
        ("frozen", signal.SIGSTOP, lambda: service.redis.signal_group(signal.SIGCONT)),
        ("down", signal.SIGKILL, service.redis.start),
    ):
        service.redis.signal_group(stop)
        began = time.perf_counter()
        job_id = post(client, path)["id"]
        accepted_s = time.perf_counter() - began
        time.sleep(5)
        resume()
        began = time.perf_counter()
        status = get_job(client, job_id, WAIT_S)["status"]
        ended = f"{status} {time.perf_counter() - began:.1f} s after its return"
        yield f"Redis {title} for 5 s", f"202 in {accepted_s * 1000:.0f} ms; {ended}"


def _seconds_to_second_attempt(client: httpx.Client, job_id: str) -> float:
    began = time.perf_counter()
    wait_until(lambda: get_job(client, job_id)["attempts"] == 2, WAIT_S)
    return time.perf_counter() - began


def _kill_child(worker: Worker) -> None:
    os.kill(wait_until(lambda: worker.events("Job started"), WAIT_S)[-1]["pid"], signal.SIGKILL)


def chaos(bench: Bench) -> Rows:
    service = Distributed(bench, threads=1)
    service.add_worker().ready()
    client, began = service.server.client, time.perf_counter()
    path = f"/v1/plans/{post(client, '/v1/plans', bench.plan)['id']}/jobs"
    pool = ThreadPoolExecutor(_CLIENTS)
    bench.stack.callback(pool.shutdown, wait=False, cancel_futures=True)
    runs = [pool.submit(_run_job, client, path, seed) for seed in range(bench.jobs)]
    for number, fault in enumerate(_FAULTS, 1):
        runs[bench.jobs * number // (len(_FAULTS) + 1)].result()
        _inflict(service, fault)
    jobs = [run.result() for run in runs]
    seconds = time.perf_counter() - began

    plan, succeeded = parse_plan(bench.plan), [job["id"] for job in jobs if job["status"] == "succeeded"]
    valid = sum(verify_document(plan, client.get(f"/v1/jobs/{id}/schedule").json()).valid for id in succeeded)
    endings = Counter(line["job"] for worker in service.workers for line in worker.events("Job ended"))
    faults = Counter(_FAULTS)
    yield from header(f"{bench.jobs:,} jobs from {_CLIENTS} clients, in {seconds:.0f} s", "Count")
    yield (
        "Workers killed, children killed, Redis restarts",
        f"{faults['worker']}, {faults['child']}, {faults['redis']}",
    )
    yield "Jobs that were taken over", f"{sum(job['attempts'] > 1 for job in jobs)}"
    yield "Succeeded, with a schedule that verifies", f"{valid:,}"
    yield "Lost or failed", f"{bench.jobs - len(succeeded)}"
    yield "Endings counted by the database", f"{_endings(client):,.0f}"
    yield "Finished twice, by the workers' logs", f"{sum(count > 1 for count in endings.values())}"
    assert valid == _endings(client) == bench.jobs and max(endings.values()) == 1


def _run_job(client: httpx.Client, path: str, seed: int) -> Any:
    job = get_job(client, post(client, path, {"seed": seed})["id"], WAIT_S)
    assert job["finished_at"], f"not ended after {WAIT_S} s: {job}"
    return job


def _inflict(service: Distributed, fault: str) -> None:
    oldest = next(worker for worker in service.workers if worker.popen.poll() is None)
    if fault == "redis":
        service.redis.kill()
        time.sleep(_REDIS_DOWN_S)
        service.redis.start()
    elif fault == "child":
        _kill_child(oldest)
    else:
        oldest.kill()
        service.add_worker()


def _endings(client: httpx.Client) -> float:
    families = text_string_to_metric_families(client.get("/metrics").text)
    return sum(
        s.value for family in families if family.name == "passplan_jobs_finished" for s in family.samples
    )
