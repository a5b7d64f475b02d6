"""Each reason is said only where it is true: one small plan for each way in which it could be false."""

import pytest

from passplan.domain.booking import numbered
from passplan.domain.explain import effort
from passplan.domain.explain.report import report
from passplan.domain.replan import prepare_replan
from passplan.domain.validation.plans import parse_plan
from tests.support.builders import (
    T0,
    antenna,
    at,
    booking,
    goal,
    option,
    plan,
    plan_document,
    satellite,
    station,
    task,
    window,
)

TWO = [satellite(), satellite("B")]
PRICED = [station(antennas=[antenna(cost_per_contact=3, cost_per_minute=6)])]


def own_goal(**fields):
    return [goal(satellites=["SAT"], **fields)]


def rival(start, end):
    return task("rival", (start, end), satellite="B")


def told(rows):
    [row] = [row for row in rows if row.reason]
    return row.reason, row.blocked_by


def miss(day, *bookings):
    return told(report(day, bookings, None).goals)


def left_out(day, *bookings, baseline=None):
    replan = None if baseline is None else prepare_replan(day, baseline, None)
    return told(report(day, bookings, replan).unscheduled)


def with_history(document, *spans):
    flown = [window(*span, satellite="SAT", station="GS", kind="downlink") for span in spans]
    return parse_plan(document | {"history": {"since": at(-1000), "contacts": flown}})


@pytest.mark.parametrize(
    ("mine", "wanted"),
    [
        ({"options": [option((0, 50)), option((500, 550))]}, {"wants": {"contacts": 1}, "start": at(200)}),
        ({"options": [option((0, 50)), option((100, 300))]}, {"wants": {"share": 0.8}}),
        ({"downlink": (0, 600), "duration_s": 50}, {"wants": {"max_gap_s": 300}}),
    ],
)
def test_a_miss_names_who_keeps_a_scheduled_task_from_doing_more(mine, wanted):
    day = plan(task("mine", **mine), rival(50, 600), satellites=TWO, goals=own_goal(**wanted))
    assert miss(day, booking("mine", 0, 50), booking("rival", 50, 600)) == ("antennas_busy", ["rival"])


def test_a_pass_that_must_start_before_a_period_is_no_chance_for_it():
    goals = own_goal(wants={"contacts": 1}, start=at(30))
    rigid = plan(task("mine", (0, 90)), rival(0, 90), satellites=TWO, goals=goals)
    assert miss(rigid, booking("rival", 0, 90)) == ("no_passes", [])
    sliding = plan(task("mine", (0, 90), duration_s=60), rival(0, 90), satellites=TWO, goals=goals)
    assert miss(sliding, booking("rival", 0, 90)) == ("antennas_busy", ["rival"])


def test_one_short_contact_cannot_close_a_long_gap_wherever_it_slides():
    day = plan(task("mine", (0, 1000), duration_s=10), goals=[goal(wants={"max_gap_s": 494})])
    assert miss(day)[0] == "no_passes"
    day = plan(task("mine", (0, 1000), duration_s=10), goals=[goal(wants={"max_gap_s": 495})])
    assert miss(day)[0] == "not_placed"


def test_a_share_that_the_history_seems_to_meet_is_still_explained():
    document = plan_document(
        task("mine", (0, 90)), rival(0, 90), satellites=TWO, goals=own_goal(wants={"share": 1})
    )
    assert miss(with_history(document, (-900, -100)), booking("rival", 0, 90)) == ("antennas_busy", ["rival"])


def test_a_contact_that_two_periods_want_is_a_trade_off():
    mine = task("mine", options=[option((0, 50)), option((150, 200))])
    day = plan(mine, goals=[goal(wants={"contacts": 1}, start=at(0), every_s=100)])
    assert miss(day, booking("mine", 0, 50)) == ("trade_off", [])


def test_a_contact_that_would_leave_its_period_by_growing_is_a_trade_off():
    day = plan(task("mine", (0, 100), min_duration_s=10), goals=[goal(wants={"contacts": 1}, start=at(40))])
    assert told(report(day, [booking("mine", 40, 100)], None).contacts) == ("trade_off", [])


@pytest.mark.parametrize(("length_s", "reason"), [(99, "not_needed"), (100, "not_placed")])
def test_a_gain_that_the_shortfall_rounds_away_is_not_worth_a_price(length_s, reason):
    goals = [goal(wants={"contact_s": 100_000})]
    assert (
        left_out(plan(task("T", (0, length_s)), stations=PRICED, goals=goals, objective="cost"))[0] == reason
    )


def test_a_miss_that_no_single_pass_would_lessen_enough_is_not_for_lack_of_passes():
    passes = [task(f"p{n}", (100 * n, 100 * n + 99)) for n in range(1100)]
    day = plan(*passes, stations=PRICED, goals=[goal(wants={"contact_s": 100_000})], objective="cost")
    assert miss(day) == ("not_needed", [])


def test_a_task_that_fits_only_where_it_is_useless_is_told_what_takes_the_useful_place():
    day = plan(
        task("mine", options=[option((0, 50)), option((500, 550))]),
        rival(500, 550),
        stations=PRICED,
        satellites=TWO,
        goals=own_goal(wants={"contacts": 1}, start=at(200)),
        objective="cost",
    )
    assert left_out(day, booking("rival", 500, 550)) == ("antennas_busy", ["rival"])


def test_a_free_downlink_that_fits_is_wanted_even_if_it_is_empty():
    empty = {"satellites": [satellite(storage={"capacity_gbit": 1})], "objective": "data"}
    assert left_out(plan(task("T", (0, 50)), **empty))[0] == "not_placed"
    assert left_out(plan(task("T", (0, 50)), stations=PRICED, **empty))[0] == "not_needed"


@pytest.mark.parametrize(
    ("limits", "reason"),
    [
        ({"contact_s": 149}, "limit"),
        ({"contacts": 1}, "limit"),
        ({"cost": 20.99}, "limit"),
        ({"min_gap_s": 151}, "limit"),
        ({"contact_s": 150, "contacts": 2, "cost": 21, "min_gap_s": 150}, "not_placed"),
    ],
)
def test_the_limits_hold_for_all_parts_together(limits, reason):
    options = [option((0, 100)), option((200, 300))]
    split = task("T", options=options, duration_s=150, max_parts=2, min_part_s=20)
    assert left_out(plan(split, stations=PRICED, goals=[goal(limits=limits)])) == (reason, [])


def test_parts_are_found_where_the_longest_room_would_spoil_them():
    options = [option((0, 60)), option((40, 110)), option((90, 150))]
    split = task("T", options=options, duration_s=120, max_parts=2, min_part_s=60)
    assert left_out(plan(split))[0] == "not_placed"


def test_a_part_does_not_grow_into_the_next():
    day = plan(task("T", (0, 110), duration_s=200, min_duration_s=50, max_parts=2, min_part_s=50, setup_s=10))
    rows = report(day, numbered([booking("T", 0, 50), booking("T", 60, 110)]), None).contacts
    assert {row.reason for row in rows} == {"window_too_short"}


def test_a_limit_names_who_has_the_antenna_too():
    tasks = task("first", (0, 50)), task("second", (100, 150)), rival(100, 150)
    day = plan(*tasks, satellites=TWO, goals=own_goal(limits={"contacts": 1}))
    assert left_out(day, booking("first", 0, 50), booking("rival", 100, 150)) == ("limit", ["rival", "first"])


def test_a_reason_names_the_users_of_every_limit_that_is_in_the_way():
    tasks = task("before", (0, 50)), task("mine", (100, 150)), task("after", (200, 250))
    goals = [goal(limits={"contacts": 1}, end=at(160)), goal("H", limits={"min_gap_s": 60}, start=at(90))]
    bookings = booking("before", 0, 50), booking("after", 200, 250)
    assert left_out(plan(*tasks, goals=goals), *bookings) == ("limit", ["before", "after"])


def test_a_limit_that_a_task_breaks_by_itself_blames_no_other():
    stations = [station(antennas=[antenna(cost_per_contact=3)]), station("FREE", ["F1"])]
    tasks = task("paid", (0, 50)), task("free", (100, 150), station="FREE")
    day = plan(*tasks, stations=stations, goals=[goal(limits={"cost": 2})])
    assert left_out(day, booking("free", 100, 150, "F1")) == ("limit", [])


@pytest.mark.parametrize("options", [[option((100, 150))], [option((100, 150)), option((300, 350))]])
def test_a_booking_that_an_outage_took_is_not_called_needless(options):
    stations = [station(antennas=[antenna(cost_per_contact=3, outages=[window(90, 160)])])]
    tasks = task("lost", options=options), task("other", (0, 50))
    day = plan(*tasks, stations=stations, goals=[goal(wants={"contacts": 1})], objective="cost")
    assert left_out(day, booking("other", 0, 50), baseline=[booking("lost", 100, 150)])[0] == "outage"
    assert left_out(day, booking("other", 0, 50))[0] == "not_needed"


def test_a_freeze_that_leaves_too_little_for_the_parts_is_named():
    day = plan(task("T", (0, 100), duration_s=80, max_parts=2, min_part_s=10))
    assert told(report(day, [], prepare_replan(day, [], T0 + 50)).unscheduled)[0] == "before_freeze"


def test_many_parts_among_many_contacts_are_decided():
    busy = [task(f"t{n}", (100 * n, 100 * n + 50)) for n in range(300)]
    bookings = [booking(f"t{n}", 100 * n, 100 * n + 50) for n in range(300)]
    for duration_s, reason in ((800, "not_placed"), (801, "antennas_busy")):
        split = task("split", (0, 30_000), duration_s=duration_s, max_parts=16, min_part_s=10)
        assert left_out(plan(split, *busy), *bookings)[0] == reason


def test_a_search_that_runs_out_of_steps_claims_nothing(monkeypatch):
    goals = [goal(start=at(0), every_s=1, limits={"contacts": 0}), goal("H", wants={"contacts": 1})]
    day = plan(task("T", (0, 2000), duration_s=5), goals=goals)
    assert (left_out(day), miss(day)) == (("limit", []), ("limit", []))
    monkeypatch.setattr(effort, "STEPS_FOR_ONE", 0)
    assert (left_out(day), miss(day)) == (("undecided", []), ("undecided", []))


@pytest.mark.parametrize(("max_gap_s", "gaps", "shortfall"), [(100, 0, 0), (99, 3, 0.000363)])
def test_a_gap_of_exactly_the_most_allowed_is_no_miss(max_gap_s, gaps, shortfall):
    goals = [goal(wants={"max_gap_s": max_gap_s}, start=at(0), end=at(320))]
    day = plan(task("a", (100, 110)), task("b", (210, 220)), goals=goals)
    findings = report(day, [booking("a", 100, 110), booking("b", 210, 220)], None)
    [row] = findings.goals
    assert (row.met, len(row.gaps), findings.score.shortfall) == (not gaps, gaps, shortfall)
