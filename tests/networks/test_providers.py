"""A network asks a provider for its contacts, never books one twice, and loses none."""

import sqlite3
from contextlib import closing

import pytest

from passplan.domain.times import round_down
from passplan.network import applying
from passplan.network.providers import terms
from passplan.network.providers.reservations import DOUBT_S
from passplan.providers.adapter import NotTakenError, ProviderError, RefusedError
from passplan.providers.registry import adapter_classes
from tests.formats.support import tle
from tests.networks.provider import PAID, Provider, adapter_of
from tests.networks.support import NETWORK, NOW, told
from tests.networks.test_upkeep import codes, key_of
from tests.support.builders import T0, antenna, goal, option, plan_document, satellite, station, task, window

HOUR_S, DAY_S = 3600, 86_400
SATELLITES = [satellite(), satellite("OTHER")]
BUDGET = goal("budget", each="together", every_s=30 * DAY_S, limits={"cost": 1000}, paced=False)


@pytest.fixture
def provider(monkeypatch):
    made = Provider()
    monkeypatch.setitem(adapter_classes(), "memory", adapter_of(made))
    yield made
    terms._described.cache_clear()


def hours(start_h, length_s=600):
    """A window so long after the start of the test."""
    return NOW - T0 + round(start_h * HOUR_S), NOW - T0 + round(start_h * HOUR_S) + length_s


def slot(start_h, length_s=600, name="SAT"):
    return name, *(T0 + time for time in hours(start_h, length_s))


def rented(live=True, **fields):
    priced = antenna(cost_per_minute=10)
    return station(antennas=[priced], provider={"kind": "memory", "live": live, **fields})


def put(service, *tasks, site=None, goals=None, status=200, **params):
    sites = [site or rented(), station("OWN", ["B1"])]
    plan = plan_document(*tasks, stations=sites, satellites=SATELLITES, goals=goals)
    revision = service.send("PUT", json=plan, params=params, status=status)
    service.wait()
    return revision


def paid(service, provider, *slots, budget=BUDGET, **fields):
    provider.terms, provider.windows = PAID, list(slots)
    put(service, site=rented(**fields), goals=[budget])


def change(service, **changes):
    revision = service.send("POST", "/changes", json=changes)
    service.wait(11)
    return revision


def confirmed(service):
    contacts = service.get("/schedule")["contacts"]
    own = (each for each in contacts if each.get("status") == "confirmed")
    return sorted((each["satellite"], round_down(each["start"]), round_down(each["end"])) for each in own)


def records(service):
    return [(each["status"], each["cost"]) for each in reversed(service.get("/reservations")["items"])]


def standing(service):
    [item] = service.get("/providers")["items"]
    return item


def test_a_new_provider_only_says_what_it_would_do_until_it_is_live(service, provider):
    put(service, task("a", hours(3)), task("short", hours(4, 100)), site=rented(live=False))
    assert [(step["action"], step["task"]) for step in standing(service)["to_do"]] == [("request", "a")]
    assert set(provider.calls) == {"bookings"} and confirmed(service) == []
    [site, _] = service.get("/plan")["stations"]
    assert (site["confirms"], site["lead_s"], site["min_contact_s"]) == (True, 1200, 120)
    assert site["antennas"][0]["switch_s"] == 1
    change(service, set_stations=[rented()])
    assert confirmed(service) == provider.standing() == [slot(3)]
    assert standing(service)["to_do"] == []


def test_a_contact_is_asked_for_once_it_is_firm_and_within_the_horizon_and_followed_to_the_log(
    service, provider
):
    tasks = task("a", hours(1)), task("b", hours(5)), task("far", hours(27), requested=True)
    put(service, *tasks, firm_s=2 * HOUR_S)
    assert provider.standing() == [slot(1)]
    provider.set("R0", "succeeded")
    service.wait(3 * HOUR_S + 700)
    assert provider.standing() == confirmed(service) == [slot(5), slot(27)]
    provider.set("R1", "failed")
    service.wait(3 * HOUR_S)
    outcomes = [(row["task"], row["outcome"]) for row in service.get("/log")["items"]]
    assert outcomes == [("a", "succeeded"), ("b", "failed")]


@pytest.mark.parametrize("how", ["refused at once", "refused", "taken_back", "cancelled", "deleted"])
def test_a_contact_that_the_provider_will_not_fly_is_made_up_for_and_not_asked_for_again(
    service, provider, how
):
    provider.refused = {slot(3)[1]} if how == "refused at once" else set()
    provider.first_status = "pending" if how == "refused" else "booked"
    put(service, task("a", options=[option(hours(3)), option(hours(5, 300), station="OWN")]))
    if how == "deleted":
        provider.booked.clear()
    elif provider.booked:
        provider.set("R0", how)
    service.wait(DOUBT_S + 1)
    [contact] = service.get("/schedule")["contacts"]
    events = [event for each in service.get("/revisions")["items"] for event in told(each)]
    assert contact["station"] == "OWN" and ("cancelled", "a", "rejected") in events
    change(service, add_tasks=[task("again", hours(3))])
    assert provider.calls.count("request") == 1 and len(service.get("/schedule")["contacts"]) == 1


@pytest.mark.parametrize("keeps_labels", [True, False])
def test_a_request_whose_answer_is_lost_is_found_and_not_sent_again(service, provider, keeps_labels):
    provider.loses_answers, provider.keeps_labels = 1, keeps_labels
    put(service, task("a", hours(3)))
    assert records(service) == [("asking", 100)] and confirmed(service) == []
    service.wait(11)
    assert confirmed(service) == provider.standing() == [slot(3)]
    change(service, add_outages=[{"antenna": "A1", **window(*hours(3))}])
    assert provider.standing() == [] and records(service) == [("cancelled", 0)]


def test_a_request_that_never_arrived_is_sent_again_only_when_it_no_longer_could(service, provider):
    provider.troubles["request"] = ProviderError("No answer")
    put(service, task("a", hours(3)))
    service.wait(DOUBT_S - 5)
    assert provider.calls.count("request") == 1
    service.wait(11)
    assert confirmed(service) == provider.standing() == [slot(3)] and records(service) == [("booked", 100)]


def test_others_bookings_are_worked_around_and_never_touched(service, provider):
    provider.add(None, *slot(3.1)[1:], is_foreign=True)
    provider.add(*slot(7), is_foreign=True)
    put(service, task("a", options=[option(hours(3)), option(hours(5, 300))]), task("same", hours(7)))
    assert confirmed(service) == [slot(5, 300), slot(7)] and provider.calls.count("request") == 1
    change(service, remove_tasks=["same"])
    provider.set("R0", "cancelled")
    service.wait(61)
    [outage] = service.get("/plan")["stations"][0]["outages"]
    assert "cancel" not in provider.calls and round_down(outage["start"]) == slot(7)[1] - 1


def test_a_failing_provider_is_an_alert_and_its_contacts_are_made_up_for_in_time(service, provider):
    def fail(seconds):
        provider.troubles["bookings"] = RuntimeError("token hunter2")
        service.wait(seconds)

    provider.troubles["bookings"] = NotTakenError("Slow down", retry_after_s=100)
    put(service, task("a", options=[option(hours(1)), option(hours(5, 300), station="OWN")]))
    service.wait(90)
    assert provider.calls == ["bookings"] and "provider_failing" not in codes(service)
    fail(60)
    assert "provider_failing" in codes(service) and "hunter2" not in str(standing(service))
    assert "provider_failing" not in codes(service, key_of(service, role="mission", mission="SAT"))
    fail(HOUR_S - 700)
    assert [contact["station"] for contact in service.get("/schedule")["contacts"]] == ["OWN"]
    service.wait(61)
    assert "provider_failing" not in codes(service)


def test_a_satellite_whose_requests_are_not_taken_holds_up_no_other(service, provider):
    provider.unknown = {"SAT"}
    put(service, task("a", hours(3)), task("b", hours(5), satellite="OTHER"))
    service.wait(200)
    assert confirmed(service) == [slot(5, name="OTHER")] and "provider_failing" in codes(service)


def test_a_report_that_the_network_cannot_take_is_an_alert(service, provider, monkeypatch):
    monkeypatch.setattr(applying, "changes_of", None)
    put(service, task("a", hours(3)))
    for _ in range(4):
        service.wait(50)
    assert "provider_failing" in codes(service) and provider.calls.count("request") == 1


def test_a_quota_goes_to_the_earliest_contacts(service, provider):
    provider.terms = provider.terms._replace(quota_contacts=2)
    put(service, *(task(f"t{start_h}", hours(start_h)) for start_h in (9, 1, 5, 7)))
    assert provider.standing() == [slot(1), slot(5)]
    assert [step["action"] for step in standing(service)["to_do"]] == ["wait", "wait"]
    service.wait(2 * HOUR_S)
    assert confirmed(service) == [slot(5), slot(7)]


def test_a_provider_that_bills_needs_prices_and_a_limit_on_cost(service, provider):
    provider.terms = PAID
    assert "limits.cost" in put(service, status=422)["detail"]
    unpriced = station(provider={"kind": "memory", "live": True})
    assert "needs a price" in put(service, site=unpriced, goals=[BUDGET], status=422)["detail"]
    assert "must be one of" in put(service, site=station(provider={"kind": "none"}), status=422)["detail"]
    put(service, goals=[BUDGET])
    assert (
        "limits.cost"
        in service.send("POST", "/changes", json={"remove_goals": ["budget"]}, status=422)["detail"]
    )


def test_offers_take_the_place_of_predictions_and_are_billed_in_steps(service, provider):
    provider.terms, provider.windows = PAID, [slot(3, 421), slot(9, name="OTHER"), slot(12, 100)]
    here = {"latitude_deg": 68, "longitude_deg": 21}
    sites = [rented() | here, station("OWN", ["B1"], **here)]
    service.send("PUT", json=plan_document(stations=sites, satellites=SATELLITES, goals=[BUDGET]))
    service.wait()
    service.send("POST", "/orbits", params={"days": 1}, content=tle("SAT"))
    service.wait(1000)
    stations = [each["station"] for each in service.get("/plan")["tasks"]]
    assert stations.count("GS") == 2 < stations.count("OWN")
    assert confirmed(service) == provider.standing() == [slot(9, name="OTHER"), slot(3, 421)]
    assert records(service) == [("booked", 80), ("booked", 100)] and standing(service)["cost"] == 180


@pytest.mark.parametrize("may_give_up_paid", [False, True])
def test_a_paid_booking_gives_way_only_if_the_operator_allows_it(service, provider, may_give_up_paid):
    paid(service, provider, slot(3), may_give_up_paid=may_give_up_paid)
    change(service, add_tasks=[task("urgent", hours(3.1), satellite="OTHER", priority="urgent")])
    kept = slot(3.1, name="OTHER") if may_give_up_paid else slot(3)
    assert confirmed(service) == provider.standing() == [kept]
    assert standing(service)["cost"] == (200 if may_give_up_paid else 100)


def test_neither_a_whole_plan_nor_going_back_nor_deleting_drops_a_paid_booking(service, provider):
    paid(service, provider, slot(3))
    assert any("paid for" in each["message"] for each in put(service, goals=[BUDGET])["warnings"])
    change(service, revert_to=1)
    assert confirmed(service) == provider.standing() == [slot(3)]
    assert service.client.delete(NETWORK).status_code == 409
    removal = {"remove_tasks": [service.get("/schedule")["contacts"][0]["task"]]}
    service.send(
        "POST", "/changes", 403, json=removal, headers=key_of(service, role="mission", mission="SAT")
    )
    change(service, remove_stations=["GS"])
    assert provider.standing() == [] and standing(service)["retired"]
    assert service.client.delete(NETWORK).status_code == 204


def test_cancelled_bookings_count_against_the_limit_on_cost(service, provider):
    paid(service, provider, slot(8), slot(10), budget=BUDGET | {"limits": {"cost": 150}})
    [(_, start, end)] = provider.standing()
    change(service, add_outages=[{"satellite": "SAT", **window(start - T0, end - T0)}])
    assert records(service) == [("cancelled", 100)] and "provider_failing" in codes(service)
    service.wait(5 * HOUR_S)
    assert service.get("/schedule")["contacts"] == [] and standing(service)["cost"] == 100
    service.wait(61)
    assert "provider_failing" not in codes(service)


def test_a_booking_that_is_dropped_too_late_to_cancel_raises_an_alert_until_it_ends(service, provider):
    provider.terms = provider.terms._replace(cancel_notice_s=900)
    put(service, task("a", hours(1)))
    service.wait(HOUR_S - 800)
    assert "provider_failing" not in codes(service)
    change(service, add_outages=[{"satellite": "SAT", **window(*hours(1))}])
    [alert] = (each for each in service.get()["alerts"] if each["code"] == "provider_failing")
    assert "too late to be cancelled" in str(alert) and "cancel" not in provider.calls
    service.wait(HOUR_S)
    assert "provider_failing" not in codes(service)


def test_a_booking_that_cannot_be_cancelled_keeps_its_antenna(service, provider):
    put(service, task("a", hours(3)))
    provider.troubles["cancel"] = RefusedError("Not the owner")
    change(service, remove_tasks=["a"])
    service.wait(61)
    declined = change(service, add_tasks=[task("b", hours(3.1), satellite="OTHER")])
    assert told(declined) == [("declined", "b", "outage")] and provider.calls.count("cancel") == 1


def test_after_a_restore_the_bookings_since_the_backup_are_found_and_used(service, provider, tmp_path):
    def copy(source, target):
        with (
            closing(sqlite3.connect(tmp_path / source)) as one,
            closing(sqlite3.connect(tmp_path / target)) as other,
        ):
            one.backup(other)

    provider.troubles["request"] = NotTakenError("Throttled")
    paid(service, provider, slot(3))
    copy("passplan.db", "backup.db")
    provider.windows += [slot(0.9), slot(9, name="OTHER")]
    service.wait(1000)
    provider.set(next(name for name, each in provider.booked.items() if each[1:4] == slot(0.9)), "succeeded")
    service.wait(HOUR_S)
    copy("backup.db", "passplan.db")
    service.wait(61)
    assert confirmed(service) == provider.standing() == [slot(9, name="OTHER"), slot(3)]
    assert provider.calls.count("request") == 4 and standing(service)["cost"] == 300
    assert "provider_failing" not in codes(service)


def test_only_operators_and_viewers_learn_of_providers(service, provider):
    put(service, task("a", hours(3)), site=rented(config={"place": "hidden-place"}))
    for grant in ({"role": "station", "station": "GS"}, {"role": "mission", "mission": "SAT"}):
        headers = key_of(service, **grant)
        assert "hidden-place" not in service.client.get(f"{NETWORK}/own-plan", headers=headers).text
        for path in ("providers", "reservations"):
            assert service.client.get(f"{NETWORK}/{path}", headers=headers).status_code == 403
    listed = service.client.get(f"{NETWORK}/reservations?format=csv", headers=key_of(service, role="viewer"))
    assert ",GS,a,SAT," in listed.text
    moved = {"set_stations": [rented(config={"place": "elsewhere"})]}
    assert "remove GS first" in service.send("POST", "/changes", json=moved, status=422)["detail"]
