"""Goals in a network, where the past counts."""

from passplan.network.replanning import SOLVED_WHOLE_TASKS
from tests.networks.support import told
from tests.support.builders import at, goal, plan_document, satellite, station, task

PASSES = [task(name, (1000 * n, 1000 * n + 600)) for n, name in enumerate("abcd")]
DAILY = {"every_s": 86_400, "start": at(0)}


def daily(most):
    return [goal(**DAILY, limits={"contacts": most})]


def test_flown_contacts_count_until_they_are_reported_as_failed(desk):
    desk.put(plan_document(*PASSES[:2], goals=daily(2)))
    assert told(desk.change(1700, add_tasks=PASSES[2:3])) == [("declined", "c", "limit")]
    [result] = desk.get("/schedule")["goals"]
    assert result["got"]["contacts"] == 2 and len(desk.get("/plan")["history"]["contacts"]) == 2
    assert told(desk.change(1800, failed_contacts=[{"task": "a"}])) == [
        ("cancelled", "a", "failed"),
        ("booked", "c", "room"),
    ]
    tomorrow = task("a", (90_000, 90_600))
    assert told(desk.change(5000, add_tasks=[tomorrow])) == [("booked", "a", "requested")]
    assert [each["got"]["contacts"] for each in desk.get("/schedule")["goals"]] == [2, 1]


def test_a_limit_below_what_is_flown_stops_new_contacts_and_keeps_the_one_under_way(desk):
    desk.put(plan_document(*PASSES))
    assert told(desk.change(2100, set_goals=daily(1))) == [("cancelled", "d", "edit")]
    assert desk.contacts().keys() == {"c"}


def test_the_history_lasts_as_long_as_its_period(desk):
    week = goal(every_s=7 * 86_400, start=at(0), limits={"contacts": 1})
    desk.put(plan_document(PASSES[0], goals=[week]))
    for day, outcome in ((5, "declined"), (10, "booked"), (20, "booked")):
        revision = desk.change(day * 86_400, add_tasks=[task(f"T{day}", (day * 86_400, day * 86_400 + 60))])
        assert told(revision)[0][0] == outcome
    assert desk.get("/plan")["history"] == {
        "since": at(18 * 86_400),
        "starts": [{"goal": "G", "start": at(14 * 86_400)}],
    }


def test_in_a_large_plan_a_goal_makes_up_for_a_lost_contact_with_a_distant_pass(desk):
    others = [
        task(f"T{n}", (1000 + 100 * n, 1050 + 100 * n), satellite="OTHER") for n in range(SOLVED_WHOLE_TASKS)
    ]
    passes = task("early", (100, 700)), task("late", (80_000, 80_300))
    one_a_day = goal(**DAILY, satellites=["SAT"], wants={"contacts": 1}, limits={"contacts": 1})
    satellites = [satellite(), satellite("OTHER")]
    desk.put(plan_document(*passes, *others, satellites=satellites, goals=[one_a_day]))
    assert desk.contacts(satellite="SAT").keys() == {"early"}
    desk.change(remove_tasks=["early"])
    assert desk.contacts(satellite="SAT").keys() == {"late"}


def test_a_mission_sees_only_its_own_goals_and_no_rival(desk):
    tasks = task("mine", (100, 700)), task("secret", (100, 700), satellite="SPY", priority="urgent")
    goals = [goal(wants={"contacts": 1}), goal("all", each="together", limits={"contacts": 9})]
    desk.put(plan_document(*tasks, satellites=[satellite(), satellite("SPY")], goals=goals))
    schedule = desk.with_key(role="mission", mission="SAT").get("/schedule")
    assert [(each["member"], each["reason"]) for each in schedule["goals"]] == [("SAT", "antennas_busy")]
    assert "SPY" not in str(schedule) and "secret" not in str(schedule)


def test_with_low_stability_a_dear_booking_gives_way_to_a_cheap_one(desk):
    stations = [
        station(antennas=[{"id": "A1", "cost_per_contact": 100}]),
        station("OWN", [{"id": "B1", "cost_per_contact": 1}]),
    ]
    wanted = [goal(wants={"contacts": 1})]
    desk.put(plan_document(task("dear", (100, 400)), stations=stations, goals=wanted, objective="cost"))
    assert desk.change(add_tasks=[task("cheap", (900, 1200), station="OWN")])["score"]["cost"] == 100
    revision = desk.change(params={"stability": "low"})
    assert told(revision) == [("booked", "cheap", "room"), ("cancelled", "dear", "improvement")]
    assert revision["score"]["cost"] == 1


def test_in_a_large_plan_a_request_is_solved_nearby_unless_a_limit_keeps_it_out(desk):
    others = [
        task(f"T{n}", (1000 + 100 * n, 1050 + 100 * n), satellite="OTHER")
        for n in range(SOLVED_WHOLE_TASKS + 9)
    ]
    most = goal(**DAILY, each="together", limits={"contacts": len(others) + 1})
    desk.put(plan_document(*others, satellites=[satellite(), satellite("OTHER")], goals=[most]))
    assert told(desk.change(add_tasks=[task("fits", (0, 50), priority="urgent")])) == [
        ("booked", "fits", "requested")
    ]
    assert desk.get("/schedule")["proof"]["groups_proved"] == 0
    revision = desk.change(add_tasks=[task("needs room", (200, 250), priority="urgent")])
    assert [(kind, reason) for kind, _, reason in told(revision)] == [
        ("cancelled", "priority"),
        ("booked", "requested"),
    ]


def test_a_booking_that_loses_its_part_of_a_limit_to_an_urgent_task_is_told_so(desk):
    tasks = PASSES[0], PASSES[1] | {"priority": "urgent", "satellite": "OTHER"}
    goals = [
        goal(each="together", limits={"contacts": 1}),
        goal("bar", satellites=["OTHER"], limits={"contacts": 0}),
    ]
    desk.put(plan_document(*tasks, satellites=[satellite(), satellite("OTHER")], goals=goals))
    assert told(desk.change(remove_goals=["bar"])) == [
        ("cancelled", "a", "priority"),
        ("booked", "b", "room"),
    ]
