"""An API and workers as separate processes on Redis and PostgreSQL, and what happens when each one dies."""

import os
import signal
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import pytest

from benchmarks.load.plans import too_hard_to_prove
from passplan.store.broker import Broker
from tests.service.processes import Server, Worker, wait_until
from tests.service.samples import (
    answer,
    assert_valid_schedule,
    await_solving,
    job_of,
    metric,
    small_plan,
    store,
    submit,
)


class Cluster:
    """Two APIs and two workers, started at once on an empty database."""

    def __init__(self, stack, folder, **settings):
        self.servers = [stack.enter_context(Server(folder, **settings)) for _ in range(2)]
        self.workers = [stack.enter_context(Worker(folder, **settings)) for _ in range(2)]
        self.migrations = sum(
            len(p.ready().events("Migrated the database")) for p in self.servers + self.workers
        )
        self.client = self.servers[0].client

    def events(self, message, job_id):
        return [(w, line) for w in self.workers for line in w.events(message) if line["job"] == job_id]

    def solving(self, job_id, attempt=1):
        """The worker that has this attempt, and the id of its child process."""
        await_solving(self.client, job_id, attempt)
        ((worker, line),) = [
            found for found in self.events("Job started", job_id) if found[1]["attempt"] == attempt
        ]
        return worker, line["pid"]

    def long_job(self):
        return submit(self.client, self.crowded, time_limit_s=600)

    def occupy_workers(self):
        job_ids = [self.long_job() for _ in self.workers]
        assert {self.solving(job_id)[0] for job_id in job_ids} == set(self.workers)
        return job_ids

    def finished(self):
        statuses = ("succeeded", "failed", "cancelled")
        return sum(
            metric(self.servers[1].client, "jobs_finished_total", status=status) for status in statuses
        )

    def stop_and_check(self, job_id, attempts):
        self.client.post(f"/v1/jobs/{job_id}/cancel")
        job = job_of(self.client, job_id, wait=30)
        assert (job["status"], job["attempts"]) == ("cancelled", attempts)
        assert_valid_schedule(self.client, job_id)


@pytest.fixture(scope="module")
def shared_cluster(tmp_path_factory, postgres, redis):
    with ExitStack() as stack:
        settings = {
            "database_url": postgres.new_database(),
            "broker_url": redis.url,
            "lease_s": 2,
            "threads": 1,
        }
        yield Cluster(stack, tmp_path_factory.mktemp("cluster"), **settings)


@pytest.fixture
def cluster(shared_cluster):
    for worker in shared_cluster.workers:
        if worker.popen.poll() is not None:
            worker.start()
            worker.ready()
    shared_cluster.crowded = store(shared_cluster.client, too_hard_to_prove())
    yield shared_cluster
    shared_cluster.client.delete(f"/v1/plans/{shared_cluster.crowded}?force=true")  # Frees the workers.


def test_processes_that_start_together_migrate_once(cluster):
    assert cluster.migrations == 1


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_only_workers_load_the_compiler(cluster):
    processes = cluster.servers[0], cluster.workers[0]
    assert ["llvmlite" in Path(f"/proc/{p.popen.pid}/maps").read_text() for p in processes] == [False, True]


def test_surplus_messages_give_one_result(cluster, redis):
    before, broker = cluster.finished(), Broker(redis.url)
    job_id = submit(cluster.client, cluster.crowded, time_limit_s=0.3)
    broker.wake(5)
    assert job_of(cluster.servers[1].client, job_id, wait=30)["status"] == "succeeded"
    wait_until(lambda: broker.waiting_messages() == 0)
    assert (len(cluster.events("Job started", job_id)), cluster.finished()) == (1, before + 1)
    assert_valid_schedule(cluster.client, job_id)


def test_another_takes_over_from_a_killed_worker(cluster):
    job_id = cluster.long_job()
    worker, _ = cluster.solving(job_id)
    worker.popen.kill()  # The parent alone: its child must not live on and keep the lease.
    assert cluster.solving(job_id, attempt=2)[0] is not worker
    cluster.stop_and_check(job_id, attempts=2)


def test_a_job_that_kills_its_worker_three_times_fails_and_says_so(cluster):
    job_id = cluster.long_job()
    for attempt in (1, 2, 3):
        os.kill(cluster.solving(job_id, attempt)[1], signal.SIGKILL)
    job = job_of(cluster.client, job_id, wait=30)
    assert (job["status"], job["attempts"], job["error"]["code"]) == ("failed", 3, "worker_lost")
    assert job_of(cluster.client, submit(cluster.client), wait=30)["status"] == "succeeded"


def test_a_paused_worker_that_wakes_stores_nothing(cluster):
    before, job_id = cluster.finished(), cluster.long_job()
    paused, _ = cluster.solving(job_id)
    paused.signal_group(signal.SIGSTOP)
    try:
        cluster.solving(job_id, attempt=2)
    finally:
        paused.signal_group(signal.SIGCONT)
    paused.await_log(f"nothing was stored.*{job_id}", timeout_s=30)
    assert job_of(cluster.client, job_id)["status"] == "running"
    cluster.stop_and_check(job_id, attempts=2)
    assert cluster.finished() == before + 1


def test_sigterm_hands_the_job_back(cluster):
    crashes = metric(cluster.client, "job_retries_total", cause="worker_lost")
    job_id = cluster.long_job()
    worker, _ = cluster.solving(job_id)
    assert worker.terminate() == 0
    cluster.solving(job_id, attempt=2)
    assert metric(cluster.client, "job_retries_total", cause="worker_lost") == crashes
    cluster.stop_and_check(job_id, attempts=2)


def test_a_job_is_accepted_while_redis_is_frozen_and_runs_when_it_thaws(cluster, redis):
    redis.signal_group(signal.SIGSTOP)
    try:
        job_id = submit(cluster.client)
        assert answer(cluster.client.get("/readyz")) == {"status": "degraded", "broker": "unreachable"}
        assert job_of(cluster.client, job_id)["status"] == "queued"
    finally:
        redis.signal_group(signal.SIGCONT)
    assert job_of(cluster.client, job_id, wait=60)["status"] == "succeeded"


def test_jobs_end_and_are_accepted_while_redis_is_down_and_every_worker_comes_back(cluster, redis):
    busy = cluster.occupy_workers()
    redis.kill()
    try:
        for job_id in busy:
            cluster.stop_and_check(job_id, attempts=1)
        waiting = submit(cluster.client)
        assert answer(cluster.client.get("/healthz")) == {"status": "ok"}
        assert metric(cluster.client, "broker_up") == 0
        time.sleep(1)  # For the workers to finish with their messages, and find that they cannot say so.
    finally:
        redis.start()
    assert job_of(cluster.client, waiting, wait=60)["status"] == "succeeded"
    cluster.occupy_workers()


def test_a_job_whose_message_is_wiped_still_runs(cluster, redis):
    busy = cluster.occupy_workers()
    waiting = submit(cluster.client)
    wait_until(Broker(redis.url).waiting_messages)
    redis.empty()
    for job_id in busy:
        cluster.stop_and_check(job_id, attempts=1)
    assert job_of(cluster.client, waiting, wait=60)["status"] == "succeeded"


@pytest.mark.parametrize("sickness", ["paused", "read_only"])
def test_a_sick_database_costs_no_worker_its_job(cluster, postgres, sickness):
    job_id = cluster.long_job()
    cluster.solving(job_id)
    with getattr(postgres, sickness)(), ThreadPoolExecutor() as pool:
        if sickness == "paused":
            responses = list(pool.map(cluster.client.get, ["/readyz", "/metrics"]))
        else:
            responses = [cluster.client.get("/readyz"), cluster.client.post("/v1/plans", json=small_plan())]
            time.sleep(2.5)  # Longer than the lease.
        assert [answer(each, 503)["code"] for each in responses] == ["database_unavailable"] * 2
    wait_until(lambda: cluster.client.get("/readyz").status_code == 200)
    time.sleep(1.5)  # For every lease watch to have looked.
    cluster.stop_and_check(job_id, attempts=1)


def test_an_urgent_job_runs_while_every_worker_is_busy(cluster):
    busy = cluster.occupy_workers()
    assert job_of(cluster.client, submit(cluster.client, priority="urgent"), wait=30)["status"] == "succeeded"
    for job_id in busy:
        cluster.stop_and_check(job_id, attempts=1)


def test_a_postgresql_restart_gives_503_and_then_all_goes_on(cluster, postgres):
    job_id = submit(cluster.client, cluster.crowded, time_limit_s=2)
    worker, _ = cluster.solving(job_id)
    postgres.kill()
    try:
        for response in (
            cluster.client.get("/readyz"),
            cluster.client.post(f"/v1/plans/{cluster.crowded}/jobs"),
        ):
            assert answer(response, 503)["code"] == "database_unavailable"
            assert response.headers["retry-after"]
        assert answer(cluster.client.get("/healthz")) == {"status": "ok"}
        worker.await_log(
            f"Job waits for the database.*{job_id}", timeout_s=30
        )  # By now its lease has run out.
    finally:
        postgres.start()
    job = job_of(cluster.client, job_id, wait=30)
    assert (job["status"], job["attempts"]) == ("succeeded", 1)
    assert job_of(cluster.client, submit(cluster.client), wait=30)["status"] == "succeeded"
