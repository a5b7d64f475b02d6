import pytest

from passplan.domain.errors import InvalidInputError, InvalidScheduleError
from passplan.domain.explain.report import report
from passplan.domain.options import SolveOptions
from passplan.domain.replan import all_bookings, prepare_replan
from passplan.domain.validation.jobs import check_job
from tests.support.brute_force import brute_force
from tests.support.builders import T0, antenna, at, booking, option, plan, satellite, station, task, window
from tests.support.random_plans import disturbed, random_plan

IMAGER = {"satellites": [satellite(imaging=True)], "min_downlink_s": 5}


def out(start, end):
    return [station(antennas=[antenna(outages=[window(start, end)]), "A2"])]


def test_only_contacts_that_began_and_are_still_in_the_plan_are_frozen():
    baseline = [booking("a", 0, 10), booking("b", 10, 20), booking("gone", 0, 5, "A2")]
    replan = prepare_replan(plan(task("a", (0, 10)), task("b", (10, 20))), baseline, T0 + 10)
    assert (list(replan.baseline), replan.frozen, replan.lost) == (["a", "b"], {"a": baseline[:1]}, {})


def test_a_frozen_contact_that_meets_an_outage_is_cut_if_it_may_be():
    day = plan(task("a", (0, 30)), stations=out(10, 12), **IMAGER)
    replan = prepare_replan(day, [booking("a", 0, 30)], T0 + 5)
    assert replan.frozen == {"a": [booking("a", 0, 10)]}
    [contact] = report(day, all_bookings(replan.frozen), replan).contacts
    assert (contact.reason, contact.trimmed_s) == ("outage", 20)


def test_a_frozen_contact_that_may_not_be_cut_is_dropped_with_its_own_reason():
    day = plan(task("a", (0, 30)), stations=out(10, 12))
    replan = prepare_replan(day, [booking("a", 0, 30)], T0 + 5)
    [row] = report(day, [], replan).unscheduled
    assert (row.reason, [outage.device for outage in row.outages]) == ("interrupted", ["A1"])


def test_a_frozen_contact_whose_antenna_is_gone_is_dropped():
    day = plan(task("a", (0, 30)))
    [row] = report(day, [], prepare_replan(day, [booking("a", 0, 30, "OLD")], T0 + 5)).unscheduled
    assert (row.reason, "OLD" in row.detail) == ("interrupted", True)


def test_frozen_contacts_follow_their_windows_and_a_trimmed_one_gives_way():
    day = plan(task("cut", (0, 30)), task("whole", ttc=(18, 38)), **IMAGER)
    replan = prepare_replan(day, [booking("cut", 0, 20), booking("whole", 20, 40)], T0 + 50)
    assert replan.frozen == {"cut": [booking("cut", 0, 18)], "whole": [booking("whole", 18, 38)]}


def test_a_frozen_contact_finds_its_option_under_a_new_number():
    day = plan(task("a", options=[option((50, 60)), option((0, 10))]))
    assert prepare_replan(day, [booking("a", 0, 10)], T0 + 5).frozen == {"a": [booking("a", 0, 10, option=1)]}


def test_a_task_that_would_start_before_the_freeze_is_told_so():
    day = plan(task("a", (0, 30)))
    [row] = report(day, [], prepare_replan(day, [], T0 + 1)).unscheduled
    assert row.reason == "before_freeze"


@pytest.mark.parametrize(
    ("bookings", "message"),
    [
        ([], "frozen"),
        ([booking("a", 0, 10, "A2")], "frozen"),
        ([booking("a", 0, 10), booking("b", 0, 10, "A2")], "b:"),
    ],
)
def test_a_schedule_that_ignores_the_freeze_fails_verification(bookings, message):
    day = plan(task("a", (0, 10)), task("b", (0, 10)), stations=out(90, 99))
    with pytest.raises(InvalidScheduleError, match=message):
        report(day, bookings, prepare_replan(day, [booking("a", 0, 10)], T0 + 5))


@pytest.mark.parametrize(
    ("tasks", "message"),
    [
        ([task("a", (0, 10), pin={"antenna": "A2"})], "its contact began before the freeze"),
        ([task("a", (0, 95), pin={})], "cannot go on"),
        ([task("b", (0, 10), pin={})], "before the freeze at"),
        ([task("b", (0, 30), duration_s=5, pin={"start": at(4)})], "before the freeze"),
        ([task("a", (0, 10)), task("b", (6, 20), pin={"antenna": "A1"})], "beside the frozen a"),
    ],
)
def test_a_pin_against_the_freeze_is_refused(tasks, message):
    day, baseline = plan(*tasks, stations=out(90, 99)), [booking("a", 0, 10)]
    check_job(day, SolveOptions(), baseline)
    with pytest.raises(InvalidInputError, match=message):
        check_job(day, SolveOptions(freeze_before=at(5)), baseline)


def test_what_is_frozen_is_always_valid_and_an_unchanged_plan_keeps_it_exactly():
    adjusted = lost = 0
    for seed in range(150):
        day = random_plan(seed, pins=False, tasks=4)
        baseline, freeze = brute_force(day).bookings, T0 + 8
        assert prepare_replan(day, baseline, freeze).frozen == {
            b.task: [b] for b in baseline if b.start < freeze
        }
        later = disturbed(day, seed)
        replan = prepare_replan(later, baseline, freeze)
        score, bookings = brute_force(later, baseline, freeze)
        assert report(later, bookings, replan).score == score, seed
        adjusted += sum(kept != replan.baseline[name] for name, kept in replan.frozen.items())
        lost += len(replan.lost)
    assert min(adjusted, lost) > 10
