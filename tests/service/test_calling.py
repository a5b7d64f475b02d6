"""What proxies and generated clients rely on."""

import json
import re
from typing import get_args

import pytest

from passplan.api.problems import ProblemCode
from passplan.domain.rules.verify import RULES
from passplan.domain.schedule.model import ReasonCode
from passplan.network.alerts import CODES as ALERT_CODES
from passplan.store import lifecycle
from tests.service.processes import ROOT
from tests.service.samples import answer, job_of, small_plan, solved, store, submit


@pytest.mark.parametrize("kept", ["", "/ground"])
@pytest.mark.parametrize(
    ("settings", "headers"), [({"root_path": "/ground/"}, {}), ({}, {"X-Forwarded-Prefix": "/ground"})]
)
def test_a_path_prefix_is_in_every_address(open_api, kept, settings, headers):
    api = open_api(api_keys=["k"], **settings)
    api.headers.update(headers)
    answer(api.get(f"{kept}/v1/plans"), 401)
    api.headers["Authorization"] = "Bearer k"
    for path in ("/v1/plans", "/v1/solve?wait=0"):
        location = api.post(kept + path, json=small_plan()).headers["location"]
        assert location.startswith("/ground/v1/") and answer(api.get(location))["id"] in location
    assert answer(api.get(f"{kept}/openapi.json"))["servers"] == [{"url": "/ground"}]
    assert [api.get(kept + path).status_code for path in ("/", "/docs", "/static/main.js")] == [200] * 3


def test_head_works_wherever_get_does(api):
    for path in ("/healthz", "/readyz", "/v1/plans", f"/v1/plans/{store(api)}"):
        head = api.head(path)
        assert (head.status_code, head.content) == (200, b"")
        assert head.headers["content-length"] == api.get(path).headers["content-length"]


def test_a_request_id_may_be_any_plain_text(api):
    for offered in ("Root=1-67891233;Parent=53995c3f", "ab/cd+ef=="):
        assert api.get("/healthz", headers={"X-Request-ID": offered}).headers["x-request-id"] == offered


def test_a_repeat_is_answered_after_its_parent_is_deleted(api):
    parent = store(api)
    table = "satellite,station,start,end\nS,NORTH,2026-04-28T02:00Z,2026-04-28T02:10Z\n"
    requests = [
        {"url": f"/v1/plans/{parent}/derive", "json": {"name": "next"}},
        {"url": "/v1/imports", "files": {"files": ("tasks.csv", table)}, "data": {"resources_plan": parent}},
    ]

    def made():
        return [
            answer(api.post(**each, headers={"Idempotency-Key": each["url"]}), 201)["id"] for each in requests
        ]

    first = made()
    api.delete(f"/v1/plans/{parent}")
    assert made() == first


def test_jobs_start_by_priority_and_then_by_age(api):
    normal, important, urgent, later = (
        submit(api, priority=each) for each in ("normal", "important", "urgent", "urgent")
    )
    assert [job_of(api, each)["waiting"]["jobs_ahead"] for each in (normal, urgent)] == [3, 0]
    claims = [lifecycle.claim_next(api.service.database, "w", 60, above="normal") for _ in range(4)]
    assert [claim and claim.job for claim in claims] == [urgent, later, important, None]


def test_each_answer_has_one_type_and_no_input_has_a_default(api):
    document = answer(api.get("/openapi.json"))
    schemas = document["components"]["schemas"]
    for name in ("Plan", "Task", "Rules", "Antenna", "SolveOptions", "PlanChanges"):
        assert not any("default" in field for field in schemas[name]["properties"].values())
    for operations in document["paths"].values():
        for operation in operations.values():
            for response in operation["responses"].values():
                assert len({json.dumps(each) for each in response.get("content", {}).values()}) <= 1
    job = f"/v1/jobs/{solved(api)}"
    assert api.get(f"{job}/export").text == api.get(f"{job}/schedule?format=csv").text


@pytest.mark.parametrize(
    ("schema", "field", "codes", "pages"),
    [
        ("Unscheduled", "reason", get_args(ReasonCode), ["schedules"]),
        ("Violation", "rule", RULES, ["plans", "schedules"]),
        ("Alert", "code", ALERT_CODES, ["unattended"]),
        ("Problem", "code", get_args(ProblemCode), ["api"]),
    ],
)
def test_codes_are_listed_and_documented(api, schema, field, codes, pages):
    listed = answer(api.get("/openapi.json"))["components"]["schemas"][schema]["properties"][field]["enum"]
    text = "".join((ROOT / f"docs/{page}.md").read_text() for page in pages)
    assert set(listed) == set(codes) <= set(re.findall(r"`(\w+)`", text))
