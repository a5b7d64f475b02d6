"""What a mission's key reports of its own satellites, and a station's of its own outages."""

import json

import pytest

from passplan.network.requests import Caller, NetworkChanges, Request
from passplan.store.turns import Precedence, precedence_of
from tests.networks.support import told
from tests.support.builders import at, plan_document, satellite, station, task, window

DAY_S = 86_400
NOW = 30_000 * DAY_S  # Ahead of the clock, since only an operator may give the time.
STORAGE = {"capacity_gbit": 100}


def later(start, end, **fields):
    return window(NOW + start, NOW + end, **fields)


def pass_of(name, start, satellite="OURS", **fields):
    return task(name, (NOW + start, NOW + start + 600), satellite=satellite, **fields)


@pytest.fixture
def operator(desk):
    satellites = [satellite("OURS", mission="ours", storage=STORAGE), satellite("THEIRS", storage=STORAGE)]
    tasks = (
        pass_of("own", 1000, min_duration_s=60),
        pass_of("pinned", 3000, pin={}),
        pass_of("other", 5000, "THEIRS"),
    )
    stations = [station(antennas=["A1", "A2"]), station("FAR", ["F1"])]
    desk.put(plan_document(*tasks, stations=stations, satellites=satellites), NOW)
    return desk


@pytest.fixture
def mission(operator):
    return operator.with_key(role="mission", mission="ours")


def test_a_mission_gives_its_own_acquisitions_and_amounts(operator, mission):
    acquisition = {"satellite": "OURS", **later(0, 100), "rate_mbps": 200}
    mission.change(None, add_acquisitions=[acquisition], set_on_board=[{"satellite": "OURS", "gbit": 7}])
    [own] = mission.get("/schedule")["storage"]
    assert (own["initial_gbit"], own["acquired_gbit"]) == (7, 20)
    mission.change(None, remove_acquisitions=[acquisition])
    assert operator.get("/schedule")["storage"][0]["acquired_gbit"] == 0


@pytest.mark.parametrize(
    ("field", "fields"),
    [
        ("add_acquisitions", later(0, 9, rate_mbps=1)),
        ("remove_acquisitions", {"start": at(NOW)}),
        ("set_on_board", {"gbit": 1}),
        ("add_outages", later(0, 9)),
        ("end_outages", {}),
    ],
)
def test_a_refusal_does_not_tell_whether_another_satellite_exists(mission, field, fields):
    theirs, unknown = (
        mission.change(None, 403, **{field: [{"satellite": name, **fields}]}) for name in ("THEIRS", "NONE")
    )
    assert theirs["detail"] == unknown["detail"]


def test_a_missions_outage_is_told_to_it_and_to_no_station_or_other_mission(operator, mission):
    others = [
        operator.with_key(role="station", station="GS"),
        operator.with_key(role="mission", mission="THEIRS"),
    ]
    operator.change(None, add_outages=[{"satellite": "OURS", **later(1300, 1400, reason="SECRET burn")}])
    revision = mission.get("/revisions/2")
    assert revision["asked"]["add_outages"][0]["reason"] == "SECRET burn"
    assert "OURS is out (SECRET burn)" in revision["events"][0]["detail"]
    assert mission.contacts()["own"]["outages"][0]["reason"] == "SECRET burn"
    assert told(others[0].get("/revisions/2")) == [("moved", "own", "outage")]
    seen = json.dumps(
        [each.get(path) for each in others for path in ("/revisions", "/schedule", "/own-plan")]
    )
    assert "SECRET" not in seen and at(NOW + 1400) not in seen


def test_a_mission_adds_and_ends_outages_of_its_own_satellites_alone(mission):
    outage = {"satellite": "OURS", **later(0, 2000, every_s=DAY_S)}
    assert told(mission.change(None, add_outages=[outage])) == [("cancelled", "own", "outage")]
    ended = mission.change(None, end_outages=[{"satellite": "OURS", "every_s": DAY_S}])
    assert told(ended) == [("booked", "own", "room")]
    for whose in ({"station": "GS"}, {"antenna": "A1"}):
        mission.change(None, 403, add_outages=[whose | later(0, 9)])


def test_a_station_adds_and_ends_outages_of_its_whole_station(operator, mission):
    desk = operator.with_key(role="station", station="GS")
    desk.change(None, add_outages=[{"station": "GS", **later(0, 2000, every_s=DAY_S, reason="SECRET")}])
    seen = [mission.get(path) for path in ("/schedule", "/own-plan", "/revisions")]
    assert seen[0]["unscheduled"][0]["outages"][0]["of"] == "station" and "SECRET" not in json.dumps(seen)
    assert told(desk.change(None, end_outages=[{"station": "GS"}])) == [("booked", "own", "room")]
    for whose in ({"station": "FAR"}, {"satellite": "OURS"}):
        desk.change(None, 403, add_outages=[whose | later(0, 9)])


def test_a_station_has_a_cap_on_occurrences_and_may_always_end_one(operator):
    desk = operator.with_key(role="station", station="GS", caps={"outages": 61})
    operator.change(None, add_outages=[{"station": "FAR", **later(0, 9, every_s=600)}])
    desk.change(None, add_outages=[{"station": "GS", **later(0, 9, every_s=DAY_S)}])  # 30 for each antenna.
    desk.change(None, add_outages=[{"antenna": "A1", **later(20, 30)}])
    refusal = desk.change(None, 403, add_outages=[{"antenna": "A2", **later(20, 30)}])
    assert "asks for 62, and this key's cap `outages` is 61" in refusal["detail"]
    desk.change(None, end_outages=[{"station": "GS", "start": at(NOW + 9 * DAY_S), "end": at(NOW)}])


@pytest.mark.parametrize(
    ("cap", "changes"),
    [
        ("outages", {"add_outages": [later(0, 9, every_s=600)]}),
        ("acquisitions", {"add_acquisitions": [later(n, n + 1, rate_mbps=1) for n in range(3)]}),
        ("acquired_gbit", {"add_acquisitions": [later(0, 1000, rate_mbps=1e9)]}),
        ("ahead_s", {"add_acquisitions": [later(0, 200 * DAY_S, rate_mbps=1)]}),
        ("removed_acquisitions", {"remove_acquisitions": [{"start": at(NOW)}] * 501}),
        ("set_on_board", {"set_on_board": [{"gbit": 1}] * 2}),
    ],
)
def test_a_missions_reports_are_capped(operator, cap, changes):
    mission = operator.with_key(role="mission", mission="ours", caps={"acquisitions": 2})
    own = {field: [each | {"satellite": "OURS"} for each in rows] for field, rows in changes.items()}
    assert f"`{cap}`" in mission.change(None, 403, **own)["detail"]


def test_a_mission_reports_its_own_contacts_as_failed(operator, mission):
    def refusal(name):
        return mission.change(None, 403, failed_contacts=[{"task": name}])["detail"]

    assert refusal("other") == refusal("none")
    assert "is pinned" in refusal("pinned")
    operator.change(NOW + 4000, succeeded_contacts=[{"task": "own"}])
    assert "was reported as succeeded" in refusal("own")
    assert told(mission.change(None, failed_contacts=[{"task": "pinned"}])) == [
        ("cancelled", "pinned", "failed")
    ]
    assert {row["task"]: row["outcome"] for row in mission.get("/log")["items"]} == {
        "own": "succeeded",
        "pinned": "failed",
    }


def test_a_missions_reports_take_their_turn():
    asked = NetworkChanges(failed_contacts=[{"task": "own"}])
    for role, precedence in (("mission", Precedence.ORDINARY), ("station", Precedence.FACTS)):
        request = Request(kind="changes", caller=Caller(id="k", name="k", role=role))
        assert precedence_of(request, asked) == precedence
