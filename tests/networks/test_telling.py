"""Webhooks, calendars and CCSDS files."""

import base64
import hmac
import threading

import pytest
from icalendar import Calendar

from benchmarks.networks.following import Receiver
from tests.networks.support import NETWORK, Desk
from tests.service.processes import wait_until
from tests.service.samples import answer, metric, on_both_databases
from tests.support.builders import plan_document, station, task

PLAN = plan_document(task("T", (1000, 1500)), stations=[station(), station("FAR", ["F1"])])


@on_both_databases
def test_webhooks_are_signed_filtered_in_order_and_do_not_wait_for_each_other(open_api, cleanup):
    released, refusals = threading.Event(), [500, 307]

    def status_for(path):
        if path == "/slow":
            released.wait(60)
        return refusals.pop() if path == "/flaky" and refusals else 503 if path == "/down" else 200

    receiver = cleanup.enter_context(Receiver(status_for))
    cleanup.callback(released.set)
    desk = Desk(api := open_api(webhook_hosts=[receiver.host]))
    desk.put(PLAN)
    hooks = {
        path: answer(
            api.post(f"{NETWORK}/webhooks", json={"url": f"http://{receiver.host}{path}", **filters}), 201
        )
        for path, filters in {"/slow": {}, "/flaky": {}, "/down": {}, "/far": {"station": "FAR"}}.items()
    }
    desk.change(remove_tasks=["T"])
    desk.change()
    desk.change(add_tasks=[task("far", (0, 99), station="FAR")])
    wait_until(lambda: (receiver.numbers("/flaky"), receiver.numbers("/far")) == ([2, 4], [4]))
    assert receiver.numbers("/slow") == receiver.numbers("/elsewhere") == []
    released.set()
    wait_until(lambda: receiver.numbers("/slow") == [2, 4])

    for path, headers, body in receiver.taken:
        key = base64.b64decode(hooks[path]["secret"].removeprefix("whsec_"))
        signed = f"{headers['webhook-id']}.{headers['webhook-timestamp']}.".encode() + body
        assert (
            headers["webhook-signature"]
            == "v1," + base64.b64encode(hmac.digest(key, signed, "sha256")).decode()
        )
    [down] = [each for each in desk.get("/webhooks")["items"] if each["id"] == hooks["/down"]["id"]]
    assert (down["delivered_through"], down["last_error"], "secret" in down) == (1, "it answered 503", False)
    assert metric(api, "webhooks_failing") == 1


@pytest.mark.parametrize(
    "url",
    [
        "http://127.0.0.1:2/",
        "http://127.0.0.1/",
        "ftp://127.0.0.1:1/",
        "http://127.0.0.1:1@localhost:2/",
        "hook",
    ],
)
def test_a_webhook_must_be_on_a_listed_host(open_api, url):
    desk = Desk(open_api(webhook_hosts=["127.0.0.1:1"]))
    desk.put(PLAN)
    assert answer(desk.api.post(f"{NETWORK}/webhooks", json={"url": url}), 422)["errors"][0]["path"] == "url"


def test_a_calendar_opens_with_its_token_alone_and_follows_changes(open_api):
    desk = Desk(api := open_api(api_keys=["root"]), "root")
    desk.put(PLAN)
    made = answer(api.post(f"{NETWORK}/calendars", json={"station": "GS"}, headers=desk.headers), 201)
    answer(api.post(f"{NETWORK}/calendars", json={"station": "GX"}, headers=desk.headers), 422)

    def events():
        calendar = Calendar.from_ical(api.get(made["url"]).text)
        return [(each["UID"], each["STATUS"], each["SEQUENCE"]) for each in calendar.walk("VEVENT")]

    [(uid, *state)] = events()
    assert state == ["CONFIRMED", 0]
    desk.change(replace_tasks=[task("T", (90_000, 90_500))])
    assert events() == [(uid, "CONFIRMED", 1)]
    desk.change(replace_tasks=[task("T", (1000, 1500), station="FAR")])
    assert events() == [(uid, "CANCELLED", 2)]
    assert 'version="3"' in api.get(f"{NETWORK}/export?format=ccsds", headers=desk.headers).text

    answer(api.get(made["url"] + "x"), 401)
    answer(api.get(NETWORK, headers={"Authorization": f"Bearer {made['url'].split('=')[1]}"}), 401)
    api.delete(f"{NETWORK}/calendars/{made['id']}", headers=desk.headers)
    answer(api.get(made["url"]), 401)
