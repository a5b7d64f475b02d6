import gzip
import json

import pytest

from passplan.api import offload
from passplan.domain.errors import InvalidInputError
from passplan.domain.explain import reason
from passplan.domain.rules import verify
from passplan.domain.validation.plans import parse_plan
from passplan.limits import affordable_threads, check_bytes
from passplan.settings import Limits
from tests.service.samples import answer, small_plan, solved, store, submit, task, work_once
from tests.support.builders import window

OPTIONS = [{"station": "NORTH", "downlink": window(0, 60)}] * 3
OUTAGES = [window(100, 110), window(200, 210), window(5000, 5010)]
PAPER = {"algorithm": "paper-pso", "initial_population": 10, "population": 5, "iterations": 7}


@pytest.mark.parametrize(
    ("setting", "needed", "changes", "options"),
    [
        ("max_tasks", 3, {}, {}),
        ("max_nesting", 5, {}, {}),
        ("max_values", 37, {}, {}),
        ("max_id_chars", 6, {}, {}),
        ("max_text_chars", 5, {}, {}),
        ("max_devices", 2, {}, {}),
        ("max_options", 3, {"tasks": [{"id": "T", "satellite": "S", "options": OPTIONS}]}, {}),
        ("max_horizon_days", 3, {"tasks": [task("a", 0, 60), task("b", 86_400, 2 * 86_400 + 1)]}, {}),
        (
            "max_candidates",
            4,
            {
                "stations": [{"id": "NORTH", "antennas": [{"id": "N1", "outages": OUTAGES}, {"id": "N2"}]}],
                "tasks": [task("T", 0, 600)],
            },
            {},
        ),
        ("max_time_limit_s", 10, {}, {"time_limit_s": 10}),
        ("max_swarm_size", 10, {}, PAPER),
        ("max_particle_tasks", 30, {}, PAPER),
        ("max_iteration_tasks", 21, {}, PAPER),
    ],
)
def test_a_limit_is_exact_and_is_named(open_api, setting, needed, changes, options):
    request = {"url": "/v1/solve", "params": options | {"wait": 0}, "json": small_plan(**changes)}
    answer(open_api(**{setting: needed}).post(**request), 202)
    assert (
        f"PASSPLAN_{setting.upper()}"
        in answer(open_api(**{setting: needed - 1}).post(**request), 422)["detail"]
    )


def test_limits_hold_for_derived_plans_and_for_jobs_of_stored_ones(open_api):
    api = open_api(max_tasks=3)
    path = f"/v1/plans/{store(api)}"
    assert (
        "MAX_TASKS"
        in answer(api.post(f"{path}/derive", json={"add_tasks": [task("4", 0, 9)]}), 422)["detail"]
    )
    assert "MAX_TIME_LIMIT_S" in answer(api.post(f"{path}/jobs", json={"time_limit_s": 1e300}), 422)["detail"]
    assert "MAX_ITERATION" in answer(api.post(f"{path}/jobs", json={"iterations": 10**9}), 422)["detail"]


def test_the_body_is_counted_as_declared_as_streamed_and_as_unzipped(open_api):
    api = open_api(max_body_bytes=1000)
    for size, status in [(1000, 201), (1001, 413)]:
        body = json.dumps(small_plan()).encode().ljust(size)
        for sent in [
            {"content": body},
            {"content": iter([body[:600], body[600:]])},
            {"content": gzip.compress(body), "headers": {"content-encoding": "gzip"}},
        ]:
            last = answer(api.post("/v1/plans", **sent), status)
    assert "PASSPLAN_MAX_BODY_BYTES" in last["detail"]


def test_a_plan_near_the_candidate_limit_gets_fewer_threads():
    plan = parse_plan(small_plan())
    assert [affordable_threads(plan, 16, Limits(max_candidates=most)) for most in (3, 6, 300)] == [2, 4, 16]


def test_reading_is_given_up_when_it_takes_too_long(api, monkeypatch):
    monkeypatch.setattr(offload, "HEAVY_TIMEOUT_S", 0)
    assert "split it up" in answer(api.post("/v1/plans", content=b"tasks: []\n"), 422)["detail"]


def test_a_full_queue_refuses_new_jobs_but_not_a_repeat(open_api):
    api = open_api(max_queued_jobs=1)
    first = {"url": "/v1/solve?wait=0", "json": small_plan(), "headers": {"Idempotency-Key": "k"}}
    job_id = answer(api.post(**first), 202)["id"]
    refused = api.post("/v1/solve", json=small_plan())
    assert "PASSPLAN_MAX_QUEUED_JOBS" in answer(refused, 429)["detail"]
    assert refused.headers["retry-after"]
    assert answer(api.post(**first), 202)["id"] == job_id
    assert len(answer(api.get("/v1/plans"))["items"]) == 1
    work_once(api)
    submit(api)


def test_faults_are_few_and_short(api):
    stations = [{"id": "x" * 200_000, "antennas": [{"id": "A"}]}, *small_plan()["stations"]]
    for plan in (
        small_plan(stations=stations, tasks=[task("T", 0, 60, antennas=["A"] * 5000)]),
        small_plan(tasks=[{}] * 20_000),
    ):
        response = api.post("/v1/plans", json=plan)
        refusal = answer(response, 422)
        assert (len(refusal["errors"]), refusal["more_errors"]) == (1000, True)
        assert len(response.content) < 500_000


def test_values_are_counted_before_parsing_but_not_inside_text():
    limits = Limits(max_values=100_000)
    for data in (b"[" + b"[[]]," * 50_000, b"- - - 1\n" * 30_000, b'["\\\\"' + b",1" * 100_000):
        with pytest.raises(InvalidInputError, match="MAX_VALUES"):
            check_bytes(data, limits)
    check_bytes(json.dumps(['"[,' * 1_000_000, 1]).encode(), limits)


def test_text_limits_spare_what_is_stored(open_api):
    outage = window(0, 900) | {"reason": "r" * 100_000}
    stations = [{"id": "NORTH", "antennas": [{"id": "N" * 300, "outages": [outage]}]}]
    plan = small_plan(stations=stations, tasks=[task(f"T{n}", 0, 60) for n in range(100)])
    plan_id, api = store(open_api(max_text_chars=100_000, max_id_chars=300), plan), open_api()
    assert len(api.get(f"/v1/jobs/{solved(api, plan_id)}/schedule").content) < 200_000
    answer(api.post(f"/v1/plans/{plan_id}/derive", json={"remove_tasks": ["T1"]}), 201)
    refused = api.post(f"/v1/plans/{plan_id}/derive", json={"add_tasks": [task("T" * 257, 0, 60)]})
    assert "PASSPLAN_MAX_ID_CHARS" in answer(refused, 422)["detail"]


def test_explanations_and_violations_have_a_limit(api, monkeypatch):
    monkeypatch.setattr(reason, "MOST_EXPLAINING_CHARS", 0)
    monkeypatch.setattr(verify, "MOST_VIOLATIONS", 1)
    plan_id = store(api, small_plan(tasks=[task(name, 0, 60) for name in "abc"]))
    left_out = answer(api.get(f"/v1/jobs/{solved(api, plan_id)}/schedule"))["unscheduled"]
    assert [(each["reason"], len(each["blocked_by"])) for each in left_out] == [
        ("antennas_busy", 1),
        ("antennas_busy", 0),
    ]
    verdict = answer(api.post(f"/v1/plans/{plan_id}/verify", json={"contacts": [], "unscheduled": []}))
    assert (len(verdict["violations"]), verdict["more_violations"]) == (1, True)
