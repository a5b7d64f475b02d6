"""A mission sets wants of its own, and cannot raise its own standing."""

import pytest

from benchmarks.networks.fleet import elements
from passplan.domain.times import round_down
from tests.networks.books.world import START
from tests.networks.support import told
from tests.service.samples import answer
from tests.support.builders import T0, at, goal, plan_document, satellite, station, task

HOUR_S, DAY_S = 3600, 86_400
NOW = START - T0  # Ahead of the clock, since only an operator may give the time.
ONE = {"contacts": 1}


def pass_of(name, hour, satellite="OURS", length_s=600, **fields):
    return task(name, (NOW + hour * HOUR_S, NOW + hour * HOUR_S + length_s), satellite=satellite, **fields)


@pytest.fixture
def operator(desk):
    """In each of three hours, both missions have a pass, and THEIRS has the longer one."""
    tasks = [pass_of(f"ours{hour}", hour) for hour in (3, 4, 5)]
    tasks += [pass_of(f"theirs{hour}", hour, "THEIRS", 700) for hour in (3, 4, 5)]
    satellites = [satellite("OURS", mission="ours"), satellite("SPARE", mission="ours"), satellite("THEIRS")]
    goals = [goal("ration", missions=["ours"], limits={"contacts": 2}, paced=False)]
    desk.put(plan_document(*tasks, satellites=satellites, goals=goals), NOW, firm_s=0)
    return desk


@pytest.fixture
def mission(operator):
    return operator.with_key(role="mission", mission="ours")


def test_a_missions_wants_are_served_within_the_operators_limits(operator, mission):
    assert mission.contacts() == {}
    revision = mission.change(None, set_goals=[goal("mine", satellites=["OURS"], wants={"contacts": 3})])
    assert [each[0] for each in told(revision)] == ["booked", "booked"]
    [row] = [each for each in mission.get("/schedule")["goals"] if each["goal"] == "mine"]
    assert (row["got"]["contacts"], row["reason"]) == (2, "limit")
    [own] = mission.get("/own-plan")["goals"]
    assert (own["id"], own["owner"], own["missions"]) == ("mine", "ours", ["ours"])
    assert "goals" not in operator.with_key(role="mission", mission="THEIRS").get("/own-plan")

    mission.change(None, set_goals=[own | {"wants": ONE}])
    mission.change(None, remove_goals=["mine"])
    assert [each["id"] for each in operator.get("/plan")["goals"]] == ["ration"]


def test_a_goal_that_names_nobody_counts_the_missions_satellites_alone(operator, mission):
    mission.change(None, set_goals=[goal("mine", wants=ONE)])
    rows = operator.get("/schedule")["goals"]
    assert {row["member"] for row in rows if row["goal"] == "mine"} == {"OURS", "SPARE"}


def test_wants_take_no_firm_booking(operator, mission):
    operator.send("PATCH", "", json={"firm_s": None})
    assert told(mission.change(None, set_goals=[goal("mine", wants=ONE)])) == []
    assert len(operator.contacts()) == 3 and mission.contacts() == {}


@pytest.mark.parametrize(
    "fields",
    [
        {"id": "ration"},
        {"id": "theirs"},
        {"weight": 2},
        {"limits": {"contacts": 9}},
        {"satellites": ["OURS", "THEIRS"]},
        {"satellites": ["NONE"]},
        {"missions": ["THEIRS"]},
        {"owner": "THEIRS"},
    ],
    ids=str,
)
def test_a_mission_sets_only_wants_of_its_own(operator, mission, fields):
    operator.with_key(role="mission", mission="THEIRS").change(None, set_goals=[goal("theirs", wants=ONE)])
    mission.change(None, 403, set_goals=[goal("mine", wants=ONE) | fields])


def test_a_mission_removes_no_goal_but_its_own_and_an_operator_can_take_one_over(operator, mission):
    mission.change(None, set_goals=[goal("mine", wants=ONE)])
    operator.change(None, set_goals=[goal("mine", missions=["ours"], wants=ONE, weight=5)])
    refusals = {
        mission.change(None, 403, remove_goals=[name])["detail"] for name in ("mine", "ration", "none")
    }
    assert len(refusals) == 1
    operator.with_key(role="station", station="GS").change(None, 403, set_goals=[goal(wants=ONE)])


def test_a_satellite_that_is_handed_over_leaves_its_former_missions_goals(operator, mission):
    goals = [
        goal("one", satellites=["OURS"], wants=ONE),
        goal("two", satellites=["OURS", "SPARE"], wants=ONE),
    ]
    mission.change(None, set_goals=goals)
    operator.change(None, set_satellites=[satellite("OURS", mission="THEIRS")])
    assert [(each["id"], each["satellites"]) for each in mission.get("/own-plan")["goals"]] == [
        ("two", ["SPARE"])
    ]


@pytest.mark.parametrize(
    ("cap", "goals"),
    [
        ("goals", [{}] * 101),
        ("goals_of_satellite", [{}] * 5),
        ("goal_periods", [{"every_s": HOUR_S, "end": at(NOW + 150 * DAY_S), "wants": {"contact_s": 1}}]),
        ("least_period_s", [{"every_s": 600}]),
        ("least_period_s", [{"wants": {"max_gap_s": 600}}]),
        ("wanted_share", [{"every_s": DAY_S, "wants": {"contact_s": 7 * HOUR_S}}]),
        ("wanted_share", [{"wants": {"contacts": 10**9}}]),
        ("wanted_share", [{"wants": {"max_gap_s": HOUR_S}}] * 2),
        ("behind_s", [{"start": at(NOW - 15 * DAY_S)}]),
        ("ahead_s", [{"end": at(NOW + 200 * DAY_S)}]),
    ],
)
def test_a_missions_wants_are_capped(operator, mission, cap, goals):
    if cap == "goals":  # Each of these satellites stays within its own cap.
        spare = [satellite(f"S{n}", mission="ours") for n in range(101)]
        operator.change(None, set_satellites=spare)
        goals = [{"satellites": [each["id"]]} for each in spare]
    given = [goal(f"G{n}", wants=ONE) | fields for n, fields in enumerate(goals)]
    assert f"cap `{cap}`" in mission.change(None, 403, set_goals=given)["detail"]


def task_in(desk, name):
    return next(each for each in desk.get("/plan")["tasks"] if each["id"] == name)


def test_a_task_keeps_the_operators_weight_and_gets_no_other(operator, mission):
    operator.change(None, replace_tasks=[pass_of("ours3", 3, weight=2)])
    assert "`weight`" in mission.change(None, 403, add_tasks=[pass_of("new", 9, weight=2)])["detail"]
    mission.change(None, 403, replace_tasks=[pass_of("ours3", 3, weight=3)])
    for fields in ({"weight": 2}, {}):
        mission.change(None, replace_tasks=[pass_of("ours3", 3, setup_s=9, **fields)])
        assert task_in(operator, "ours3")["weight"] == 2


def test_a_pass_of_the_plan_gets_no_higher_for_a_mission(operator, mission):
    operator.change(None, replace_tasks=[pass_of("ours3", 3, peak_elevation_deg=12.5)])
    for given in (80, 80, None):
        mission.change(None, replace_tasks=[pass_of("ours3", 3, peak_elevation_deg=given)])
        assert task_in(operator, "ours3")["peak_elevation_deg"] == 12.5
    options = [
        {"station": "GS", "downlink": pass_of("", hour)["downlink"], "peak_elevation_deg": 70}
        for hour in (3, 9)
    ]
    mission.change(None, remove_tasks=["ours3"], add_tasks=[task("new", satellite="OURS", options=options)])
    assert [each["peak_elevation_deg"] for each in task_in(operator, "new")["options"]] == [12.5, 70]


def test_the_orbit_says_how_high_a_missions_pass_is(desk):
    site = station(latitude_deg=68, longitude_deg=21)
    desk.put(plan_document(stations=[site], satellites=[satellite("OURS", norad_id=1)]), NOW)
    params = {"days": 0.3, "listed_only": True}
    answer(desk.send("POST", "/orbits", NOW, params=params, json=elements(START, 1)))
    predicted = min(desk.get("/plan")["tasks"][1:-1], key=lambda each: each["peak_elevation_deg"])
    # Even a higher peak in the plan does not count beside the orbit.
    desk.change(NOW, replace_tasks=[predicted | {"peak_elevation_deg": 89}])
    span = [round_down(predicted["downlink"][edge]) - T0 for edge in ("start", "end")]
    asked = [
        task(name, span, satellite="OURS", peak_elevation_deg=peak) for name, peak in (("a", 88), ("b", None))
    ]
    desk.with_key(role="mission", mission="OURS").change(None, add_tasks=asked)
    for name in "ab":
        assert task_in(desk, name)["peak_elevation_deg"] == predicted["peak_elevation_deg"] < 60
