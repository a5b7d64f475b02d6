"""No cache, ETag or precondition outlives the revision that it names."""

import sqlite3
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from tests.networks.support import NETWORK, Desk, told
from tests.service.samples import answer, on_both_databases, store, work_once
from tests.support.builders import plan_document, satellite, task

PLAN = plan_document(task("T", (1000, 1500)), satellites=[satellite(), satellite("OTHER")])


def revalidated(desk, tag, path="/schedule"):
    return desk.api.get(NETWORK + path, headers=desk.headers | {"If-None-Match": tag})


@pytest.mark.parametrize("path", ["/schedule", "/own-plan", "/export?format=ics"])
def test_an_etag_is_of_one_network_and_one_view(desk, path):
    desk.put(PLAN)
    tag = revalidated(desk, "", path).headers["etag"]
    assert revalidated(desk, tag, path).status_code == 304
    assert revalidated(desk, '"1"', path).status_code == 200
    assert revalidated(desk.with_key(role="mission", mission="OTHER"), tag, path).status_code == 200
    desk.api.delete(NETWORK)
    desk.put(plan_document(task("NEW", (1000, 1500))))
    assert "NEW" in revalidated(desk, tag, path).text
    desk.change(status=412, headers={"If-Match": tag})
    for fresh in (
        lambda: '"1"',
        lambda: revalidated(desk, "", path).headers["etag"],
        lambda: f'"{desk.get()["tag"]}"',
    ):
        desk.change(headers={"If-Match": fresh()})


def test_after_a_restore_nothing_is_left_of_the_lost_revision(desk, tmp_path):
    desk.put(PLAN)
    with (
        closing(sqlite3.connect(tmp_path / "passplan.db")) as live,
        closing(sqlite3.connect(":memory:")) as saved,
    ):
        live.backup(saved)
        desk.change(add_tasks=[task("lost", (2000, 2500))])
        etag, tag = revalidated(desk, "").headers["etag"], desk.get()["tag"]
        saved.backup(live)
    assert "restored" in desk.get("/revisions", 409, after=2, wait=60)["detail"]
    assert told(desk.change(add_tasks=[task("new", (2000, 2500))])) == [("booked", "new", "requested")]
    assert [row["task"] for row in answer(revalidated(desk, etag))["contacts"]] == ["T", "new"]
    desk.get("/revisions", 409, after=2, tag=tag)
    desk.get("/revisions", after=2, tag=desk.get()["tag"])
    desk.change(status=412, headers={"If-Match": etag})


def test_a_long_poll_is_told_when_its_network_is_deleted(desk):
    desk.put(PLAN)
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(desk.get, "/revisions", 404, after=1, wait=600)
        desk.api.delete(NETWORK)
        waiting.result()


def test_preconditions_hold_on_every_route_that_changes_something(open_api):
    api = open_api(webhook_hosts=["127.0.0.1:1"])
    desk = Desk(api)
    only_new = {"If-None-Match": "*"}
    answer(desk.send("PUT", "", 0, only_new, json=PLAN))
    answer(desk.send("PUT", "", 0, only_new, json=PLAN), 412)
    hook = {"url": "http://127.0.0.1:1/"}
    bodies = {"put_network": PLAN, "create_webhook": hook, "create_calendar": {"station": "GS"}}
    tried = api.post(f"{NETWORK}/changes?wait=0&dry_run=true", json={}).json()["id"]
    work_once(api)
    paths = answer(api.get("/openapi.json"))["paths"]
    for path, operations in paths.items():
        if "/satnogs/" in path:  # The client's word after a job changes nothing.
            continue
        address = path.format_map(defaultdict(lambda: "1", name="main", change_id=tried))
        for method in operations.keys() - {"get"}:
            body = bodies.get(operations[method]["operationId"], {})
            is_queued = "202" in operations[method]["responses"] and "{name}" in path
            if is_queued:
                response = desk.send(method, address.removeprefix(NETWORK), 0, {"If-Match": '"7"'}, json=body)
            else:
                response = api.request(method, address, headers={"If-Match": '"7"'}, json=body)
            assert response.status_code == 412, (method, path)
    assert desk.get()["revision"] == 1
    answer(api.delete(f"/v1/plans/{store(api)}", headers=only_new), 412)
    assert api.delete(NETWORK, headers={"If-Match": '"1"'}).status_code == 204


@on_both_databases
@pytest.mark.parametrize(
    ("path", "body"),
    [
        ("/v1/keys", {"name": "n", "role": "viewer"}),
        (f"{NETWORK}/calendars", {"station": "GS"}),
        (f"{NETWORK}/webhooks", {"url": "http://127.0.0.1:1/"}),
    ],
)
def test_a_repeat_with_one_idempotency_key_gets_the_same_thing_and_secret(open_api, path, body):
    desk = Desk(api := open_api(api_keys=["root", "other"], webhook_hosts=["127.0.0.1:1"]), "root")
    desk.put(PLAN)

    def make(key="root", **more):
        headers = {"Authorization": f"Bearer {key}", "Idempotency-Key": "once"}
        return api.post(path, json=body | more, headers=headers)

    with ThreadPoolExecutor() as pool:
        first, *repeats = pool.map(lambda _: answer(make(), 201), range(3))
    assert repeats == [first, first] and len(answer(api.get(path, headers=desk.headers))["items"]) == 1
    assert answer(make("other"), 201)["id"] != first["id"]
    assert "different request" in answer(make(unused=None), 422)["detail"]


@pytest.mark.parametrize(
    "headers",
    [
        {"X-Forwarded-Proto": "https, http", "X-Forwarded-Host": "ground.example"},
        {"Forwarded": 'for=192.0.2.1;proto=https;host="ground.example", proto=http'},
    ],
)
def test_a_calendar_made_behind_a_tls_proxy_has_the_proxys_address(desk, headers):
    desk.put(PLAN)
    made = answer(desk.api.post(f"{NETWORK}/calendars", json={"station": "GS"}, headers=headers), 201)
    assert made["url"].startswith("https://ground.example/calendars/main.ics?token=")


@on_both_databases
def test_what_races_a_delete_is_done_or_not_found(open_api):
    api = open_api(webhook_hosts=["127.0.0.1:1"])
    calls = [
        lambda: api.post(f"{NETWORK}/changes?wait=0", json={}),
        lambda: api.post(f"{NETWORK}/calendars", json={"station": "GS"}),
        lambda: api.delete(NETWORK),
        lambda: api.post(f"{NETWORK}/webhooks", json={"url": "http://127.0.0.1:1/"}),
        lambda: api.post(f"{NETWORK}/changes?wait=0", json={}),
    ]
    with ThreadPoolExecutor(len(calls)) as pool:
        for _ in range(10):
            Desk(api).put(PLAN)
            assert set(pool.map(lambda call: call().status_code, calls)) <= {201, 202, 204, 404}
