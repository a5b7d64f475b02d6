"""Bounds and proofs of groups with goals, prices or parts, on plans that are small enough to check by eye."""

import numpy as np
import pytest

from passplan.domain.options import SolveOptions
from passplan.solver import solve
from passplan.solver.model.encoding import encode
from passplan.solver.model.levels import CONTACT_S, LEVEL_COUNT, SCHEDULED
from passplan.solver.proof import prover as policy
from passplan.solver.proof.ledger import Cap, Ledger
from tests.support.builders import antenna, goal, plan, station, task

LONG_OR_TWO_SHORT = task("long", ttc=(0, 100)), task("a", ttc=(0, 10)), task("b", ttc=(20, 30))


@pytest.fixture
def no_cp_sat(monkeypatch):
    """As for a group that is too large for it."""
    monkeypatch.setattr(policy, "MOST_MODELLED_TASKS", 0)


@pytest.mark.parametrize("wants", [{"contacts": 1}, {"contacts": 2}, {"contact_s": 500}, {"max_gap_s": 20}])
def test_one_task_and_one_goal_are_proved(wants):
    day = plan(task("T", ttc=(0, 600), duration_s=100), goals=[goal(wants=wants)])
    assert solve(day, SolveOptions()).optimal


@pytest.mark.usefixtures("no_cp_sat")
def test_a_proof_without_the_limits_does_not_bind_a_schedule_that_has_fewer_tasks():
    schedule = solve(plan(*LONG_OR_TWO_SHORT, goals=[goal(limits={"contacts": 1})]), SolveOptions())
    assert (schedule.score.contact_s, schedule.bound.contact_s) == (100, 100)


def test_a_cap_binds_only_a_score_that_reaches_its_floors():
    ledger = Ledger(encode(plan(*LONG_OR_TWO_SHORT)).problem)
    ledger.add_cap(Cap(np.array([0]), CONTACT_S, floors={SCHEDULED: 2}, most=20))
    scores = np.zeros((LEVEL_COUNT, 1), np.int64)
    for scheduled, most_s in ((2, 20), (1, 100)):
        scores[SCHEDULED] = scheduled
        assert ledger.bound(scores)[CONTACT_S] == ledger.group_bounds(scores)[CONTACT_S, 0] == most_s


@pytest.mark.usefixtures("no_cp_sat")
def test_the_bound_on_cost_charges_an_urgent_split_task_for_one_part():
    split = task("T", ttc=(0, 900), duration_s=300, max_parts=3, min_part_s=100, priority="urgent")
    day = plan(split, stations=[station(antennas=[antenna(cost_per_contact=7)])], objective="cost")
    schedule = solve(day, SolveOptions())
    assert (schedule.score.cost, schedule.bound.cost) == (7, 7)


@pytest.mark.parametrize("goals", [None, [goal(wants={"contact_s": 5000})]])
def test_even_with_no_time_no_bound_exceeds_the_time_of_the_antennas(goals):
    tasks = [task(f"T{n}", ttc=(0, 1000), duration_s=300) for n in range(20)]
    bound = solve(plan(*tasks, goals=goals), SolveOptions(time_limit_s=1e-6)).bound
    assert bound.contact_s <= 1000
    assert bound.scheduled == 3
