"""Outages of stations and satellites, and repeats, as a network lives through them."""

import pytest

from passplan import solver
from passplan.network import replanning
from tests.networks.support import told
from tests.support.builders import at, plan_document, satellite, station, task, window

DAY_S = 86_400
DAILY = window(1000, 2000, every_s=DAY_S, reason="Service")
OWNERS = [{"antenna": "A1"}, {"station": "GS"}, {"satellite": "SAT"}]
each_owner = pytest.mark.parametrize("whose", OWNERS, ids=["antenna", "station", "satellite"])


def on_day(day, **fields):
    return task(f"d{day}", (day * DAY_S + 1200, day * DAY_S + 1800), **fields)


def days(count):
    return plan_document(*map(on_day, range(count)))


def messages(revision):
    return [warning["message"] for warning in revision["warnings"]]


@each_owner
def test_a_repeat_goes_on_as_the_horizon_moves(desk, whose):
    desk.put(days(2))
    revision = desk.change(add_outages=[whose | DAILY])
    assert told(revision) == [("cancelled", "d0", "outage"), ("cancelled", "d1", "outage")]
    assert f"{next(iter(whose.values()))} is out (Service)" in revision["events"][0]["detail"]
    [asked] = revision["asked"]["add_outages"]
    assert (whose | DAILY).items() <= asked.items()
    later = desk.change(
        200 * DAY_S, add_tasks=[on_day(200), task("after", (200 * DAY_S + 2000, 201 * DAY_S))]
    )
    assert sorted(told(later)) == [("booked", "after", "requested"), ("declined", "d200", "outage")]


@each_owner
@pytest.mark.parametrize("solved_whole_tasks", [500, 0])
def test_ending_early_frees_one_day_and_every_s_frees_them_all(desk, monkeypatch, whose, solved_whole_tasks):
    monkeypatch.setattr(replanning, "SOLVED_WHOLE_TASKS", solved_whole_tasks)
    desk.put(days(4))
    desk.change(add_outages=[whose | DAILY])
    assert told(desk.change(DAY_S + 1100, end_outages=[whose])) == [("booked", "d1", "room")]
    ended = desk.change(2 * DAY_S + 5000, end_outages=[whose | {"every_s": DAY_S}])
    assert told(ended) == [("booked", "d3", "room")]
    assert ended["asked"]["end_outages"][0]["end"] == at(2 * DAY_S + 2000)
    desk.change(2 * DAY_S + 5001)
    assert "outages" not in str(desk.get("/plan"))


@each_owner
@pytest.mark.parametrize("is_revert", [True, False])
def test_going_back_keeps_the_occurrence_under_way_and_no_later_one(desk, whose, is_revert):
    desk.put(days(3))
    desk.change(add_outages=[whose | DAILY])
    now = DAY_S + 1100
    revision = desk.change(now, revert_to=1) if is_revert else desk.put(days(3), now)
    assert desk.contacts().keys() == {"d2"}
    removed, kept = messages(revision)[-2:]
    assert f"from {at(2 * DAY_S + 1000)} to {at(2 * DAY_S + 2000)}, every 86,400 s, is removed" in removed
    assert f"to {at(DAY_S + 2000)} has begun, so it stays" in kept


def test_going_back_restores_a_repeat_but_not_the_occurrence_that_was_ended(desk):
    desk.put(days(3) | {"stations": [station(outages=[DAILY])]})
    desk.change(DAY_S + 1100, end_outages=[{"station": "GS", "every_s": DAY_S}])
    assert told(desk.change(DAY_S + 1150, revert_to=1)) == [("cancelled", "d2", "outage")]
    assert desk.contacts().keys() == {"d1"}


@each_owner
@pytest.mark.parametrize("does_solver_fail", [False, True])
def test_an_outage_cuts_what_has_begun_and_releases_a_pin(desk, monkeypatch, whose, does_solver_fail):
    tasks = task("begun", (0, 1500), min_duration_s=60), on_day(1, pin={})
    desk.put(plan_document(*tasks))
    if does_solver_fail:
        monkeypatch.setattr(solver, "solve_again", lambda *_: 1 / 0)
    revision = desk.change(500, add_outages=[whose | DAILY])
    assert told(revision) == [("moved", "begun", "outage"), ("cancelled", "d1", "outage")]
    assert revision["events"][1]["pin_released"] and revision["replanned"] != does_solver_fail
    assert desk.contacts()["begun"]["end"] == at(1000)


def test_a_late_outage_of_a_station_spares_a_flown_part_but_no_other_antenna(desk):
    options = [
        {"station": "GS", "antennas": ["A1"], "ttc": window(start, start + 100)} for start in (0, 5000)
    ]
    split = task("split", options=options, duration_s=200, max_parts=2, min_part_s=100, teardown_s=900)
    desk.put(plan_document(split, stations=[station(antennas=["A1", "A2"])]))
    revision = desk.change(200, add_outages=[{"station": "GS", **window(50, 2000)}])
    assert told(revision) == [] and "GS is out during the contact of split" in messages(revision)[0]
    assert told(desk.change(200, add_tasks=[task("new", (300, 600), antennas=["A2"])])) == [
        ("declined", "new", "outage")
    ]


def test_an_outage_of_a_satellite_is_no_edit_of_it(desk):
    desk.put(days(1) | {"satellites": [satellite(storage={"capacity_gbit": 9})]})
    asked = desk.change(add_outages=[{"satellite": "SAT", **window(0, 9)}])["asked"]
    assert asked.keys() == {"kind", "stability", "add_outages"}
