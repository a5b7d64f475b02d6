"""How sources are accepted, fetched and shared."""

import base64
import gzip
import time
from contextlib import ExitStack
from datetime import UTC, datetime

import pytest

from benchmarks.networks.mock_source import MockSource, Reply
from benchmarks.networks.simulation import simulation
from passplan.network import sources
from passplan.settings import Settings
from passplan.store import downloads
from passplan_worker.downloading import fetch
from tests.formats.support import tle
from tests.networks.support import NETWORK, NOW
from tests.networks.test_upkeep import PAIR, RIVAL, codes, key_of, tasks_of
from tests.service.processes import Server, Worker, wait_until
from tests.service.samples import answer, fault_paths, metric
from tests.support.builders import satellite

GOOD = Reply((tle() + RIVAL + tle("STRANGER", "90003")).encode())


@pytest.fixture
def source(cleanup):
    return cleanup.enter_context(MockSource(GOOD))


def subscribe(service, url, every_s=3600):
    service.send("PUT", json=PAIR)
    service.send("PATCH", json={"days": 1, "sources": [{"url": url, "every_s": every_s}]})
    service.wait()


def fetched(source, path="/fleet", secret=None, **settings):
    secrets = {source.host: secret} if secret else {}
    settings = Settings(**{"source_hosts": [source.host], "source_secrets": secrets} | settings)
    return fetch(f"http://{source.host}{path}", {}, settings)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"url": "https://unlisted.example/a"}, "PASSPLAN_SOURCE_HOSTS"),
        ({"url": "ftp://orbits.example/a"}, "http or https"),
        ({"url": "https://me:hunter2@orbits.example/a"}, "no user or password"),
        ({"url": "https://orbits.example/a?api_key=hunter2"}, "{secret}"),
        ({"url": "https://orbits.example/a?api_key={secret}"}, "PASSPLAN_SOURCE_SECRETS"),
        ({"url": "http://www.space-track.org/basicspacedata/query"}, "only over https"),
        ({"url": "https://www.space-track.org/basicspacedata/query", "every_s": 600}, "3,600"),
        ({"url": "https://celestrak.org/gp.php", "every_s": 3600}, "7,200"),
    ],
)
def test_a_source_that_must_not_be_fetched_is_refused(open_api, given, words):
    """This API has no worker, so nothing is ever fetched."""
    hosts = ["orbits.example", "celestrak.org", "www.space-track.org"]
    api = open_api(source_hosts=hosts, source_secrets={"www.space-track.org": "me:hunter2"})
    response = api.patch(NETWORK, json={"sources": [given]})
    assert fault_paths(response)[0].startswith("sources[0].")
    assert words in response.text and "hunter2" not in response.text


def test_a_source_is_asked_conditionally_and_gives_only_the_networks_own_satellites(service, source):
    subscribe(service, source.url)
    assert {each["satellite"] for each in tasks_of(service).values()} == {"EO 1", "RIVAL"}
    service.wait(3500)
    service.wait(101)
    assert source.statuses == [200, 304] and codes(service) == []
    assert metric(service.client, "source_fetches_total", outcome="unchanged") == 1
    service.send("POST", "/changes", json={"set_satellites": [satellite("STRANGER")]})
    service.wait()
    assert "STRANGER" in {each["satellite"] for each in tasks_of(service).values()} and len(source.calls) == 2
    assert service.get()["sources"] == [{"url": source.url, "every_s": 3600}]
    assert service.send("GET", headers=key_of(service, role="mission", mission="eo"))["sources"] == []
    service.send("PATCH", json={"sources": None})
    service.wait(7300)
    downloads.purge(service.service.database)
    assert len(source.calls) == 2 and service.get()["sources"] == []


@pytest.mark.parametrize(
    "reply", [Reply(status=500), Reply(b""), Reply(b"<html>Oops</html>"), Reply(GOOD.body[:250])]
)
def test_a_bad_answer_replaces_nothing_and_is_tried_again_ever_later(service, source, reply):
    subscribe(service, source.url, every_s=600)
    before, source.reply = service.get("/plan"), reply
    calls = []
    for pause_s in (601, 50, 11, 110, 11):
        service.wait(pause_s)
        calls.append(len(source.calls))
    assert calls == [2, 2, 3, 3, 4] and codes(service) == ["source_failing"]
    assert service.get("/plan")["predicted"] == before["predicted"]
    assert codes(service, key_of(service, role="mission", mission="eo")) == []
    source.reply = GOOD
    service.wait(241)
    assert codes(service) == []


def test_a_source_with_none_of_the_networks_satellites_is_failing(service, source):
    source.reply = Reply(tle("STRANGER", "90003").encode())
    subscribe(service, source.url)
    service.wait(2)
    assert codes(service) == ["horizon_short", "source_failing"]


def test_a_fetch_whose_process_died_is_made_again(service, source):
    service.send("PUT", json=PAIR)
    service.send("PATCH", json={"sources": [{"url": source.url}]})
    assert downloads.claim_next(service.service.database, 75, lambda _: True)
    service.wait(70)
    assert source.calls == []
    service.wait(10)
    assert tasks_of(service)


def test_a_source_that_no_worker_fetches_is_failing(service, source):
    service.send("PUT", json=PAIR)
    service.send("PATCH", json={"sources": [{"url": source.url}]})
    service.now += 1000
    assert "overdue" in service.get()["alerts"][-1]["detail"]


def test_celestrak_is_asked_once_for_all_networks_and_not_again_after_an_error(service, source, monkeypatch):
    for module in ("passplan.network.sources", "passplan.network.upkeep", "passplan_worker.downloading"):
        monkeypatch.setattr(f"{module}.publisher_of", lambda _: sources.CELESTRAK)
    subscribe(service, source.url, 7200)
    settings = {"sources": [{"url": source.url, "every_s": 7200}]}
    service.wait(600)
    for method, body in (("PUT", PAIR), ("PATCH", settings)):
        service.client.request(method, "/v1/networks/other?wait=0", json=body)
        service.wait()
    assert answer(service.client.get("/v1/networks/other/plan"))["tasks"] and len(source.calls) == 1
    source.reply = Reply(status=301, headers={"Location": "/moved"})
    service.wait(7200)
    service.wait(86_400)
    assert source.statuses == [200, 301] and "a person" in str(service.get()["alerts"])
    source.reply = GOOD
    service.send("PATCH", json=settings)
    service.wait()
    assert len(source.calls) == 3 and codes(service) == []


def test_space_track_gets_a_login_and_its_queries_are_spaced(tmp_path, source):
    def reply(call):
        if call.path == "/ajaxauth/login":
            is_right = call.body == b"identity=me&password=hunter%3A2"
            return Reply(status=200 if is_right else 401, headers={"Set-Cookie": "session=7; Path=/"})
        return GOOD if call.headers.get("cookie") == "session=7" else Reply(status=401)

    source.reply = reply
    settings = {"source_hosts": [source.host], "source_secrets": {source.host: "me:hunter:2"}}
    with simulation(tmp_path, NOW, **settings) as own:
        own.send("PUT", json=PAIR)
        own.send(
            "PATCH", json={"sources": [{"url": f"http://{source.host}/basicspacedata/{n}"} for n in "ab"]}
        )
        own.wait()
        own.wait(20)
        assert tasks_of(own) and len(source.calls) == 2
        own.wait(11)
        assert len(source.calls) == 4
    assert all(b"hunter" not in path.read_bytes() for path in tmp_path.iterdir())
    assert fetched(source, "/basicspacedata/a", "me:wrong").error == "its login answered 401"


def test_a_secret_goes_to_its_own_origin_alone_and_is_never_quoted(source, cleanup):
    other = cleanup.enter_context(MockSource(GOOD))
    source.reply = Reply(status=302, headers={"Location": other.url})
    assert "PASSPLAN_SOURCE_HOSTS" in fetched(source).error and other.calls == []
    assert fetched(source, secret="me:hunter2", source_hosts=["127.0.0.1"]).body == GOOD.body
    assert source.calls[-1].headers["authorization"] == f"Basic {base64.b64encode(b'me:hunter2').decode()}"
    assert "authorization" not in other.calls[0].headers
    source.reply = lambda call: Reply(f"No such page: {call.path} {call.headers}".encode())
    assert "hunter2" not in fetched(source, secret="hunter2").error
    assert source.calls[-1].headers["authorization"] == "Bearer hunter2"
    assert "hunter2" not in fetched(source, "/a?key={secret}", "hunter2").error
    assert source.calls[-1].path == "/a?key=hunter2"
    source.reply = lambda call: Reply(f"# From {call.path}\n".encode() + GOOD.body)
    assert fetched(source, "/a?key={secret}", "hunter2").body == b"# From /a?key=...\n" + GOOD.body


@pytest.mark.parametrize(
    ("reply", "words"),
    [
        (Reply(status=302, headers={"Location": "/again"}), "more than 5 times"),
        (Reply(status=302, headers={"Location": "http://[broken"}), ""),
        (Reply(status=304), "304"),
        (Reply(GOOD.body * 100), "PASSPLAN_MAX_BODY_BYTES"),
        (
            Reply(gzip.compress(GOOD.body * 100), headers={"Content-Encoding": "gzip"}),
            "PASSPLAN_MAX_BODY_BYTES",
        ),
        (Reply(gzip.compress(GOOD.body)[:-20]), "damaged"),
        (Reply(GOOD.body, headers={"Content-Length": "9999"}), "RemoteProtocolError"),
        (Reply(GOOD.body, byte_s=0.05), "PASSPLAN_MAX_FETCH_S"),
    ],
)
def test_an_answer_past_a_limit_or_cut_short_is_a_failure(source, reply, words):
    source.reply = reply
    outcome = fetched(source, max_body_bytes=10_000, max_fetch_s=0.3 if reply.byte_s else 30)
    assert outcome.body is None and words in outcome.error


def test_a_zipped_answer_is_read_and_a_wait_is_kept(source):
    source.reply = Reply(gzip.compress(GOOD.body), headers={"Content-Encoding": "gzip"})
    assert fetched(source).body == GOOD.body
    source.reply = Reply(status=429, headers={"Retry-After": "500"})
    assert fetched(source).retry_after_s == 500


def test_real_processes_fetch_once_and_go_on_after_a_restart(tmp_path, source, postgres, redis):
    today = datetime.now(UTC)
    source.reply = Reply(tle(epoch=f"{today:%y%j}.00000000").encode())
    settings = {"database_url": postgres.new_database(), "broker_url": redis.url, "source_hosts": source.host}
    with ExitStack() as stack:
        server = stack.enter_context(Server(tmp_path, **settings))
        worker = stack.enter_context(Worker(tmp_path, "--concurrency", "2", **settings))
        client = server.ready().client
        worker.ready()
        answer(client.put(NETWORK, json=PAIR | {"satellites": PAIR["satellites"][:1]}), 201)
        answer(client.patch(NETWORK, json={"days": 1, "sources": [{"url": source.url}]}))
        wait_until(lambda: client.get(NETWORK).json()["revision"] >= 4)
        answer(client.patch(NETWORK, params={"wait": 0}, json={"days": 3}), 202)
        worker.terminate()
        worker.start()
        worker.ready()

        def is_extended():
            end = client.get(f"{NETWORK}/plan").json()["predicted"][-1]["end"]
            return datetime.fromisoformat(end).timestamp() > time.time() + 3 * 86_400

        wait_until(is_extended)
        assert len(source.calls) == 1 and client.get(NETWORK).json()["alerts"] == []
