"""Plans, and the steps that most tests take."""

import pytest
from prometheus_client.parser import text_string_to_metric_families

from passplan_worker.context import Worker
from tests.service.processes import wait_until
from tests.support.builders import window

on_both_databases = pytest.mark.parametrize("database_url", ["sqlite", "postgresql"], indirect=True)


def task(id, start_s, end_s, station="NORTH", **more):
    return {"id": id, "satellite": "S", "station": station, "downlink": window(start_s, end_s), **more}


def small_plan(**changes):
    """Its best schedule has `first` on N1, `far` on S1, and `second` left out."""
    return {
        "name": "small",
        "stations": [
            {"id": "NORTH", "antennas": [{"id": "N1"}]},
            {"id": "SOUTH", "antennas": [{"id": "S1"}]},
        ],
        "satellites": [{"id": "S"}],
        "tasks": [task("first", 0, 600), task("second", 300, 800), task("far", 0, 400, "SOUTH")],
    } | changes


def answer(response, status=200):
    assert response.status_code == status, response.text
    if status >= 400:
        assert response.headers["content-type"] == "application/problem+json"
        assert response.json()["status"] == status
    return response.json()


def fault_paths(response):
    return [fault["path"] for fault in answer(response, 422)["errors"]]


def store(client, plan=None):
    return answer(client.post("/v1/plans", json=plan or small_plan()), 201)["id"]


def submit(client, plan_id=None, **options):
    return answer(client.post(f"/v1/plans/{plan_id or store(client)}/jobs", json=options), 202)["id"]


def job_of(client, job_id, wait=0):
    return answer(client.get(f"/v1/jobs/{job_id}", params={"wait": wait}))


def await_solving(client, job_id, attempt=1):
    """Returns the job once that attempt has reported a score."""

    def look():
        job = job_of(client, job_id)
        assert job["finished_at"] is None, job
        return job["attempts"] == attempt and job["progress"] and job["progress"]["score"] and job

    return wait_until(look)


def work_once(api):
    from passplan_worker.tasks import load_solver  # Most tests need no solver.
    from passplan_worker.turns import take_turn

    load_solver()
    return take_turn(Worker(api.service.settings, api.service.database, "test", threads=1))


def solved(api, plan_id=None, **options):
    job_id = submit(api, plan_id, **options)
    work_once(api)
    assert job_of(api, job_id)["status"] == "succeeded"
    return job_id


def assert_valid_schedule(client, job_id):
    schedule = answer(client.get(f"/v1/jobs/{job_id}/schedule"))
    verdict = answer(client.post(f"/v1/plans/{schedule['plan']}/verify", json=schedule))
    assert (verdict["violations"], verdict["score"]) == ([], schedule["score"])
    assert schedule["contacts"]
    return schedule


def metric(client, name, **labels):
    families = text_string_to_metric_families(client.get("/metrics").text)
    (value,) = (
        s.value for f in families for s in f.samples if (s.name, s.labels) == (f"passplan_{name}", labels)
    )
    return value
