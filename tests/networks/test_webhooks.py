"""How webhooks are retried, ended, signed and shared."""

import base64
import hmac
import json
import shutil
import ssl
import subprocess
import time
from datetime import datetime
from email.utils import formatdate

import pytest
from sqlalchemy import update

from benchmarks.networks.following import Receiver
from passplan.api.delivery import bodies
from passplan.api.delivery.posting import Attempt
from passplan.settings import Settings
from passplan.store import deliveries, tables
from passplan.store.errors import DatabaseUnavailableError
from tests.networks.support import NETWORK, Desk
from tests.service.processes import wait_until
from tests.service.samples import answer, fault_paths, metric, on_both_databases
from tests.service.skipping import require
from tests.support.builders import plan_document, task

HOOKS = f"{NETWORK}/webhooks"


class Following:
    """A network with a receiver that gives `answers` in turn, and then 200."""

    def __init__(self, open_api, cleanup, *answers, tls=None, **settings):
        self.answers = list(answers)
        self.receiver = cleanup.enter_context(Receiver(self._answer, tls))
        self.api = open_api(webhook_hosts=["127.0.0.1"], **settings)
        self.desk, self._address = Desk(self.api), f"{'https' if tls else 'http'}://{self.receiver.host}"
        self.desk.put(plan_document())

    def _answer(self, path):
        given = self.answers.pop(0) if self.answers else 200
        return given() if callable(given) else given

    def add(self, path="/", **fields):
        return answer(self.api.post(HOOKS, json={"url": self._address + path, **fields}), 201)

    def revise(self):
        number = self.desk.get()["revision"] + 1
        self.desk.change(add_tasks=[task(f"T{number}", (1000 * number, 1000 * number + 100))])

    def hook(self):
        return self.desk.get("/webhooks")["items"][0]

    def taken(self, count):
        wait_until(lambda: len(self.receiver.taken) >= count)
        return self.receiver.taken


@pytest.fixture
def follow(open_api, cleanup):
    return lambda *answers, **more: Following(open_api, cleanup, *answers, **more)


def signature(secret, headers, body):
    signed = f"{headers['webhook-id']}.{headers['webhook-timestamp']}.".encode() + body
    return "v1," + base64.b64encode(hmac.digest(base64.b64decode(secret[6:]), signed, "sha256")).decode()


@on_both_databases
def test_a_410_disables_a_webhook_and_enabling_goes_on_where_it_was(follow):
    network = follow(410)
    hook = network.add()
    network.revise()
    wait_until(lambda: network.hook()["disabled_at"])
    network.revise()
    holder = deliveries.Holder(1, 60)
    with network.api.service.database.write() as connection:
        connection.execute(update(tables.webhooks).values(next_attempt_at=0))
    assert deliveries.take_turns(network.api.service.database, holder, ()) == []
    assert (metric(network.api, "webhooks_disabled"), metric(network.api, "webhook_backlog")) == (1, 0)
    assert answer(network.api.post(f"{HOOKS}/{hook['id']}/enable"))["disabled_at"] is None
    network.taken(2)
    assert (network.receiver.numbers("/"), network.receiver.attempts) == ([2, 3], 3)


def test_a_week_of_failures_disables_a_webhook(follow, monkeypatch):
    monkeypatch.setattr(deliveries, "DISABLED_AFTER_S", 0)
    network = follow(500, 500, 500)
    network.add()
    network.revise()
    wait_until(lambda: network.hook()["disabled_at"])
    assert network.hook()["failures"] == 2


@pytest.mark.parametrize("in_words", [str, lambda seconds: formatdate(time.time() + seconds, usegmt=True)])
def test_retry_after_is_kept_to(follow, in_words):
    network = follow(lambda: (503, {"Retry-After": in_words(3600)}))
    network.add()
    network.revise()
    wait_until(lambda: network.hook()["failures"])
    assert 3500 < datetime.fromisoformat(network.hook()["next_attempt_at"]).timestamp() - time.time() < 3601


def test_pauses_grow_have_jitter_and_are_longer_for_an_overloaded_receiver():
    for status, failures, most_s in ((500, 0, 0.1), (500, 3, 0.8), (429, 0, 1), (500, 10**6, 300)):
        pauses_s = {Attempt("", status).pause_s(failures) for _ in range(20)}
        assert len(pauses_s) > 1 and 0.75 * most_s <= min(pauses_s) <= max(pauses_s) <= most_s


@pytest.mark.parametrize(("answers", "fields"), [([413], {}), ([], {"payload": "notice"})])
def test_a_notice_is_sent_when_asked_for_or_when_the_events_are_too_large(follow, answers, fields):
    network = follow(*answers)
    network.add(**fields)
    network.revise()
    notice = json.loads(network.taken(1)[0][2])
    assert notice.keys() == {"revision", "network", "at", "now", "event_count"}
    assert (notice["revision"], notice["event_count"]) == (2, 1)


def test_after_a_rotation_both_secrets_sign_until_the_overlap_ends(follow):
    network = follow()
    hook = network.add()

    def rotated(key, **params):
        address = f"{HOOKS}/{hook['id']}/rotate"
        return answer(network.api.post(address, params=params, headers={"Idempotency-Key": key}))["secret"]

    second = rotated("first")
    assert rotated("first") == second != hook["secret"]
    network.revise()
    _, headers, body = network.taken(1)[0]
    assert headers["webhook-signature"].split() == [
        signature(each, headers, body) for each in (second, hook["secret"])
    ]
    third = rotated("second", overlap_s=0)
    network.revise()
    _, headers, body = network.taken(2)[1]
    assert headers["webhook-signature"] == signature(third, headers, body)
    assert headers["webhook-id"] == f"{hook['id']}_{network.desk.get()['tag']}"


def test_a_private_authority_is_trusted_only_by_the_setting(follow, open_api, tmp_path):
    require(shutil.which("openssl"), "OpenSSL")
    subject = "-subj /CN=receiver -addext subjectAltName=IP:127.0.0.1"
    command = f"openssl req -x509 -newkey ed25519 -nodes -keyout key.pem -out own.pem {subject}"
    subprocess.run(command.split(), cwd=tmp_path, check=True, capture_output=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(tmp_path / "own.pem", tmp_path / "key.pem")
    network = follow(tls=tls)
    network.add()
    network.revise()
    assert "PASSPLAN_WEBHOOK_CA_FILE" in wait_until(lambda: network.hook()["last_error"])
    trusting = follow(
        tls=tls, webhook_ca_file=str(tmp_path / "own.pem"), database_url=f"sqlite:///{tmp_path}/other.db"
    )
    trusting.add()
    trusting.revise()
    assert trusting.taken(1) and not network.receiver.taken
    with pytest.raises(ValueError, match="PEM"):
        Settings(webhook_ca_file=str(tmp_path / "key.pem"))


def test_no_cookie_is_sent_back(follow):
    network = follow((200, {"Set-Cookie": "session=secret"}))
    network.add()
    for count in (1, 2):
        network.revise()
        network.taken(count)
    assert "cookie" not in map(str.lower, network.receiver.taken[1][1])


@on_both_databases
def test_many_webhooks_share_one_reading_and_none_is_posted_twice(follow, monkeypatch):
    readings, make = [], bodies._bodies
    monkeypatch.setattr(bodies, "_bodies", lambda *given: readings.append(given) or make(*given))
    outages, note = [DatabaseUnavailableError()], deliveries.note

    def noting(*given):
        if outages:
            raise outages.pop()
        return note(*given)

    monkeypatch.setattr(deliveries, "note", noting)
    network = follow(lambda: time.sleep(2.5) or 200, lease_s=1)
    for number in range(30):
        network.add(f"/{number}", **({"station": "GS"} if number % 2 else {}))
    network.revise()
    rival = deliveries.Holder(1, 60)
    network.taken(1)
    while metric(network.api, "webhook_backlog"):  # The slow one outlasts two leases.
        assert deliveries.take_turns(network.api.service.database, rival, ()) == []
        time.sleep(0.1)
    assert (len(readings), network.receiver.attempts) == (1, 30)


def test_a_webhook_that_could_never_deliver_is_refused_and_a_viewer_sees_no_secret_of_a_url(follow):
    network = follow()
    for field in ("station", "satellite", "mission"):
        assert fault_paths(network.api.post(HOOKS, json={"url": "http://127.0.0.1:1/", field: "NONE"})) == [
            field
        ]
    for port in (0, 99_999):
        assert fault_paths(network.api.post(HOOKS, json={"url": f"http://127.0.0.1:{port}/"})) == ["url"]
    network.add("/secret?token=secret")
    [seen] = network.desk.with_key(role="viewer").get("/webhooks")["items"]
    assert seen["url"] == f"http://{network.receiver.host}/" != network.hook()["url"]
