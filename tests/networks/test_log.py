"""The log keeps what has begun, and goals count from it for as long as their periods last."""

import pytest

from passplan.domain.times import round_down
from passplan.domain.validation.plans import dump_plan, parse_plan
from passplan.formats.exports.workbook import write_workbook
from passplan.formats.plans import read_plan
from tests.networks.support import told
from tests.service.samples import on_both_databases
from tests.support.builders import T0, at, goal, option, plan_document, satellite, station, task, window

DAY_S = 86_400
SPLIT = {"duration_s": 600, "max_parts": 2, "min_part_s": 300}


def priced(amount):
    return [station(antennas=[{"id": "A1", "cost_per_contact": amount}])]


def daily_requests(desk, days):
    for day in days:
        desk.change(day * DAY_S, add_tasks=[task(f"d{day}", (day * DAY_S + 100, day * DAY_S + 700))])


def spent(desk):
    return sum(row["cost"] for row in desk.get("/log")["items"] if row["outcome"] != "failed")


@on_both_databases
def test_a_budget_with_no_period_counts_from_when_it_was_first_set(desk):
    budget = goal(each="together", limits={"cost": 300})
    desk.put(plan_document(stations=priced(100)))
    daily_requests(desk, range(2))
    desk.change(2 * DAY_S, set_goals=[budget])
    daily_requests(desk, range(2, 8))
    desk.change(8 * DAY_S, remove_goals=["G"])
    desk.change(8 * DAY_S, set_goals=[budget])
    daily_requests(desk, range(8, 10))
    [row] = desk.get("/schedule")["goals"]
    assert (spent(desk), row["start"], row["got"]["cost"]) == (500, at(2 * DAY_S), 300)


def test_a_goal_that_is_set_late_counts_what_was_flown_in_its_period(desk):
    desk.put(plan_document(stations=priced(100)))
    daily_requests(desk, range(9))
    month = goal(each="together", every_s=30 * DAY_S, start=at(0), limits={"cost": 1000})
    desk.change(9 * DAY_S, set_goals=[month, goal("gaps", wants={"max_gap_s": 3 * DAY_S})])
    daily_requests(desk, range(9, 12))
    assert spent(desk) == 1000
    plan = parse_plan(desk.get("/plan"))
    assert (len(plan.history.contacts), plan.history.totals[0].contacts) == (5, 5)
    assert dump_plan(read_plan(write_workbook(plan), "plan.xlsx")) == dump_plan(plan)


def test_a_years_budget_does_not_keep_the_years_short_periods(desk):
    goals = [
        goal("year", each="together", start=at(0), end=at(365 * DAY_S), limits={"contacts": 2}),
        goal("orbit", every_s=5400, start=at(0), limits={"contacts": 1}),
    ]
    fleet = [satellite(), *(satellite(f"S{n}") for n in range(29))]
    desk.put(plan_document(satellites=fleet, goals=goals))
    daily_requests(desk, (0, 30, 240))
    assert desk.get("/schedule")["unscheduled"][0]["reason"] == "limit"


def test_a_contact_costs_what_it_did_when_it_began(desk):
    parts = task("T", options=[option((100, 400)), option((9000, 9300))], **SPLIT)
    desk.put(plan_document(parts, stations=priced(100), goals=[goal(limits={"cost": 205})]))
    revision = desk.change(200, set_stations=priced(60), add_tasks=[task("more", (5000, 5300))])
    assert told(revision) == [("declined", "more", "limit")]
    assert desk.get("/schedule")["goals"][0]["got"]["cost"] == 160
    desk.change(10_000)
    assert [row["cost"] for row in desk.get("/log")["items"]] == [100, 60]


@on_both_databases
def test_the_log_has_outcomes_and_pages_and_shows_each_role_its_own(desk):
    tasks = [
        task("flown", (100, 400), array=["A1", "B1"]),
        task("failed", (500, 800), satellite="OTHER"),
        task("cut", (900, 1500), min_duration_s=60),
        task("to come", (9000, 9100), station="FAR"),
    ]
    stations, fleet = [station(), station("FAR", ["B1"])], [satellite(), satellite("OTHER")]
    desk.put(plan_document(*tasks, stations=stations, satellites=fleet))
    desk.change(
        1000, failed_contacts=[{"task": "failed"}], add_outages=[{"antenna": "A1", **window(1200, 2000)}]
    )

    def seen(reader, **query):
        return [(row["task"], row["end"], row["outcome"]) for row in reader.get("/log", **query)["items"]]

    flown, failed = ("flown", at(400), "assumed"), ("failed", at(800), "failed")
    assert seen(desk) == [flown, flown, failed, ("cut", at(1200), "assumed")]
    assert seen(desk, cursor=desk.get("/log", limit=1)["next_cursor"], limit=1) == [failed]
    assert seen(desk, start=at(500), end=at(900)) == [failed]
    assert seen(desk.with_key(role="mission", mission="OTHER")) == [failed]
    assert seen(desk.with_key(role="station", station="FAR")) == [flown]
    desk.change(1000, params={"dry_run": True}, failed_contacts=[{"task": "flown"}])
    assert seen(desk)[0] == flown


def test_a_miss_that_is_partly_over_is_not_blamed_on_a_lack_of_passes(desk):
    daily = goal(every_s=DAY_S, start=at(0), wants={"contacts": 1})
    desk.put(plan_document(task("today", (100, 700)), task("next", (DAY_S, DAY_S + 600)), goals=[daily]))
    desk.change(add_outages=[{"antenna": "A1", **window(0, 2000)}])
    assert desk.get("/schedule")["goals"][0]["reason"] == "outage"
    desk.change(3000)
    today = desk.get("/schedule")["goals"][0]
    assert (today["met"], today["reason"]) == (False, None)


@pytest.mark.parametrize("leap", [False, True])
def test_a_time_that_looks_like_a_slip_is_refused_unless_it_is_meant(desk, leap):
    far = 60 * 365 * DAY_S  # Ahead of the clock.
    desk.put(plan_document(), far)
    desk.change(far + 200 * DAY_S)
    answer = desk.change(far + 565 * DAY_S, 200 if leap else 422, params={"leap": leap})
    assert leap or "365 days ahead" in answer["detail"]


def test_a_network_that_runs_by_the_clock_refuses_a_slip_of_a_month(desk):
    now = round_down(desk.put(plan_document(), None)["now"]) - T0
    assert "leap=true" in desk.change(now + 30 * DAY_S, 422)["detail"]
    desk.change(now + 3 * DAY_S)


def test_the_days_before_the_first_pass_add_no_periods_that_could_refuse_an_outage(desk):
    far = task("T", (90 * DAY_S, 90 * DAY_S + 600))
    desk.put(plan_document(far, goals=[goal(every_s=60, limits={"contacts": 1})]))
    assert told(desk.change(add_outages=[{"antenna": "A1", **window(0, 60)}])) == []
