"""A request far outside the known passes harms no goal, and an operator can always free an antenna."""

import pytest

from benchmarks.networks.fleet import elements
from tests.networks.support import told
from tests.service.samples import answer
from tests.support.builders import T0, antenna, at, goal, plan_document, satellite, station, task

HOUR_S, DAY_S = 3600, 86_400
WANTS = {"contacts": 1, "max_gap_s": 20 * HOUR_S}


def passes_for_two_days(**of_goal):
    tasks = [task(f"T{hour}", (hour * HOUR_S, hour * HOUR_S + 600)) for hour in range(0, 48, 2)]
    return plan_document(
        *tasks,
        stations=[station(antennas=[antenna(cost_per_contact=5)])],
        satellites=[satellite(), satellite("OTHER")],
        goals=[goal(satellites=["SAT"], every_s=DAY_S, wants=WANTS, **of_goal)],
        objective="cost",
    )


@pytest.mark.parametrize("of_goal", [{}, {"limits": {"contacts": 5}}], ids=["wants", "limits"])
@pytest.mark.parametrize("now", [0, 30 * HOUR_S], ids=["at first", "later"])
@pytest.mark.parametrize(
    "window", [(300 * DAY_S, 300 * DAY_S + 600), (-394 * DAY_S, 46 * HOUR_S)], ids=["far", "long"]
)
def test_a_window_far_outside_the_passes_changes_nothing_for_a_goal(desk, of_goal, now, window):
    desk.put(passes_for_two_days(**of_goal), firm_s=0)
    desk.change(now)
    before = desk.get("/schedule")
    revision = desk.change(now, add_tasks=[task("odd", window, satellite="OTHER", duration_s=60)])
    after = desk.get("/schedule")
    assert told(revision) == [("booked", "odd", "requested")]
    assert after["score"]["shortfall"] == before["score"]["shortfall"] == 0
    assert [(row["start"], row["wanted"], row["got"]) for row in after["goals"]] == [
        (row["start"], row["wanted"], row["got"]) for row in before["goals"]
    ]
    plan = desk.get("/plan")
    stored = answer(desk.api.post("/v1/plans", json=plan), 201)["id"]
    assert answer(desk.api.post(f"/v1/plans/{stored}/verify", json=after))["score"]["shortfall"] == 0


def test_the_time_that_has_passed_counts_when_only_a_far_request_is_left(desk):
    document = passes_for_two_days()
    document["goals"] = [goal(satellites=["SAT"], wants={"contacts": 24})]
    desk.put(document, firm_s=0)
    options = [
        {"station": "GS", "downlink": {"start": at(start), "end": at(end)}}
        for start, end in ((HOUR_S, HOUR_S + 30), (90 * DAY_S, 90 * DAY_S + 600))  # The first is too short.
    ]
    desk.change(add_tasks=[{"id": "far", "satellite": "SAT", "options": options, "duration_s": 60}])
    desk.change(30 * DAY_S)
    (row,) = desk.get("/schedule")["goals"]
    assert (row["end"], row["got"]["contacts"]) == (at(30 * DAY_S), 24)


def test_limits_hold_beyond_the_known_passes(desk):
    desk.put(passes_for_two_days(limits={"contacts": 2}), firm_s=0)
    far = [task(f"far{n}", (100 * DAY_S + 1000 * n, 100 * DAY_S + 1000 * n + 600)) for n in range(3)]
    assert sorted(reason for _, _, reason in told(desk.change(add_tasks=far))) == [
        "limit",
        "requested",
        "requested",
    ]
    row = desk.get("/schedule")["goals"][-1]
    assert (row["got"]["contacts"], row["wanted"]["contacts"], row["met"]) == (2, 0, True)


@pytest.mark.parametrize(("day", "booked"), [(20, 0), (32, 1)])
def test_far_passes_on_offer_do_not_speed_up_a_pace_and_are_paced_in_their_own_period(desk, day, booked):
    monthly = goal(start=at(0), every_s=30 * DAY_S, limits={"contacts": 10})
    desk.put(plan_document(task("near", (0, 600)), goals=[monthly]), firm_s=0)
    offered = [
        task(f"far{n}", (day * DAY_S + 1000 * n, day * DAY_S + 1000 * n + 600), requested=False)
        for n in range(4)
    ]
    desk.change(add_tasks=offered)
    assert len(desk.contacts()) == 1 + booked


def test_with_no_elements_passes_that_come_by_hand_move_the_horizon_on(desk):
    desk.put(passes_for_two_days(), firm_s=0)
    offered = task("next", (71 * HOUR_S, 72 * HOUR_S), requested=False)
    assert ("booked", "next", "requested") in told(desk.change(add_tasks=[offered]))


def test_a_window_that_opened_long_ago_does_not_stop_fresh_elements(desk):
    site = station(latitude_deg=68, longitude_deg=21)
    hourly = goal(every_s=HOUR_S, wants={"contacts": 1})
    satellites = [satellite(f"S{n}", norad_id=n + 1) for n in range(12)]
    desk.put(plan_document(stations=[site], satellites=satellites, goals=[hourly]))
    desk.change(add_tasks=[task("typo", (-394 * DAY_S, 5 * DAY_S), satellite="S0", duration_s=60)])
    for day in (0, 7):
        query = {"days": 0.1, "listed_only": True}
        assert answer(
            desk.send("POST", "/orbits", day * DAY_S, params=query, json=elements(T0 + day * DAY_S, 3))
        )


@pytest.mark.parametrize("now", [HOUR_S, 4 * DAY_S])
def test_removing_a_task_that_is_over_ends_its_teardown(desk, now):
    hog = task("hog", (0, 60), teardown_s=7 * DAY_S, priority="urgent")
    desk.put(plan_document(hog, task("next", (5 * DAY_S, 5 * DAY_S + 600))))
    desk.change(now)
    assert desk.contacts() == {}
    revision = desk.change(now, remove_tasks=["hog"])
    assert (told(revision), revision["asked"]["remove_tasks"]) == ([("booked", "next", "room")], ["hog"])
    assert [(row["task"], row["outcome"]) for row in desk.get("/log")["items"]] == [("hog", "assumed")]
    desk.change(now, 422, remove_tasks=["hog"])
