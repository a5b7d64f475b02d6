"""Settings: notice by station, firm and tentative bookings, and paced limits."""

import pytest

from tests.formats.support import tle
from tests.networks.support import NETWORK, told
from tests.service.samples import answer
from tests.support.builders import at, goal, option, plan_document, satellite, station, task, window

HOUR_S, DAY_S = 3600, 86_400
FIRM = {"firm_s": 2 * HOUR_S}
TWO = [satellite(), satellite("OTHER")]
PRICED = [station(antennas=[{"id": "A1", "cost_per_contact": 100}])]


def pass_at(name, start, **fields):
    return task(name, (start, start + 600), **fields)


def patch(desk, now=0, status=200, **settings):
    return answer(desk.send("PATCH", "", now, json=settings), status)


def tentative(desk):
    return [name for name, row in desk.contacts().items() if row.get("tentative")]


def test_only_a_distant_pass_that_nobody_asked_for_is_tentative(desk):
    special = {"urgent": {"priority": "urgent"}, "pinned": {"pin": {}}, "asked": {"requested": True}}
    tasks = [pass_at(name, (10 + n) * HOUR_S, **fields) for n, (name, fields) in enumerate(special.items())]
    revision = desk.put(plan_document(pass_at("near", HOUR_S), pass_at("far", 5 * HOUR_S), *tasks), **FIRM)
    assert [event["task"] for event in revision["events"] if event["after"][0].get("tentative")] == ["far"]
    desk.change(add_tasks=[pass_at("added", DAY_S), pass_at("offered", 2 * DAY_S, requested=False)])
    desk.change(replace_tasks=[pass_at("added", DAY_S + 60)])
    assert tentative(desk) == ["far", "offered"]
    for format, mark in (("ics", "STATUS:TENTATIVE"), ("ccsds", '"TENTATIVE"'), ("csv", ",yes")):
        assert desk.api.get(f"{NETWORK}/export", params={"format": format}).text.count(mark) == 2
    desk.change(3 * HOUR_S)
    assert tentative(desk) == ["offered"]
    assert patch(desk, 3 * HOUR_S, firm_s=None)["asked"]["settings"] == {"firm_s": None}
    assert (tentative(desk), desk.get()["firm_s"]) == ([], None)


@pytest.mark.parametrize(("start", "gives_way"), [(20 * HOUR_S, True), (HOUR_S + 1800, False)])
def test_a_tentative_booking_gives_way_to_a_goal_and_a_firm_one_does_not(desk, start, gives_way):
    tasks = (
        pass_at("first", 900),
        task("spare", (start, start + 300)),
        pass_at("rival", start, satellite="OTHER"),
    )
    wanted = [goal(satellites=["SAT"], wants={"contacts": 1})]
    desk.put(plan_document(*tasks, satellites=TWO, goals=wanted), **FIRM)
    repair = [("cancelled", "rival", "improvement"), ("booked", "spare", "room")]
    revision = desk.change(add_outages=[{"antenna": "A1", **window(0, 2000)}])
    assert told(revision) == [("cancelled", "first", "outage"), *(repair if gives_way else [])]


def test_a_tentative_booking_gives_way_to_a_request_but_not_to_more_seconds(desk):
    desk.put(plan_document(task("short", (DAY_S, DAY_S + 100))), **FIRM)
    assert told(desk.change(add_tasks=[pass_at("longer", DAY_S, requested=False)])) == [
        ("declined", "longer", "antennas_busy")
    ]
    assert told(desk.change(add_tasks=[pass_at("asked", DAY_S)])) == [
        ("booked", "asked", "requested"),
        ("cancelled", "short", "improvement"),
    ]


def test_a_downlink_that_carries_nothing_gives_way_to_one_with_data(desk):
    fleet = [satellite(name, storage={"capacity_gbit": 50}) for name in ("SAT", "OTHER")]
    tasks = pass_at("empty", DAY_S), task("full", (DAY_S, DAY_S + 590), satellite="OTHER")
    assert desk.put(plan_document(*tasks, satellites=fleet, objective="data"), **FIRM)["warnings"] == []
    revision = desk.change(add_acquisitions=[window(100, 600, satellite="OTHER", rate_mbps=100)])
    assert told(revision) == [("cancelled", "empty", "improvement"), ("booked", "full", "room")]


def test_without_firm_s_the_answer_says_what_that_can_cost(desk):
    assert desk.put(plan_document(pass_at("a", 0)))["warnings"] == []
    [warning] = desk.put(plan_document(pass_at("a", 0), stations=PRICED, objective="cost"))["warnings"]
    assert warning["path"] == "firm_s" and "cheaper pass" in warning["message"]


def test_a_station_has_its_own_notice_and_an_array_needs_the_longest(desk):
    stations = [station(lead_s=0), station("SLOW", ["B1"], lead_s=3000), station("USUAL", ["C1"])]
    desk.put(plan_document(stations=stations), lead_s=1000)
    tasks = [pass_at(name, 500, station=name) for name in ("GS", "SLOW", "USUAL")]
    revision = desk.change(add_tasks=[*tasks, pass_at("both", 2000, array=["A1", "B1"])])
    assert [reason for _, _, reason in told(revision)] == ["requested", *["before_freeze"] * 3]
    assert told(patch(desk, lead_s=None)) == [("booked", "USUAL", "room")]


def test_settings_are_checked_and_are_an_operators(desk):
    patch(desk, status=404, lead_s=5)
    desk.put(plan_document())
    assert [each["path"] for each in patch(desk, status=422, firm_s=-1, frim_s=2)["errors"]] == [
        "firm_s",
        "frim_s",
    ]
    answer(desk.with_key(role="station", station="GS").send("PATCH", "", json={"lead_s": 5}), 403)


def three_days(**fields):
    """Two passes a day, of which the last ends with the third day."""
    passes = [pass_at(f"p{n}", n * DAY_S // 2 - 600) for n in range(1, 7)]
    weekly = goal(every_s=7 * DAY_S, start=at(0), **fields)
    return plan_document(*passes, stations=PRICED, goals=[weekly])


@pytest.mark.parametrize(
    ("fields", "settings", "booked"),
    [
        ({"limits": {"cost": 700}}, FIRM, 3),
        ({"limits": {"contacts": 8}}, FIRM, 4),
        ({"limits": {"contact_s": 4000}}, FIRM, 2),
        ({"limits": {"cost": 500}, "paced": False}, FIRM, 5),
        ({"limits": {"cost": 500}}, {}, 5),
    ],
)
def test_passes_on_offer_use_only_their_part_of_a_limit(desk, fields, settings, booked):
    assert desk.put(three_days(**fields), **settings)["score"]["scheduled"] == booked


def test_a_request_may_use_the_rest_of_a_limit_and_later_passes_make_up_for_it(desk):
    desk.put(three_days(limits={"cost": 700}), **FIRM)
    assert "the pace of the goal G" in desk.get("/schedule")["unscheduled"][0]["detail"]
    asked = [pass_at(f"r{n}", 1000 * n) for n in (1, 2)]
    assert told(desk.change(add_tasks=asked)) == [
        ("booked", "r1", "requested"),
        ("booked", "r2", "requested"),
    ]
    assert told(desk.change(HOUR_S)) == []  # The pace is now behind, but no booking is lost to it.
    for day, booked in ((5, 0), (6, 1), (7, 1)):
        revision = desk.change(HOUR_S, add_tasks=[pass_at(f"d{day}", day * DAY_S - 600, requested=False)])
        assert [kind for kind, _, _ in told(revision)].count("booked") == booked


def test_removing_another_goal_cancels_no_booking_that_is_ahead_of_its_pace(desk):
    plan = three_days(limits={"cost": 700})
    desk.put(plan | {"goals": [*plan["goals"], goal("other", limits={"contacts": 99})]}, **FIRM)
    desk.change(add_tasks=[pass_at(f"r{n}", 1000 * n) for n in (1, 2)])
    assert told(desk.change(HOUR_S, remove_goals=["other"])) == []


def test_passes_from_elements_are_paced_even_if_every_booking_is_firm(desk):
    start = -35 * DAY_S  # The epoch of the elements.
    weekly = goal(every_s=7 * DAY_S, start=at(start), limits={"contacts": 14})
    desk.put(plan_document(stations=[station(latitude_deg=68, longitude_deg=21)], goals=[weekly]), start)
    revision = answer(desk.send("POST", "/orbits", start, params={"days": 2}, content=tle()))
    assert revision["score"]["scheduled"] == 4


def test_a_booking_is_not_cut_by_moving_to_an_option_that_overlaps_it(desk):
    desk.put(plan_document(task("T", options=[option((1000, 1600)), option((1300, 1600))])))
    assert told(desk.change(add_tasks=[task("U", (1000, 1300))])) == [("declined", "U", "antennas_busy")]


def test_a_free_booking_gives_way_to_improvement_although_flown_contacts_are_past_a_limit(desk):
    sites = [station(antennas=[{"id": "A1", "cost_per_contact": 100}, {"id": "FREE"}])]
    passes = [pass_at("paid", 0, antennas=["A1"]), pass_at("free", DAY_S, antennas=["FREE"])]
    rivals = [
        task(name, (DAY_S + start, DAY_S + start + 300), satellite="OTHER", antennas=["FREE"])
        for name, start in (("a", 0), ("b", 300))
    ]
    budget = goal("budget", satellites=["SAT"], start=at(0), limits={"cost": 100}, paced=False)
    ban = goal("ban", satellites=["OTHER"], limits={"contacts": 0})
    desk.put(plan_document(*passes, *rivals, stations=sites, satellites=TWO, goals=[budget, ban]), **FIRM)
    assert told(desk.change(HOUR_S, set_goals=[budget | {"limits": {"cost": 50}}])) == []
    assert ("cancelled", "free", "improvement") in told(desk.change(HOUR_S, remove_goals=["ban"]))
