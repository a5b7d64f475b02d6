"""`passplan serve` with its own worker, as a real process."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from benchmarks.load.plans import too_hard_to_prove
from tests.service.processes import Passplan, Server, wait_until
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

KEY = "a-secret-key"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("embedded"), api_keys=KEY, log_level="debug") as started:
        started.ready().client.headers["Authorization"] = f"Bearer {KEY}"
        yield started


def test_one_call_gets_a_schedule_and_the_log_ties_request_to_job(server):
    assert answer(server.client.get("/readyz")) == {"status": "ok", "broker": "ok"}
    response = server.client.post("/v1/solve", json=small_plan(), headers={"X-Request-ID": "mine-1"})
    schedule = answer(response)
    assert schedule == assert_valid_schedule(server.client, schedule["job"])
    assert response.headers["x-request-id"] == "mine-1"
    assert [line["job"] for line in server.events("Job queued") if line["request"] == "mine-1"] == [
        schedule["job"]
    ]
    assert schedule["job"] in [line["job"] for line in server.events("Job started")]
    server.client.get(f"/v1/jobs?key={KEY}", headers={"Authorization": f"Bearer {KEY}x"})
    server.await_log('"status": 401')
    assert KEY not in server.log()


def test_many_wait_for_a_job_and_cancelling_keeps_its_best_schedule(server):
    client = server.client
    job_id = submit(client, store(client, too_hard_to_prove()), time_limit_s=600)
    with ThreadPoolExecutor(60) as pool:  # More than the server has threads.
        waiting = [pool.submit(job_of, client, job_id, wait=600) for _ in range(60)]
        so_far = await_solving(client, job_id)["progress"]["score"]
        answer(client.post(f"/v1/jobs/{job_id}/cancel"))
    assert {waiter.result()["status"] for waiter in waiting} == {"cancelled"}
    assert assert_valid_schedule(client, job_id)["score"]["scheduled"] >= so_far["scheduled"]


def test_a_higher_priority_pauses_a_job_which_keeps_its_progress(server):
    client, plan_id = server.client, store(server.client, too_hard_to_prove())
    long = submit(client, plan_id, time_limit_s=600)
    before = await_solving(client, long)["progress"]
    behind = submit(client)
    assert job_of(client, behind)["waiting"]["reason"] == "other_jobs"
    important = submit(client, plan_id, time_limit_s=600, priority="important")
    await_solving(client, important)
    wait_until(lambda: (job_of(client, long)["waiting"] or {}).get("reason") == "paused")
    assert answer(client.post("/v1/solve?priority=urgent", json=small_plan()))["optimal"]
    client.post(f"/v1/jobs/{important}/cancel")
    wait_until(lambda: job_of(client, long)["waiting"] is None)
    after = job_of(client, long)
    assert (after["attempts"], job_of(client, behind)["status"]) == (1, "queued")
    assert after["progress"]["iteration"] >= before["iteration"]
    client.post(f"/v1/jobs/{long}/cancel")
    assert job_of(client, behind, wait=30)["status"] == "succeeded"


def test_a_backup_taken_during_a_job_is_restored(tmp_path):
    (restored := tmp_path / "restored").mkdir()
    with Server(tmp_path, lease_s=1) as server:
        client = server.ready().client
        schedule = answer(client.post("/v1/solve", json=small_plan()))
        running = submit(client, store(client, too_hard_to_prove()), time_limit_s=600)
        await_solving(client, running)
        with Passplan(tmp_path, "backup", "restored/passplan.db") as backup:
            assert backup.popen.wait(60) == 0
    with Server(restored, lease_s=1) as server:
        assert assert_valid_schedule(server.ready().client, schedule["job"]) == schedule
        await_solving(server.client, running, attempt=2)


def test_a_first_call_waits_for_the_solver_to_load_and_a_job_says_so(tmp_path):
    with Server(tmp_path) as server:
        url = server.await_log(r"Listening at ([^;]+);")[1]
        job = answer(server.client.post(f"{url}/v1/solve?wait=0", json=small_plan()), 202)
        assert job["waiting"]["reason"] == "solver_loading" or "Ready at" in server.log()
        assert server.client.post(f"{url}/v1/solve", json=small_plan()).text.startswith('{"score":')


def test_deleting_a_plan_by_force_frees_the_worker(server):
    plan_id = store(server.client, too_hard_to_prove())
    await_solving(server.client, submit(server.client, plan_id, time_limit_s=600))
    assert server.client.delete(f"/v1/plans/{plan_id}?force=true").status_code == 204
    answer(server.client.post("/v1/solve", json=small_plan()))


def test_jobs_survive_a_sigterm_and_then_a_kill(tmp_path):
    with Server(tmp_path, lease_s=600) as server, ThreadPoolExecutor() as pool:
        client = server.ready().client
        running = submit(client, store(client, too_hard_to_prove()), time_limit_s=600)
        queued = submit(client)
        waiter = pool.submit(job_of, client, queued, wait=600)
        await_solving(client, running)
        assert server.terminate() == 0
        assert waiter.result()["status"] == "queued"
    with Server(tmp_path, lease_s=2) as server:  # Leaving this block kills it.
        await_solving(server.ready().client, running, attempt=2)
    with Server(tmp_path) as server:
        client = server.ready().client
        await_solving(client, running, attempt=3)
        client.post(f"/v1/jobs/{running}/cancel")
        jobs = [job_of(client, job_id, wait=60) for job_id in (running, queued)]
        assert [(job["status"], job["attempts"]) for job in jobs] == [("cancelled", 3), ("succeeded", 1)]
        assert_valid_schedule(client, running)
        assert [
            metric(client, "job_retries_total", cause=cause) for cause in ("shutdown", "worker_lost")
        ] == [1, 1]


def test_mistakes_at_the_start_get_plain_messages(server, tmp_path, cleanup):
    mistakes = {
        "--allow-no-keys": Passplan(tmp_path, "serve", "--host", "0.0.0.0"),
        "Cannot listen": Passplan(tmp_path, "serve", "--port", str(server.client.base_url.port)),
        "Set PASSPLAN_BROKER_URL": Passplan(tmp_path, "worker"),
        "PASSPLAN_DATABASE_URL": Passplan(tmp_path, "serve", database_url=f"mysql://me:{KEY}@localhost/x"),
    }
    for process in mistakes.values():
        cleanup.enter_context(process)
    for message, process in mistakes.items():
        assert process.popen.wait(60) != 0
        assert message in process.log()
        assert "Traceback" not in process.log() and KEY not in process.log()
