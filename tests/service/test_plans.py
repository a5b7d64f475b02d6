import gzip
import json

import pytest
import yaml

from passplan.api.offload import HEAVY_BYTES
from tests.service.samples import (
    answer,
    fault_paths,
    job_of,
    on_both_databases,
    small_plan,
    solved,
    store,
    submit,
    task,
)
from tests.support.builders import window


def listed(api, path, **query):
    return [item["id"] for item in answer(api.get(path, params=query))["items"]]


@on_both_databases
def test_a_plan_comes_back_as_it_was_sent_whatever_its_text(api):
    plan = small_plan(name="nul \0 密云 🛰", tasks=[task("a\0/b", 0, 60)])
    response = api.post("/v1/plans", json=plan)
    summary = answer(response, 201)
    assert summary.pop("warnings") == []
    assert (summary["name"], summary["task_count"], summary["parent"]) == (plan["name"], 1, None)
    assert answer(api.get(response.headers["location"])) == summary | plan
    assert answer(api.get(response.headers["location"] + "/document")) == plan
    assert listed(api, "/v1/plans", name=plan["name"]) == [summary["id"]]
    assert listed(api, "/v1/plans", parent="\0") == listed(api, "/v1/jobs", plan="\0") == []
    assert answer(api.get("/v1/plans/%00"), 404)["code"] == "not_found"


def test_a_plan_is_read_however_it_was_saved_and_labelled(api):
    text = json.dumps(small_plan())
    for body, headers in [
        (text.encode(), {"content-type": "application/x-www-form-urlencoded"}),
        (text.encode("utf-8-sig"), {"content-type": "application/json"}),
        (text.encode("utf-16"), {}),
        (yaml.safe_dump(small_plan()).encode(), {"content-type": "application/yaml"}),
        (gzip.compress(text[:9].encode()) + gzip.compress(text[9:].encode()), {"content-encoding": "gzip"}),
    ]:
        plan_id = answer(api.post("/v1/plans", content=body, headers=headers), 201)["id"]
        assert answer(api.get(f"/v1/plans/{plan_id}/document")) == small_plan()


def test_a_detected_code_page_is_reported(api):
    body = json.dumps(small_plan(name="Tromsø, première journée"), ensure_ascii=False).encode("cp1252")
    created = answer(api.post("/v1/plans", content=body), 201)
    (warning,) = created["warnings"]
    assert (created["name"], "1252" in warning["message"]) == ("Tromsø, première journée", True)
    header = api.post("/v1/solve?wait=0", content=body).headers["passplan-warning"]
    assert json.loads(header)["message"] == warning["message"]


@pytest.mark.parametrize(
    ("sent", "status", "hint"),
    [
        ({}, 422, "--data-binary"),
        ({"content": b"plan.json"}, 422, "--data-binary"),
        ({"content": gzip.compress(b"{}")}, 422, "Content-Encoding"),
        ({"content": b'{"tasks": ['}, 422, "line 1"),
        ({"files": {"file": b"{}"}}, 415, "--data-binary"),
        ({"content": b"{}", "headers": {"content-encoding": "br"}}, 415, "gzip"),
        ({"content": b"{} is not gzip", "headers": {"content-encoding": "gzip"}}, 400, "not valid gzip"),
        ({"content": gzip.compress(b"{}")[:-3], "headers": {"content-encoding": "gzip"}}, 400, "cut short"),
    ],
)
def test_an_unreadable_body_is_refused_with_its_cause(api, sent, status, hint):
    assert hint in answer(api.post("/v1/plans", **sent), status)["detail"]


@pytest.mark.parametrize("padding", [0, HEAVY_BYTES], ids=["on a thread", "in a helper process"])
def test_every_fault_is_listed_and_nothing_is_stored(api, padding):
    tasks = [
        task("a", 0, 60, satellite="nobody"),
        task("b", 60, 0),
        task("a", 0, 60, colour="red", setup_s=float("nan")),
        task("d", 0, 60, downlink={"start": "2026-04-28T12:00:00", "end": "2026-04-28T12:01:00Z"}),
    ]
    body = json.dumps(small_plan(tasks=tasks)) + " " * padding
    for path in ("/v1/plans", "/v1/solve"):
        response = api.post(path, content=body)
        assert set(fault_paths(response)) == {
            "tasks[0].satellite",
            "tasks[1].downlink",
            "tasks[2].id",
            "tasks[2].colour",
            "tasks[2].setup_s",
            "tasks[3].downlink.start",
        }
        assert all(set(fault) == {"path", "value", "message"} for fault in response.json()["errors"])
    assert listed(api, "/v1/plans") == listed(api, "/v1/jobs") == []


@on_both_databases
def test_pages_neither_skip_nor_repeat_while_plans_come_and_go(api):
    ids = [store(api) for _ in range(5)]
    first = answer(api.get("/v1/plans?limit=2"))
    store(api)
    api.delete(f"/v1/plans/{ids[3]}")
    second = answer(api.get(f"/v1/plans?limit=3&cursor={first['next_cursor']}"))
    assert [item["id"] for item in first["items"] + second["items"]] == ids[::-1]
    assert second["next_cursor"] is None
    assert fault_paths(api.get("/v1/plans?cursor=x&limt=1")) == ["cursor", "limt"]


@on_both_databases
def test_a_plan_with_live_jobs_is_deleted_only_by_force(api):
    plan_id = store(api)
    ended, queued = solved(api, plan_id), submit(api, plan_id)
    assert "force=true" in answer(api.delete(f"/v1/plans/{plan_id}"), 409)["detail"]
    assert job_of(api, queued)["status"] == "queued"
    assert api.delete(f"/v1/plans/{plan_id}?force=true").status_code == 204
    for path in (f"/v1/plans/{plan_id}", f"/v1/jobs/{queued}", f"/v1/jobs/{ended}/schedule"):
        answer(api.get(path), 404)
    answer(api.delete(f"/v1/plans/{plan_id}"), 404)


def test_a_derived_plan_has_the_changes_and_outlives_its_parent(api):
    parent = store(api)
    changes = {"remove_tasks": ["second"], "add_outages": [{"antenna": "S1", **window(0, 60)}]}
    child = answer(api.post(f"/v1/plans/{parent}/derive", json=changes), 201)["id"]
    assert answer(api.get(f"/v1/plans/{parent}/document")) == small_plan()
    assert fault_paths(api.post(f"/v1/plans/{child}/derive", json=changes)) == ["remove_tasks[0]"]
    assert api.delete(f"/v1/plans/{parent}").status_code == 204
    plan = answer(api.get(f"/v1/plans/{child}"))
    assert (plan["parent"], [task["id"] for task in plan["tasks"]]) == (parent, ["first", "far"])
    assert plan["stations"][1]["antennas"][0]["outages"] == [window(0, 60)]
    assert listed(api, "/v1/plans", parent=parent) == [child]


def test_verify_names_the_broken_rule(api):
    contacts = [
        {"task": "first", "antenna": "N1", **window(0, 600)},
        {"task": "second", "antenna": "N1", **window(300, 800)},
    ]
    verdict = answer(api.post(f"/v1/plans/{store(api)}/verify", json={"contacts": contacts}))
    assert (verdict["valid"], verdict["score"]["contact_s"]) == (False, 1100)
    assert [(found["tasks"], found["device"]) for found in verdict["violations"]] == [
        (["first", "second"], "N1")
    ]


def test_the_examples_in_the_openapi_document_work(api):
    paths = answer(api.get("/openapi.json"))["paths"]

    def post_example(path, plan_id=None):
        example = paths[path]["post"]["requestBody"]["content"]["application/json"]["example"]
        return api.post(path.format(plan_id=plan_id), json=example)

    plan_id = answer(post_example("/v1/plans"), 201)["id"]
    answer(post_example("/v1/plans/{plan_id}/jobs", plan_id), 202)
    answer(post_example("/v1/plans/{plan_id}/derive", plan_id), 201)
    assert answer(post_example("/v1/plans/{plan_id}/verify", plan_id))["valid"]
    store(api, answer(api.get("/v1/example")))


def test_a_large_answer_is_gzipped(api):
    plan_id = store(api, small_plan(tasks=[task(f"T{n}", 0, 60) for n in range(50)]))
    assert api.get(f"/v1/plans/{plan_id}").headers["content-encoding"] == "gzip"
