"""The terms of a rented antenna: seconds that are billed in steps, and a shortest and a longest contact."""

import pytest

from passplan.domain.errors import InvalidInputError
from passplan.domain.options import SolveOptions
from passplan.domain.rules.verify import verify
from passplan.solver import solve
from tests.support.builders import antenna, at, booking, goal, plan, satellite, station, task

RENTED = antenna("A1", cost_per_contact=5, cost_per_minute=10, billing_step_s=60)
SITES = [station(antennas=[RENTED])]
IMAGER = [satellite(imaging=True)]


@pytest.mark.parametrize("algorithm", ["swarm", "exact"])
@pytest.mark.parametrize(
    ("fields", "length_s", "cost"),
    [({}, 421, 85), ({"duration_s": 120}, 120, 25), ({"duration_s": 500, "min_duration_s": 30}, 421, 85)],
)
def test_a_contact_runs_in_full_and_pays_for_whole_minutes(algorithm, fields, length_s, cost):
    wanted = [goal(wants={"contact_s": 90})]
    day = plan(
        task("a", (0, 421), **fields), stations=SITES, satellites=IMAGER, goals=wanted, objective="cost"
    )
    schedule = solve(day, SolveOptions(algorithm=algorithm), threads=1)
    assert (schedule.score.contact_s, schedule.score.cost, schedule.optimal) == (length_s, cost, True)


def test_a_pass_that_would_fit_only_if_trimmed_is_left_out_as_busy():
    day = plan(task("a", (0, 400)), task("b", (300, 800)), stations=SITES, satellites=IMAGER)
    [left_out] = solve(day, SolveOptions(), threads=1).unscheduled
    assert (left_out.task, left_out.reason, left_out.blocked_by) == ("a", "antennas_busy", ["b"])


def test_a_shortened_contact_is_a_violation_and_no_pin_may_ask_for_one():
    day = plan(task("a", (0, 400)), stations=SITES, satellites=IMAGER)
    assert [each.rule for each in verify(day, [booking("a", 0, 360)]).violations] == ["length"]
    with pytest.raises(InvalidInputError, match="must last at least 400 s"):
        plan(task("a", (0, 400), pin={"start": at(0), "end": at(360)}), stations=SITES, satellites=IMAGER)


@pytest.mark.parametrize("algorithm", ["swarm", "exact"])
def test_a_station_takes_only_contacts_between_its_shortest_and_its_longest(algorithm):
    sites = [station(min_contact_s=120, max_contact_s=300)]
    tasks = (
        task("short", (0, 100)),
        task("cut", (200, 700)),
        task("whole", (1000, 1400), priority="important"),
    )
    day = plan(*tasks, stations=sites, satellites=IMAGER)
    schedule = solve(day, SolveOptions(algorithm=algorithm), threads=1)
    [contact] = schedule.contacts
    assert (contact.task, contact.end - contact.start, schedule.optimal) == ("cut", 300, True)
    assert "the longest contact that" in contact.detail
    reasons = {each.task: each.reason for each in schedule.unscheduled}
    assert reasons == {"short": "window_too_short", "whole": "no_antenna"}
    for wrong in (booking("cut", 200, 501), booking("cut", 200, 319)):
        assert [each.rule for each in verify(day, [wrong]).violations] == ["length"]
