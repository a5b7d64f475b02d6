"""Outages, failures and amounts on board are accepted in every state, and nothing takes them back."""

import pytest

from passplan import solver
from passplan.store import changes
from passplan.store.lifecycle import MAX_CRASHES
from tests.networks.support import NETWORK, told
from tests.service.samples import answer, work_once
from tests.support.builders import at, goal, option, plan_document, satellite, station, task, window

SPLIT = {"duration_s": 600, "max_parts": 2, "min_part_s": 300}
STORED = [satellite(storage={"capacity_gbit": 100, "initial_gbit": 100})]


def out(start, end, antenna="A1"):
    return [{"antenna": antenna, **window(start, end)}]


def messages(revision):
    return " ".join(each["message"] for each in revision["warnings"])


def on_board(desk):
    return desk.get("/schedule")["storage"][0]["initial_gbit"]


def test_an_outage_in_the_first_part_interrupts_the_task_and_clears_the_antenna(desk):
    split = task("T", options=[option((1000, 1300)), option((9000, 9300), station="FAR")], **SPLIT)
    desk.put(plan_document(split, task("U", (2000, 2300)), stations=[station(), station("FAR", ["B1"])]))
    revision = desk.change(1100, add_outages=out(1100, 5000))
    assert told(revision) == [("cancelled", "T", "outage"), ("cancelled", "U", "outage")]
    assert (desk.contacts(), revision["warnings"]) == ({}, [])


@pytest.mark.parametrize("outage", [(1600, 9000), (1540, 1600)])
def test_an_outage_never_slides_a_contact_that_is_under_way(desk, outage):
    """The contact runs from 1480 to 1780, and could have run before the outage or after it."""
    sliding = task("T", (1000, 1900), duration_s=300)
    desk.put(plan_document(sliding | {"pin": {"start": at(1480)}}))
    desk.change(10, replace_tasks=[sliding])
    assert desk.contacts()["T"]["start"] == at(1480)
    assert told(desk.change(outage[0], add_outages=out(*outage))) == [("cancelled", "T", "outage")]


@pytest.fixture
def break_solver(monkeypatch):
    def fail(*arguments, **options):
        raise MemoryError

    return lambda: monkeypatch.setattr(solver, "solve_again", fail)


def test_with_a_failing_solver_an_outage_cancels_what_it_hits_and_says_so(desk, break_solver, monkeypatch):
    tasks = task("hit", (1000, 1300), pin={"antenna": "A1"}), task("later", (5000, 5300))
    desk.put(plan_document(*tasks, stations=[station(antennas=["A1", "A2"])]))
    break_solver()
    revision = desk.change(add_outages=out(0, 2000))
    assert told(revision) == [("cancelled", "hit", "outage")]
    assert revision["events"][0]["pin_released"] and "no re-plan was made" in messages(revision)
    assert list(desk.contacts()) == ["later"]
    assert told(desk.change(add_outages=out(0, 2000))) == []
    assert told(desk.change(failed_contacts=[{"task": "later"}])) == [("cancelled", "later", "failed")]
    new = task("new", (7000, 7300))
    desk.change(status=500, add_tasks=[new])
    desk.change(status=500, add_outages=out(3000, 3100), add_tasks=[new | {"pin": {}}])
    revision = desk.change(add_outages=out(3000, 3100), add_tasks=[new])
    assert (told(revision), revision["replanned"]) == ([("declined", "new", "not_placed")], False)
    monkeypatch.undo()
    revision = desk.change()
    assert told(revision) == [("booked", "hit", "room"), ("booked", "new", "room")] and revision["replanned"]


def test_an_outage_on_which_workers_keep_dying_is_applied_without_the_solver(desk, api):
    desk.put(plan_document(task("hit", (1000, 1300)), stations=[station(antennas=["A1", "A2"])]))
    outage = {"add_outages": out(0, 2000, desk.contacts()["hit"]["antenna"])}
    queued = api.post(f"{NETWORK}/changes", params={"wait": 0, "now": at(0)}, json=outage)
    database = api.service.database
    for _ in range(MAX_CRASHES - 1):
        changes.claim_next(database, "dead", lease_s=-1)
        changes.take_back_expired(database, database.probe())
    work_once(api)
    revision = answer(api.get(queued.headers["location"]))
    assert (told(revision), revision["replanned"]) == ([("cancelled", "hit", "outage")], False)


def test_a_late_outage_names_the_contacts_that_were_flown_in_it(desk):
    desk.put(plan_document(task("inside", (100, 400)), task("after", (2000, 2300))))
    revision = desk.change(3000, add_outages=out(0, 1000))
    assert [each["value"] for each in revision["warnings"]] == ["inside"]


def test_when_only_the_last_part_failed_the_event_keeps_the_first(desk):
    desk.put(plan_document(task("T", options=[option((100, 400)), option((1000, 1300))], **SPLIT)))
    [event] = desk.change(2000, failed_contacts=[{"task": "T", "part": 1}])["events"]
    assert (event["type"], [row["start"] for row in event["after"]]) == ("moved", [at(100)])


def test_a_contact_that_has_ended_holds_its_switch_time_when_goals_change(desk):
    desk.put(
        plan_document(task("a", (100, 400), priority="urgent"), task("b", (460, 900)), antenna_switch_s=600)
    )
    assert told(desk.change(410, set_goals=[goal(limits={"contacts": 9})])) == []


@pytest.mark.parametrize("is_revert", [True, False])
def test_an_outage_under_way_outlasts_an_older_plan_and_a_future_one_is_named(desk, is_revert):
    day = plan_document(task("a", (3000, 3300)), task("b", (9000, 9300)))
    desk.put(day)
    desk.change(100, add_outages=out(100, 5000) + out(8000, 9500))
    revision = desk.change(200, revert_to=1) if is_revert else desk.put(day, 200)
    assert told(revision) == [("booked", "b", "room")]
    assert "is removed" in revision["warnings"][0]["message"] and "has begun" in messages(revision)


def test_going_back_does_not_bring_back_an_outage_that_was_ended(desk):
    desk.put(plan_document(task("a", (3000, 3300))))
    desk.change(100, add_outages=out(100, 5000))
    assert told(desk.change(200, end_outages=[{"antenna": "A1"}])) == [("booked", "a", "room")]
    assert told(desk.change(300, revert_to=2)) == []
    assert list(desk.contacts()) == ["a"]


def test_the_amount_on_board_outlasts_going_back_and_a_whole_plan(desk):
    day = plan_document(task("a", (100, 200)), task("b", (10**6, 10**6 + 100)), satellites=STORED)
    desk.put(day)
    desk.change(1000, set_on_board=[{"satellite": "SAT", "gbit": 42}])
    desk.change(5 * 86_400, revert_to=1)
    assert on_board(desk) == 42
    assert "counts 42 Gbit" in messages(desk.put(day, 5 * 86_400))
    assert on_board(desk) == 42


def test_facts_outlast_going_back_to_before_what_the_same_change_sets_again(desk):
    desk.put(plan_document())
    two = station(antennas=["A1", "A2"])
    outages = [*out(100, 5000, "A2"), {"satellite": "NEW", "start": at(100), "end": at(5000)}]
    desk.change(set_stations=[two], set_satellites=[*STORED, satellite("NEW")], add_outages=outages)
    before = on_board(desk)
    emptied = satellite(storage={"capacity_gbit": STORED[0]["storage"]["capacity_gbit"]})
    desk.change(200, revert_to=1, set_stations=[two], set_satellites=[emptied, satellite("NEW")])
    plan = desk.get("/plan")
    assert on_board(desk) == before > 0
    assert plan["stations"][0]["antennas"][1]["outages"] and plan["satellites"][1]["outages"]


def test_a_failed_downlink_is_on_board_again_after_the_plan_was_put_back(desk):
    desk.put(plan_document(task("a", (100, 200)), task("b", (9000, 9100)), satellites=STORED))
    desk.change(1000)
    assert desk.put(desk.get("/plan"), 1000)["warnings"] == []
    desk.change(1000, failed_contacts=[{"task": "a"}])
    assert on_board(desk) == 100


def test_a_contact_that_has_ended_is_named_as_what_keeps_a_task_out_even_after_an_outage(desk):
    desk.put(
        plan_document(task("a", (100, 400), priority="urgent"), task("b", (460, 900)), antenna_switch_s=600)
    )
    assert told(desk.change(410, add_outages=out(390, 405))) == []
    [row] = desk.get("/schedule")["unscheduled"]
    assert (row["reason"], row["blocked_by"]) == ("antennas_busy", ["a"])
    refusal = desk.change(410, 422, replace_tasks=[task("b", (460, 900), pin={})])
    assert refusal["errors"][0]["path"] == "replace_tasks[0].pin"


def test_a_half_flown_task_is_resumed_and_can_give_up_the_rest(desk):
    desk.put(plan_document(task("T", options=[option((100, 400)), option((9000, 9300))], **SPLIT)))
    desk.change(1000, add_outages=out(1000, 20_000))
    assert told(desk.change(2000, end_outages=[{"antenna": "A1"}])) == [("moved", "T", "extended")]
    late = desk.change(2000, add_outages=out(0, 500))
    assert told(late) == [] and "which is over" in messages(late)
    [event] = desk.change(3000, remove_tasks=["T"])["events"]
    assert (event["reason"], [row["start"] for row in event["after"]]) == ("edit", [at(100)])
    assert desk.get("/plan")["tasks"] == []


@pytest.mark.parametrize("is_revert", [True, False])
def test_a_pass_that_a_station_has_failed_stays_out_of_an_older_plan(desk, is_revert):
    day = plan_document(task("a", (3000, 3300)))
    desk.put(day)
    desk.change(100, failed_contacts=[{"task": "a"}])
    revision = desk.change(200, revert_to=1) if is_revert else desk.put(day, 200)
    assert told(revision) == [] and "has failed" in messages(revision)


@pytest.mark.parametrize("is_revert", [True, False])
def test_an_option_that_only_overlaps_a_failed_contact_stays(desk, is_revert):
    day = plan_document(task("T", options=[option((3000, 3600)), option((3500, 3800))]))
    desk.put(day)
    assert ("booked", "T", "room") in told(desk.change(100, failed_contacts=[{"task": "T"}]))
    revision = desk.change(200, revert_to=1) if is_revert else desk.put(day, 200)
    assert told(revision) == [] and desk.contacts()["T"]["start"] == at(3500)


def test_a_smaller_storage_keeps_what_fits_and_a_larger_one_brings_back_nothing(desk):
    desk.put(plan_document(satellites=STORED))
    for now, capacity_gbit in ((100, 60), (200, 500)):
        desk.change(now, set_satellites=[satellite(storage={"capacity_gbit": capacity_gbit})])
        assert on_board(desk) == 60


def test_a_frozen_contact_never_follows_its_window_into_the_past(desk):
    desk.put(plan_document(task("T", (1000, 1600))), lead_s=600)
    revision = desk.change(990, replace_tasks=[task("T", (900, 1500))])
    assert told(revision) == [("cancelled", "T", "window_moved")]


def test_a_contact_that_has_ended_holds_its_switch_time_when_its_id_is_used_again(desk):
    desk.put(plan_document(task("a", (100, 400)), antenna_switch_s=600))
    desk.change(410, add_tasks=[task("a", (9000, 9100))])
    assert told(desk.change(420, add_tasks=[task("b", (460, 900))])) == [("declined", "b", "antennas_busy")]


def test_a_failure_names_the_station_of_an_antenna_that_has_since_left(desk):
    desk.put(
        plan_document(task("T", (100, 400), array=["A1", "B1"]), stations=[station(), station("FAR", ["B1"])])
    )
    desk.change(500, remove_stations=["FAR"])
    [event] = desk.change(600, failed_contacts=[{"task": "T"}])["events"]
    assert [row["station"] for row in event["before"]] == ["GS", "FAR"]


def test_the_rest_of_a_contact_after_a_short_outage_is_a_new_booking_that_keeps_the_limits(desk):
    desk.put(plan_document(task("T", (100, 700), min_duration_s=60)))
    assert told(desk.change(110, add_outages=out(110, 200))) == [("moved", "T", "outage")]
    assert desk.contacts()["T"]["start"] == at(200)
    revision = desk.change(
        210, add_outages=out(210, 300), set_goals=[goal(start=at(0), limits={"contacts": 0})]
    )
    assert (told(revision), desk.contacts()) == ([("cancelled", "T", "outage")], {})
