"""What a change may and may not do to a station's bookings."""

import pytest

from passplan.domain.times import round_down
from tests.formats.support import tle
from tests.networks.support import told
from tests.service.samples import answer
from tests.support.builders import T0, at, option, plan_document, station, task, window


def down(start, end, antenna="A1"):
    return [{"antenna": antenna, **window(start, end), "reason": "Wind"}]


def test_normal_requests_evict_nobody_unless_an_operator_allows_it(desk):
    desk.put(plan_document(task("booked", (1000, 1600))))
    two = [task("a", (1000, 1060)), task("b", (1200, 1260))]
    assert told(desk.change(add_tasks=two)) == [("declined", name, "antennas_busy") for name in "ab"]
    assert told(desk.change(params={"stability": "low"})) == [
        ("booked", "a", "room"),
        ("booked", "b", "room"),
        ("cancelled", "booked", "improvement"),
    ]


@pytest.mark.parametrize(("fields", "cause"), [({"priority": "urgent"}, "priority"), ({"pin": {}}, "pin")])
def test_a_priority_or_a_pin_evicts_but_not_within_the_notice(desk, fields, cause):
    desk.put(plan_document(task("soon", (650, 900)), task("later", (2000, 2600))), lead_s=600)
    revision = desk.change(100, add_tasks=[task("x", (2000, 2100), **fields)])
    assert told(revision) == [("cancelled", "later", cause), ("booked", "x", "requested")]
    assert "taken by x" in revision["events"][0]["detail"]
    late = [task("y", (700, 800), **fields)]
    if cause == "pin":
        assert desk.change(100, 422, add_tasks=late)["errors"][0]["path"] == "add_tasks[0].pin"
    else:
        assert told(desk.change(100, add_tasks=late)) == [("declined", "y", "antennas_busy")]
    assert desk.contacts().keys() == {"soon", "x"}


def test_what_is_over_leaves_in_silence_and_never_changes(desk):
    twice = task("twice", options=[option((0, 600)), option((9000, 9100))])
    plan = plan_document(twice, task("begun", (700, 1300)))
    desk.put(plan)
    assert told(desk.change(1000, add_outages=down(100, 200))) == []
    assert desk.contacts().keys() == {"begun"} and desk.contacts(revision=1).keys() == {"twice", "begun"}
    assert "the past never changes" in desk.change(1000, 422, remove_tasks=["begun"])["detail"]
    assert told(desk.change(1000, revert_to=1)) == told(desk.put(plan_document(twice), 1000)) == []
    assert [each["id"] for each in desk.get("/plan")["tasks"]] == ["begun"]
    assert desk.change(999, 422)["errors"][0]["path"] == "now"


def test_a_new_contact_keeps_clear_of_the_switch_time_of_one_that_is_over(desk):
    desk.put(plan_document(task("first", (0, 600)), antenna_switch_s=120))
    [event] = desk.change(610, add_tasks=[task("next", (620, 1000), duration_s=280)])["events"]
    assert event["after"][0]["start"] == at(720)


def test_an_outage_is_always_accepted_and_releases_only_the_pins_that_it_breaks(desk):
    stations = [station(antennas=["A1", "A2"])]
    tasks = [
        task("fixed", (1000, 1500), pin={"antenna": "A1"}),
        task("loose", (2000, 2500), antennas=["A1", "A2"], pin={}),
    ]
    desk.put(plan_document(*tasks, task("running", (0, 600), antennas=["A1"], pin={}), stations=stations))
    revision = desk.change(
        300, add_outages=down(300, 1600) + down(1900, 3000, desk.contacts()["loose"]["antenna"])
    )
    assert told(revision) == [
        ("moved", "fixed", "outage"),
        ("moved", "loose", "outage"),
        ("cancelled", "running", "outage"),
    ]
    assert [event.get("pin_released", False) for event in revision["events"]] == [True, False, True]
    assert [each["id"] for each in desk.get("/plan")["tasks"] if "pin" in each] == ["loose"]
    assert desk.get("/schedule")["unscheduled"][0]["reason"] == "interrupted"


def test_removing_an_outage_makes_room_and_reverting_brings_it_back(desk):
    desk.put(plan_document(task("T", (1000, 1500))))
    assert told(desk.change(add_outages=down(500, 5000))) == [("cancelled", "T", "outage")]
    assert told(desk.change(100, remove_outages=down(500, 5000))) == [("booked", "T", "room")]
    assert told(desk.change(100, revert_to=2)) == [("cancelled", "T", "outage")]
    assert desk.change(100, 422, revert_to=9)["errors"][0]["path"] == "revert_to"


@pytest.mark.parametrize("now", [300, 700])
def test_a_failed_contact_counts_for_nothing_and_its_task_may_run_later(desk, now):
    desk.put(plan_document(task("T", options=[option((0, 600)), option((9000, 9100))])))
    revision = desk.change(now, failed_contacts=[{"task": "T", "reason": "No lock"}])
    assert told(revision) == [("cancelled", "T", "failed"), ("booked", "T", "room")]
    assert revision["score"]["contact_s"] == 100
    assert told(desk.change(20_000, failed_contacts=[{"task": "T"}])) == [("cancelled", "T", "failed")]
    desk.change(20_000, 422, failed_contacts=[{"task": "T"}])


def test_edits_and_moved_windows_are_named(desk):
    stations = [station(), station("FAR", ["F1"])]
    desk.put(
        plan_document(
            task("a", (1000, 1500)),
            task("b", (1500, 2000)),
            task("c", (0, 99), station="FAR"),
            stations=stations,
        )
    )
    assert told(desk.change(replace_tasks=[task("b", (1600, 2100))])) == [("moved", "b", "window_moved")]
    assert told(desk.change(remove_stations=["FAR"])) == [("cancelled", "c", "edit")]
    [(kind, _, cause)] = told(desk.change(set_rules={"antenna_switch_s": 200}))
    assert (kind, cause) == ("cancelled", "edit")


def test_fresh_elements_extend_the_horizon_and_keep_every_edit(desk):
    start = -35 * 86_400  # The epoch of the elements.
    desk.put(plan_document(stations=[station(latitude_deg=68, longitude_deg=21)]), start)

    def refresh(now, days, **elements):
        return answer(desk.send("POST", "/orbits", now, params={"days": days}, content=tle(**elements)))

    assert {kind for kind, _, _ in told(refresh(start, 1))} == {"booked"}
    first, removed, raised, *_ = desk.get("/plan")["tasks"]
    desk.change(start, remove_tasks=[removed["id"]], replace_tasks=[raised | {"priority": "urgent"}])
    begun = desk.contacts()[first["id"]]
    events = told(refresh(round_down(begun["start"]) - T0 + 60, 2, anomaly=9.4))
    assert {(kind, cause) for kind, _, cause in events} == {
        ("moved", "window_moved"),
        ("booked", "requested"),
    }
    tasks = {each["id"]: each for each in desk.get("/plan")["tasks"]}
    assert tasks[raised["id"]]["priority"] == "urgent" and desk.contacts()[first["id"]] == begun
    assert not any(name.startswith(removed["id"]) for name in tasks)
