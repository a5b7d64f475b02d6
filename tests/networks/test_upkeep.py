"""A network that is left alone lets time pass, keeps its passes ahead, and says when it needs somebody."""

import json

from sqlalchemy import update

from benchmarks.networks.fleet import DAY_S, HOUR_S
from benchmarks.networks.following import Receiver
from benchmarks.networks.unattended import Size, count_moves, leave_alone
from passplan.domain.times import format_time, round_down
from passplan.store import tables
from passplan.store import upkeep as stored_upkeep
from tests.formats.support import tle
from tests.networks.support import told
from tests.networks.test_orbits import EPOCH
from tests.service.processes import wait_until
from tests.service.samples import answer, metric
from tests.support.builders import at, goal, plan_document, satellite, station, task

STATION = station(latitude_deg=68, longitude_deg=21)
PAIR = plan_document(
    stations=[STATION], satellites=[satellite("EO 1", mission="eo"), satellite("RIVAL", mission="rival")]
)
RIVAL = tle("RIVAL", "90002", node=20)


def key_of(service, **grant):
    made = answer(service.client.post("/v1/keys", json={"name": "desk", **grant}), 201)
    return {"Authorization": f"Bearer {made['key']}"}


def codes(service, headers=None):
    return [alert["code"] for alert in service.send("GET", headers=headers)["alerts"]]


def tasks_of(service):
    return {each["id"]: each for each in service.get("/plan")["tasks"]}


def keeping(service, **settings):
    service.send("PUT", json=PAIR)
    service.send("POST", "/orbits", params={"days": 0.5}, content=tle() + RIVAL)
    service.send("PATCH", json={"days": 1, **settings})
    service.wait()


def test_a_month_in_short():
    month = leave_alone(Size(1, 30 * HOUR_S, HOUR_S, HOUR_S, stale_age_s=7 * DAY_S - 5 * HOUR_S))
    assert month.passes_checked > 50 and (month.passes_missing, month.short_steps) == (0, 0)
    assert month.began == month.ended and month.alerts_left == []
    assert month.began.keys() == {"horizon_short", "orbits_old", "source_failing", "webhook_failing"}
    assert month.usage == month.ledger != {}


def test_a_tolerance_spares_most_moves():
    assert 5 * count_moves(2, 2, 3, tolerance_s=10) <= count_moves(2, 2, 3, tolerance_s=0) > 20


def test_small_moves_add_up_until_they_pass_the_tolerance(service):
    keeping(service, tolerance_s=10)
    before = tasks_of(service)
    assert told(service.send("POST", "/orbits", content=tle(anomaly=9.7))) == []  # Some 5 s later.
    assert tasks_of(service) == before
    assert "moved" in str(told(service.send("POST", "/orbits", content=tle(anomaly=9.1))))


def test_time_passes_with_nobody_posting_and_an_if_match_still_holds(service):
    plan = plan_document(task("A", (EPOCH + 600, EPOCH + 900)), task("B", (EPOCH + 9000, EPOCH + 9300)))
    service.send("PUT", params={"firm_s": 3600}, json=plan)
    tag = service.get()["tag"]
    assert [each.get("tentative", False) for each in service.get("/schedule")["contacts"]] == [False, True]
    service.wait(500)
    assert service.get()["revision"] == 1
    service.wait(5000)
    revision = service.get("/revisions/2")
    assert (revision["author"], revision["asked"]["kind"], revision["events"]) == ("passplan", "time", [])
    assert revision["replanned"] and not revision["warnings"]
    [left] = service.get("/schedule")["contacts"]
    assert (left["task"], left.get("tentative", False)) == ("B", False)
    service.send("POST", "/webhooks", 201, headers={"If-Match": '"1"'}, json={"url": "http://127.0.0.1:1/"})
    service.send("PATCH", status=412, headers={"If-Match": '"1-0123456789abcdef"'}, json={})
    service.send("PATCH", headers={"If-Match": f'"{tag}"'}, json={})
    service.send("PATCH", status=412, headers={"If-Match": f'"{tag}"'}, json={})


def test_a_goal_does_not_stay_met_when_nothing_is_flown(service):
    daily = goal(every_s=DAY_S, start=at(EPOCH), end=at(EPOCH + 9 * DAY_S), wants={"max_gap_s": 9 * DAY_S})
    service.send("PUT", json=plan_document(task("A", (EPOCH + 600, EPOCH + 900)), goals=[daily]))
    service.wait(DAY_S)
    service.wait(DAY_S)
    assert round_down(service.get()["now"]) == service.now
    assert service.get("/schedule")["contacts"] == [] and codes(service) == ["horizon_short"]


def test_a_replay_stands_still_but_is_alerted_by_the_clock(service):
    past = EPOCH - 200 * DAY_S
    plan = plan_document(task("A", (past + 600, past + 900)))
    service.send("PUT", params={"now": at(past)}, json=plan)
    service.wait(DAY_S)
    assert service.get()["revision"] == 1 and codes(service) == ["horizon_short"]
    assert metric(service.client, "alerts", code="horizon_short") == 1
    assert metric(service.client, "alerts", code="orbits_old") == 0


def test_a_network_from_before_outlooks_gets_one(service):
    service.send("PUT", json=plan_document(task("A", (EPOCH + 600, EPOCH + 900))))
    with service.service.database.write() as connection:
        connection.execute(update(tables.upkeep).values(outlook=None))
    service.wait(1000)
    assert service.get()["revision"] == 2


def test_an_extension_keeps_edits_and_the_options_of_the_operators_refresh(service):
    service.send("PUT", json=PAIR)
    service.send("POST", "/orbits", params={"kind": "ttc", "min_peak_elevation_deg": 30}, content=tle())
    service.send("POST", "/orbits", content=RIVAL)
    service.send("PATCH", json={"days": 4})
    service.wait()
    edited = [each for each in tasks_of(service).values() if each["satellite"] == "EO 1"][-3]
    edited["ttc"]["end"] = format_time(round_down(edited["ttc"]["start"]) + 60)
    service.send("POST", "/changes", json={"replace_tasks": [edited]})
    before = tasks_of(service)
    service.wait(DAY_S)
    after = tasks_of(service)
    assert after[edited["id"]] == edited
    added = [after[name] for name in after.keys() - before.keys()]
    assert {(each["satellite"], "ttc" in each) for each in added} == {("EO 1", True), ("RIVAL", False)}
    assert all(each["peak_elevation_deg"] >= 30 for each in added if "ttc" in each)


def test_a_new_plan_or_station_gets_its_passes_from_the_kept_orbits(service):
    keeping(service)
    before = tasks_of(service)
    service.send("PUT", json=PAIR)
    service.wait()
    assert tasks_of(service) == before
    far = station("FAR", ["B1"], latitude_deg=-70, longitude_deg=2)
    service.send("POST", "/changes", json={"set_stations": [far]})
    service.wait()
    assert {each["station"] for each in tasks_of(service).values()} == {"GS", "FAR"}


def test_elements_that_are_dated_far_ahead_are_an_alert_until_they_are_replaced(service):
    keeping(service)
    service.send("POST", "/orbits", content=tle(epoch="26200.50000000"))
    assert codes(service) == ["orbits_old"]
    service.send("POST", "/orbits", params={"replace": True}, content=tle())
    assert codes(service) == []


def test_two_looks_queue_one_change(service):
    keeping(service)
    service.now += 2 * HOUR_S
    looks = [stored_upkeep.look(service.service.database, service.get()["id"]) for _ in range(2)]
    assert [change is not None for change in looks] == [True, False]


def test_an_extension_that_fails_is_an_alert_and_stops_nothing_else(service):
    keeping(service)
    service.send("POST", "/changes", json={"set_stations": [station()]})  # It has no site.
    service.wait(3 * HOUR_S)
    service.wait(2)
    assert codes(service) == ["upkeep_failing"] and round_down(service.get()["now"]) == service.now
    service.wait(5 * HOUR_S)
    assert codes(service) == ["horizon_short", "upkeep_failing"]
    service.send("POST", "/changes", json={"set_stations": [STATION]})
    service.wait()
    assert codes(service) == []


def test_each_role_and_webhook_learns_only_its_own_alerts(service, cleanup):
    receiver = cleanup.enter_context(Receiver(lambda _: 200))
    keeping(service)
    hooks = {"/all": {}, "/eo": {"mission": "eo"}, "/rival": {"mission": "rival"}, "/none": {"alerts": False}}
    for path, fields in hooks.items():
        service.send("POST", "/webhooks", 201, json={"url": f"http://{receiver.host}{path}", **fields})
    service.now += 8 * DAY_S
    service.send("POST", "/orbits", content=tle(epoch="26125.50000000"))
    service.wait()
    assert (
        codes(service) == codes(service, key_of(service, role="mission", mission="rival")) == ["orbits_old"]
    )
    assert codes(service, key_of(service, role="mission", mission="eo")) == []
    assert codes(service, key_of(service, role="station", station="GS")) == []

    def news():
        return {path: json.loads(body) for path, _, body in receiver.taken if b'"began"' in body}

    def is_all_delivered():
        with service.service.database.read() as connection:
            count = connection.execute(tables.networks.select()).one().news_count
            return all(row.news_through == count for row in connection.execute(tables.webhooks.select()))

    wait_until(is_all_delivered)
    assert news().keys() == {"/all", "/rival"}
    assert news()["/all"]["began"] == service.get()["alerts"] and "RIVAL" in str(news()["/rival"]["began"])


def test_a_webhook_of_a_network_that_is_run_by_hand_gets_alerts_only_if_it_asks(service, cleanup):
    receiver = cleanup.enter_context(Receiver(lambda _: 200))
    service.send("PUT", json=plan_document(task("A", (EPOCH + DAY_S, EPOCH + DAY_S + 60))))
    for path, fields in {"/as-before": {}, "/asks": {"alerts": True}}.items():
        service.send("POST", "/webhooks", 201, json={"url": f"http://{receiver.host}{path}", **fields})
    service.wait(13 * HOUR_S)
    wait_until(lambda: receiver.taken)
    service.send("POST", "/changes", json={"remove_tasks": ["A"]})
    wait_until(lambda: receiver.numbers("/as-before"))
    assert receiver.numbers("/as-before") == [2] and receiver.numbers("/asks")[0] == 1


def test_a_mission_gives_the_orbits_of_its_own_satellites_alone(service):
    keeping(service)
    mission, before = key_of(service, role="mission", mission="eo"), tasks_of(service)

    def give(content, status=200, **params):
        return service.send("POST", "/orbits", status, headers=mission, params=params, content=content)

    assert give(RIVAL, 403)["detail"] == give(tle("NOBODY", "90003"), 403)["detail"]
    give(tle() + RIVAL, 403)
    assert "`kind`" in give(tle(), 403, kind="ttc")["detail"]
    assert "holds no TLE" in give("Not Found", 422)["detail"]
    revision = give(tle(anomaly=9) + tle("RIVAL", "90002"), listed_only=True, days=30)
    assert told(revision) and "RIVAL" not in json.dumps(revision)
    after = tasks_of(service)
    assert after.keys() == before.keys()
    assert {after[name]["satellite"] for name in after if after[name] != before[name]} == {"EO 1"}
    assert "keeps its newer ones" in give(tle(epoch="26110.50000000"))["warnings"][0]["message"]
    service.send("POST", "/orbits", 403, headers=key_of(service, role="station", station="GS"), content=tle())
