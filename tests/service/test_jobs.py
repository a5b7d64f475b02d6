import csv
import io
from concurrent.futures import ThreadPoolExecutor

import pytest

from benchmarks.load.plans import too_hard_to_prove
from passplan import solver
from passplan.domain.errors import Fault, InvalidInputError, InvalidScheduleError
from tests.service.processes import wait_until
from tests.service.samples import (
    answer,
    assert_valid_schedule,
    fault_paths,
    job_of,
    metric,
    on_both_databases,
    small_plan,
    solved,
    store,
    submit,
    work_once,
)
from tests.support.builders import window


def tasks_of(rows):
    return sorted(row["task"] for row in rows)


@on_both_databases
def test_a_job_goes_from_queued_to_a_schedule(api):
    plan_id = store(api)
    response = api.post(f"/v1/plans/{plan_id}/jobs")
    job = answer(response, 202)
    assert (job["status"], response.headers["location"]) == ("queued", f"/v1/jobs/{job['id']}")
    assert "queued" in answer(api.get(f"/v1/jobs/{job['id']}/schedule"), 409)["detail"]
    assert job_of(api, job["id"], wait=0.02)["status"] == "queued"
    assert (metric(api, "queue_depth"), metric(api, "solve_seconds_count")) == (1, 0)
    assert 0 < metric(api, "oldest_job_age_seconds", status="queued") < 60

    work_once(api)
    job, schedule = job_of(api, job["id"]), assert_valid_schedule(api, job["id"])
    assert (job["status"], job["score"], job["optimal"]) == ("succeeded", schedule["score"], True)
    assert (schedule["plan"], schedule["job"], tasks_of(schedule["contacts"])) == (
        plan_id,
        job["id"],
        ["far", "first"],
    )
    assert (metric(api, "queue_depth"), metric(api, "solve_seconds_sum")) == (
        0,
        schedule["solver"]["seconds"],
    )


def test_a_plan_with_no_tasks_has_an_empty_schedule(api):
    job_id = solved(api, store(api, small_plan(tasks=[])))
    assert answer(api.get(f"/v1/jobs/{job_id}/schedule"))["contacts"] == []


def test_jobs_are_listed_by_plan_and_status(api):
    plan_id = store(api)
    ended, queued, elsewhere = solved(api, plan_id), submit(api, plan_id), submit(api)
    for query, expected in [
        (f"plan={plan_id}", [queued, ended]),
        ("status=queued&status=running", [elsewhere, queued]),
        (f"status=succeeded&plan={plan_id}", [ended]),
    ]:
        assert [job["id"] for job in answer(api.get(f"/v1/jobs?{query}"))["items"]] == expected


def test_cancelling_ends_a_queued_job_and_leaves_an_ended_one(api):
    ended, queued = solved(api), submit(api)
    assert answer(api.post(f"/v1/jobs/{ended}/cancel"))["status"] == "succeeded"
    assert answer(api.post(f"/v1/jobs/{queued}/cancel"))["status"] == "cancelled"
    work_once(api)
    assert job_of(api, queued)["attempts"] == 0
    assert "cancelled" in answer(api.get(f"/v1/jobs/{queued}/schedule"), 409)["detail"]


def test_options_that_cannot_work_are_refused_at_submission(api):
    plan_id, queued = store(api, small_plan(rules={"objective": "time"})), submit(api)
    for options, path in [
        ({"algorithm": "magic"}, "algorithm"),
        ({"algorithm": "paper-ga"}, "rules.objective"),
        ({"time_limit": 5}, "time_limit"),
        ({"baseline_job": "nothing\0"}, "baseline_job"),
        ({"baseline_job": queued}, "baseline_job"),
        ({"freeze_before": "2026-04-28T12:00:00Z"}, "freeze_before"),
    ]:
        assert fault_paths(api.post(f"/v1/plans/{plan_id}/jobs", json=options)) == [path]
        plan = small_plan(rules={"objective": "time"})
        assert fault_paths(api.post("/v1/solve", params=options, json=plan)) == [path]
    assert fault_paths(api.post(f"/v1/plans/{plan_id}/jobs?seed=2")) == ["seed"]
    assert metric(api, "queue_depth") == 1


def test_solve_answers_202_when_the_wait_runs_out(api):
    response = api.post("/v1/solve?wait=0.02&seed=7", json=small_plan())
    job = answer(response, 202)
    assert (job["options"]["seed"], response.headers["location"]) == (7, f"/v1/jobs/{job['id']}")


@pytest.mark.parametrize(
    ("error", "status", "code"),
    [
        (InvalidInputError([Fault(path="tasks[0].pin", message="it clashes")]), 422, "invalid_input"),
        (InvalidScheduleError("two contacts overlap"), 500, "invalid_schedule"),
        (ZeroDivisionError(), 500, "internal_error"),
    ],
)
def test_a_failed_job_says_why_and_has_no_schedule(api, monkeypatch, error, status, code):
    def solve(*_, **__):
        raise error

    monkeypatch.setattr(solver, "solve", solve)
    with ThreadPoolExecutor() as pool:
        response = pool.submit(api.post, "/v1/solve", json=small_plan())
        wait_until(lambda: metric(api, "queue_depth"))
        work_once(api)
    problem = answer(response.result(), status)
    job = job_of(api, problem["job"])
    assert (job["status"], job["error"]["code"], problem["code"]) == ("failed", code, code)
    assert job["error"]["message"] in answer(api.get(f"/v1/jobs/{job['id']}/schedule"), 409)["detail"]


def test_a_job_with_no_time_limit_is_stopped_at_the_ceiling(open_api, monkeypatch):
    def solve(plan, options, should_stop, **more):
        assert options.time_limit_s is None
        wait_until(should_stop)
        return real_solve(plan, options, should_stop=should_stop, **more)

    real_solve = solver.solve
    api = open_api(max_time_limit_s=0.05)
    solved(api)
    monkeypatch.setattr(solver, "solve", solve)
    assert_valid_schedule(api, solved(api, store(api, too_hard_to_prove())))


@on_both_databases
def test_a_repeated_request_makes_nothing_new(api):
    plan_id = store(api)
    for path, body, status in [
        ("/v1/plans", small_plan(), 201),
        (f"/v1/plans/{plan_id}/derive", {}, 201),
        (f"/v1/plans/{plan_id}/jobs", {}, 202),
        ("/v1/solve?wait=0", small_plan(), 202),
    ]:
        key = {"Idempotency-Key": path}
        with ThreadPoolExecutor() as pool:
            repeats = [pool.submit(api.post, path, json=body, headers=key) for _ in range(4)]
        assert len({answer(repeat.result(), status)["id"] for repeat in repeats}) == 1
        other = body | ({"seed": 2} if path.endswith("jobs") else {"name": "other"})
        assert fault_paths(api.post(path, json=other, headers=key)) == ["Idempotency-Key"]
    assert fault_paths(api.post("/v1/solve?seed=2", json=body, headers=key)) == ["Idempotency-Key"]
    assert [len(answer(api.get(path))["items"]) for path in ("/v1/plans", "/v1/jobs")] == [4, 2]
    work_once(api)
    work_once(api)
    assert answer(api.post("/v1/solve", json=body, headers=key))["job"] == repeats[0].result().json()["id"]


def test_a_replan_keeps_its_baseline_even_when_that_is_deleted(api):
    parent = store(api)
    baseline = solved(api, parent)
    outage = {"add_outages": [{"antenna": "N1", **window(0, 100)}]}
    child = answer(api.post(f"/v1/plans/{parent}/derive", json=outage), 201)["id"]
    fresh, replan = solved(api, child), submit(api, child, baseline_job=baseline)
    between = answer(api.get(f"/v1/jobs/{fresh}/difference?from={baseline}"))
    schedule = answer(api.get(f"/v1/jobs/{fresh}/schedule"))
    assert (
        answer(api.post(f"/v1/plans/{child}/verify?baseline_job={baseline}", json=schedule))["score"][
            "changed"
        ]
        == 1
    )
    assert fault_paths(api.get(f"/v1/jobs/{fresh}/difference")) == ["from"]

    assert api.delete(f"/v1/plans/{parent}").status_code == 204
    work_once(api)
    assert job_of(api, replan)["score"]["changed"] == 1
    assert answer(api.get(f"/v1/jobs/{replan}/difference")) == between
    assert (tasks_of(between["added"]), tasks_of(between["dropped"]), between["unchanged"]) == (
        ["second"],
        ["first"],
        1,
    )


def test_a_freeze_keeps_what_has_begun_against_an_urgent_task(api):
    plan = small_plan()
    baseline = solved(api, store(api, plan))
    plan["tasks"][1]["priority"] = "urgent"
    for freeze, kept in [(None, "second"), (window(100, 100)["start"], "first")]:
        replan = solved(api, store(api, plan), baseline_job=baseline, freeze_before=freeze)
        assert tasks_of(answer(api.get(f"/v1/jobs/{replan}/schedule"))["contacts"]) == ["far", kept]


def test_exports_are_filtered_and_named(api):
    job_id = solved(api)
    path = f"/v1/jobs/{job_id}/schedule"
    table = api.get(path, params={"format": "csv", "station": "NORTH"})
    assert table.headers["content-disposition"] == f'attachment; filename="{job_id}.csv"'
    assert tasks_of(csv.DictReader(io.StringIO(table.content.decode("utf-8-sig")))) == ["first", "second"]
    assert api.get(f"{path}?format=ics&antenna=N1&antenna=S1").text.count("BEGIN:VEVENT") == 2
    assert api.get(f"{path}?format=ccsds&satellite=S").headers["content-type"] == "application/xml"
    assert tasks_of(answer(api.get(f"{path}?antenna=S1"))["contacts"]) == ["far"]
    assert fault_paths(api.get(f"{path}?station=NROTH")) == ["station"]
    assert fault_paths(api.get(f"{path}?format=pdf")) == ["format"]


def test_an_edited_export_is_verified_and_is_a_baseline(api):
    plan_id = store(api)
    first = submit(api, plan_id)
    work_once(api)
    export = api.get(f"/v1/jobs/{first}/schedule?format=csv").text
    edited = export.replace("first,scheduled", "first,unscheduled").encode("utf-16")
    verdict = api.post(f"/v1/plans/{plan_id}/verify", content=edited)
    assert (answer(verdict)["valid"], answer(verdict)["score"]["scheduled"]) == (True, 1)
    assert "says unscheduled" in verdict.headers["passplan-warning"]
    second = answer(api.post(f"/v1/plans/{plan_id}/replan?seed=2", content=edited), 202)["id"]
    work_once(api)
    assert job_of(api, second)["score"]["changed"] == 0
    assert [change["task"] for change in answer(api.get(f"/v1/jobs/{second}/difference"))["added"]] == [
        "first"
    ]
    assert (
        'version="2" status="TEST"'
        in api.get(f"/v1/jobs/{second}/schedule?format=ccsds&ccsds_status=TEST").text
    )
    assert (
        "is not a schedule" in answer(api.post(f"/v1/plans/{plan_id}/replan", content="a,b"), 422)["detail"]
    )
