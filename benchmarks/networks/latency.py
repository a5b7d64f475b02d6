"""How long one new request takes, beside what it took to solve the changed plan as a job."""

import json
import random
import statistics
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import httpx

from benchmarks.load.deployment import WAIT_S, Rows, get_job, header, post, start_long_job
from benchmarks.load.plans import too_hard_to_prove
from benchmarks.networks.services import NETWORK, deployments, send
from passplan.domain.score.levels import Score
from passplan.domain.validation.plans import parse_plan

_REQUESTS, _AS_JOBS = 20, 4


def latency(paths: Sequence[Path]) -> Rows:
    yield from header(
        "Deployment",
        "Plan",
        "Median, s",
        "While a long job runs",
        "As `derive` and a job",
        "Tasks: network, job",
    )
    for title, (client, _) in deployments():
        for path in paths:
            plan, rng = json.loads(path.read_bytes()), random.Random(1)
            now = min(task.span[0] for task in parse_plan(plan).tasks) - 1
            send(client, "PUT", "", now, plan)
            # Each is a rival of one of the plan's passes, and every fourth is urgent.
            requests = [
                {
                    "add_tasks": [
                        rng.choice(plan["tasks"])
                        | {"id": f"new-{n}", "priority": "normal" if n % 4 else "urgent"}
                    ]
                }
                for n in range(2 * _REQUESTS)
            ]
            change = partial(send, client, "POST", "/changes", now)
            as_job_s, by_job = _as_jobs(client, plan, requests[:_AS_JOBS])
            alone = [_timed(change, each) for each in requests[:_REQUESTS]]
            job_id = start_long_job(client, too_hard_to_prove())
            beside = [_timed(change, each) for each in requests[_REQUESTS:]]
            post(client, f"/v1/jobs/{job_id}/cancel")
            client.delete(NETWORK)
            medians = (f"{statistics.median(seconds for seconds, _ in runs):.2f}" for runs in (alone, beside))
            tasks = f"{alone[_AS_JOBS - 1][1]['score']['scheduled']:,}, {by_job.scheduled:,}"
            yield title, path.stem, *medians, f"{as_job_s:.2f}", tasks


def _timed(call: Callable[[Any], Any], argument: object) -> tuple[float, Any]:
    began = time.perf_counter()
    answer = call(argument)
    return time.perf_counter() - began, answer


def _as_jobs(client: httpx.Client, plan: object, requests: list[Any]) -> tuple[float, Score]:
    """The median time, and the last score."""
    job = get_job(client, post(client, "/v1/solve", plan)["job"])

    def change(request: object) -> Any:
        plan_id = post(client, f"/v1/plans/{job['plan']}/derive", request)["id"]
        queued = post(client, f"/v1/plans/{plan_id}/jobs", {"baseline_job": job["id"], "stability": "high"})
        return get_job(client, queued["id"], WAIT_S)

    times_s = []
    for request in requests:
        seconds, job = _timed(change, request)
        times_s.append(seconds)
    return statistics.median(times_s), Score(**job["score"])
