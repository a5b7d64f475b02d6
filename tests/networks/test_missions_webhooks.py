"""A mission keeps webhooks of its own, and reaches nobody else's."""

import json

import pytest

from benchmarks.networks.following import Receiver
from passplan.network.permissions import ForbiddenError
from passplan.network.requests import Caller
from passplan.store import webhooks
from passplan.store.conditions import Conditions
from passplan.store.repeats import Once
from tests.networks.support import NETWORK, Desk
from tests.service.processes import wait_until
from tests.service.samples import answer, on_both_databases
from tests.support.builders import plan_document, satellite, task

HOOKS = f"{NETWORK}/webhooks"
NOW = 30_000 * 86_400  # Ahead of the clock, since only an operator may give the time.


@pytest.fixture
def receiver(cleanup):
    return cleanup.enter_context(Receiver(lambda path: 410 if path == "/gone" else 200))


@pytest.fixture
def operator(open_api, receiver):
    desk = Desk(open_api(webhook_hosts=[receiver.host]))
    satellites = [satellite("OURS", mission="ours"), satellite("THEIRS", mission="theirs")]
    desk.put(plan_document(satellites=satellites), NOW)
    return desk


@pytest.fixture
def add(receiver):
    def add(desk, path="/", status=201, **fields):
        wanted = {"url": f"http://{receiver.host}{path}", **fields}
        return answer(desk.api.post(HOOKS, json=wanted, headers=desk.headers), status)

    return add


def key_of(operator, mission="ours", **grant):
    return operator.with_key(role="mission", mission=mission, **grant)


def address_of_key(desk):
    return f"/v1/keys/{answer(desk.api.get('/v1/caller', headers=desk.headers))['id']}"


def listed(desk):
    return {hook["id"] for hook in desk.get("/webhooks")["items"]}


def statuses(desk, hook_id):
    calls = (("POST", "/enable"), ("POST", "/rotate"), ("DELETE", ""))
    return [
        desk.api.request(method, f"{HOOKS}/{hook_id}{path}", headers=desk.headers).status_code
        for method, path in calls
    ]


def book_both(operator):
    tasks = [
        task(name, (NOW + at, NOW + at + 60), satellite=name) for name, at in (("OURS", 100), ("THEIRS", 900))
    ]
    operator.change(NOW, add_tasks=tasks)


@on_both_databases
def test_a_mission_reaches_the_webhooks_of_its_own_keys_alone(operator, add):
    mission, colleague, other = key_of(operator), key_of(operator), key_of(operator, "theirs")
    own = add(mission, "/own?token=1")
    foreign = [add(other)["id"], add(operator)["id"], add(operator, mission="ours")["id"]]
    assert listed(mission) == listed(colleague) == {own["id"]}
    assert mission.get("/webhooks")["items"][0]["url"] == own["url"]
    for hook_id in (*foreign, "hook_0"):
        assert statuses(mission, hook_id) == [404, 404, 404]
    assert listed(operator) == {own["id"], *foreign}
    assert statuses(colleague, own["id"]) == statuses(operator, foreign[0]) == [200, 200, 204]


def test_a_missions_webhook_gets_its_own_events_whatever_it_asks_for(operator, add, receiver):
    mission = key_of(operator)
    assert add(mission, "/plain")["mission"] == ["ours"]
    add(mission, "/by-station", station="GS")
    book_both(operator)
    wait_until(lambda: len(receiver.taken) == 2)
    for _, _, body in receiver.taken:
        assert [event["task"] for event in json.loads(body)["events"]] == ["OURS"] and b"THEIRS" not in body


def test_a_refusal_does_not_tell_whether_another_mission_or_its_satellite_exists(operator, add):
    mission = key_of(operator)
    assert len({add(mission, status=403, mission=name)["detail"] for name in ("theirs", "nobody")}) == 1
    messages = {
        add(mission, status=422, satellite=name)["errors"][0]["message"].replace(name, "")
        for name in ("THEIRS", "THEIR")
    }
    assert len(messages) == 1 and listed(operator) == set()


def test_each_mission_has_a_cap_of_its_own(operator, add, monkeypatch):
    monkeypatch.setattr(webhooks, "MOST_FOR_A_NETWORK", 1)
    mission, colleague = (key_of(operator, caps={"webhooks": 2}) for _ in range(2))
    add(mission)
    add(colleague)
    assert "`webhooks`" in add(mission, status=403)["detail"]
    add(key_of(operator, "theirs"))
    add(operator)
    add(operator, status=409)


@on_both_databases
def test_a_webhook_ends_with_its_key_unless_another_key_has_rotated_it(operator, add):
    api, old, new = operator.api, key_of(operator), key_of(operator)
    kept, _ = add(old)["id"], add(old)
    answer(api.post(f"{HOOKS}/{kept}/rotate", headers=new.headers))
    answer(api.post(f"{HOOKS}/{kept}/rotate"))  # An operator's rotation leaves it the mission's.
    assert api.delete(address_of_key(old)).status_code == 204
    assert listed(operator) == listed(new) == {kept}
    answer(api.patch(address_of_key(new), json={"networks": ["main"]}))
    assert listed(operator) == {kept}
    answer(api.patch(address_of_key(new), json={"networks": ["elsewhere"]}))
    assert listed(operator) == set()


def test_a_key_that_is_revoked_during_its_request_leaves_no_webhook(operator):
    api, mission = operator.api, key_of(operator)
    caller = Caller(**answer(api.get("/v1/caller", headers=mission.headers)))
    api.delete(address_of_key(mission))
    with pytest.raises(ForbiddenError, match="revoked"):
        webhooks.add(api.service.database, caller, operator.get()["id"], {}, Conditions(), Once())


def test_a_failing_webhook_is_an_alert_for_its_mission_and_the_operators(operator, add):
    mission, other = key_of(operator), key_of(operator, "theirs")
    hook = add(mission, "/gone")
    book_both(operator)
    wait_until(lambda: hook["id"] in str(operator.get()["alerts"]))
    assert hook["id"] in str(mission.get()["alerts"]) and hook["id"] not in str(other.get()["alerts"])
