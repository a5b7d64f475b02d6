import logging
import socket

import pytest

from benchmarks.providers.fake_satnogs import TOKEN, FakeSatnogs, config_for, transmitter_of
from benchmarks.providers.loopback import Reply
from passplan.domain.errors import InvalidInputError
from passplan.providers.adapter import NotTakenError, ProviderError, RefusedError, RemoteBooking
from passplan.providers.adapters import satnogs as module
from passplan.providers.adapters.satnogs import Satnogs, SatnogsSettings
from passplan.settings import variable
from tests.providers.conftest import NOW

START, END, DAY_END = NOW + 3600, NOW + 3900, NOW + 86_400
CONFIG = config_for(["A", "B"])


@pytest.fixture
def adapter(satnogs):
    return Satnogs(CONFIG)


def test_an_observation_is_followed_to_its_outcome(satnogs, adapter, clock):
    made = adapter.request("A", START, END, "main/1")
    assert made == RemoteBooking("1", "A", START, END, "booked")
    for clock.now in (NOW, START + 1, END + 1):
        assert adapter.bookings(NOW, DAY_END) == [made]
    for rating, status in {"good": "succeeded", "bad": "failed", "failed": "failed"}.items():
        satnogs.observations[1].rating = rating
        assert adapter.booking("1").status == status


def test_a_rivals_observation_of_our_satellite_is_foreign(satnogs, adapter):
    satnogs.add(transmitter_of("A"), START, END, "rival")
    satnogs.add(transmitter_of("other"), END + 60, END + 360, "rival")
    satnogs.answers_to_lose = 1
    with pytest.raises(ProviderError, match="broke off"):
        adapter.request("B", END + 600, END + 900, "main/1")
    found = [(each.satellite, each.is_foreign) for each in adapter.bookings(NOW, DAY_END)]
    assert found == [("A", True), (None, False), ("B", False)]


def test_a_look_takes_one_limited_listing_and_does_not_pass_for_the_station(satnogs, adapter):
    for number in range(60):
        satnogs.add(transmitter_of("A"), START + 600 * number, END + 600 * number, "planner")
    adapter.bookings(NOW, DAY_END)
    satnogs.calls.clear()
    assert len(adapter.bookings(NOW, DAY_END)) == 60
    calls = [(call.path, "authorization" in call.headers) for call in satnogs.calls]
    assert calls == [("/api/jobs/", False), ("/api/observations/", True)]


def test_a_list_is_whole_or_an_error(satnogs, adapter, monkeypatch):
    for number in range(1, 61):
        satnogs.add(transmitter_of("A"), NOW - 600 * number, NOW - 600 * number + 300, "planner")
    assert len(set(adapter.bookings(0, NOW))) == 60
    monkeypatch.setattr(module, "MOST_PAGES", 2)
    with pytest.raises(ProviderError, match="more than 2 pages"):
        adapter.bookings(0, NOW)
    monkeypatch.setattr(module, "MOST_ANSWER_BYTES", 1000)
    with pytest.raises(ProviderError, match="over 1,000 bytes"):
        adapter.bookings(0, NOW)


@pytest.mark.parametrize(
    ("reply", "kind"),
    [
        (Reply(409, "It overlaps."), RefusedError),
        (Reply(400, "It is below the horizon."), RefusedError),
        (Reply(400, [{"start": ["Too soon."]}]), RefusedError),
        (Reply(400, [{"end": ["Too far ahead."]}]), NotTakenError),
        (Reply(400, [{"ground_station": ["It is offline."]}]), NotTakenError),
        (Reply(400, {"non_field_errors": ["Its database is down."]}), NotTakenError),
        (Reply(401, {"detail": f"{TOKEN} is wrong."}), NotTakenError),
        (Reply(429, {}, {"Retry-After": "90"}), NotTakenError),
        (Reply(501, "No elements."), NotTakenError),
        (Reply(502, TOKEN.encode()), ProviderError),
        (Reply(200, b"<html>"), ProviderError),
        (Reply(200, []), ProviderError),
        (Reply(200, [{"id": TOKEN}]), ProviderError),
    ],
)
def test_only_an_objection_to_the_pass_is_a_refusal(satnogs, adapter, caplog, reply, kind):
    caplog.set_level(logging.DEBUG)
    satnogs.canned.append(reply)
    with pytest.raises(ProviderError) as raised:
        adapter.request("A", START, END, "main/1")
    assert raised.type is kind
    assert getattr(raised.value, "retry_after_s", 0) == int(reply.headers.get("Retry-After", 0))
    assert TOKEN not in str(raised.value) + caplog.text


def test_cancelling_twice_is_no_error_but_at_anothers_station_is(satnogs, adapter):
    reference = adapter.request("A", START, END, "main/1").reference
    satnogs.is_ours = False
    with pytest.raises(RefusedError, match="owner"):
        adapter.cancel(reference)
    satnogs.is_ours = True
    adapter.cancel(reference)
    adapter.cancel(reference)
    assert adapter.booking(reference) is None


def test_a_wrong_address_does_not_make_a_booking_look_gone(satnogs, adapter, monkeypatch):
    monkeypatch.setenv("PASSPLAN_SATNOGS_URL", f"{satnogs.url}/wrong")
    for call in (adapter.booking, adapter.cancel):
        with pytest.raises(ProviderError, match="check PASSPLAN_SATNOGS_URL"):
            call("1")


def test_no_redirect_or_link_leads_to_another_server(satnogs, adapter):
    with FakeSatnogs(lambda: NOW) as other:
        satnogs.canned.append(Reply(307, b"", {"Location": f"{other.url}/api/observations/"}))
        with pytest.raises(ProviderError, match="307"):
            adapter.request("A", START, END, "main/1")
        link = {"Link": f'<{other.url}/api/observations/?cursor=25>; rel="next"'}
        satnogs.canned += [Reply(200, []), Reply(200, [], link)]
        assert adapter.bookings(NOW, DAY_END) == []
    assert other.calls == [] and satnogs.calls[0].query["cursor"] == "25"


def test_a_closed_port_took_nothing_but_a_silent_one_may_have(adapter, monkeypatch):
    with socket.socket() as server:
        server.bind(("127.0.0.1", 0))
        monkeypatch.setenv("PASSPLAN_SATNOGS_URL", f"http://127.0.0.1:{server.getsockname()[1]}")
        with pytest.raises(ProviderError, match="cannot be reached") as refused:
            adapter.request("A", START, END, "main/1")
        server.listen()
        monkeypatch.setattr(module, "CALL_TIMEOUT_S", 0.3)
        with pytest.raises(ProviderError, match="did not answer") as unanswered:
            adapter.request("A", START, END, "main/1")
    assert (refused.type, unanswered.type) == (NotTakenError, ProviderError)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *[(name, "") for name in SatnogsSettings.model_fields],
        ("satnogs_url", "http://network.invalid"),
        ("satnogs_url", "http://127.0.0.1.invalid"),
        ("satnogs_url", "https://me:secret@network.invalid"),
        ("satnogs_token", "Token secret"),
    ],
)
def test_a_bad_setting_is_named_and_nothing_is_sent(adapter, monkeypatch, name, value):
    monkeypatch.setattr(module, "_exchange", lambda *_: pytest.fail("it made a call"))
    monkeypatch.setenv(variable(name), value)
    with pytest.raises(NotTakenError, match=variable(name)) as raised:
        adapter.bookings(NOW, DAY_END)
    assert "secret" not in str(raised.value)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"station": "7"}, "station: must be a number"),
        ({"satellites": {}}, "at least one"),
        ({"satellites": dict.fromkeys("AB", CONFIG["satellites"]["A"])}, "the same transmitter_uuid"),
        ({"satellites": {"A": {"transmitter_uuid": "x"}}}, "satellites.A.transmitter_uuid"),
        ({"token": "x"}, "unknown field"),
    ],
)
def test_a_bad_config_is_refused(change, words):
    with pytest.raises(InvalidInputError, match=words):
        Satnogs(CONFIG | change)
