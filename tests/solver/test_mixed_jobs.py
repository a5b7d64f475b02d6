"""Random jobs in which every feature meets pins, baselines and freezes."""

import pytest

from passplan.domain.errors import InvalidInputError
from passplan.domain.score.levels import levels_in_order
from passplan.solver import solve
from passplan.solver.proof import prover as policy
from passplan.solver.search import tuning
from tests.support.brute_force import brute_force
from tests.support.random_mixed import random_mixed_job
from tests.support.random_sky import better_for_the_sky


def solved(job, **changes):
    """None if its pins are refused. `solve` itself verifies the schedule and its score."""
    try:
        return solve(job.plan, job.options.model_copy(update=changes), baseline=job.baseline, threads=1)
    except InvalidInputError as error:
        assert "pin" in str(error)
        return None


def assert_bound_holds(job, schedule, rival):
    """Down to the first level on which the rival falls behind the schedule."""
    for level in levels_in_order(job.plan.rules.objective, job.options.stability):
        own, bound, other = (
            level.sign * (getattr(score, level.name) or 0)
            for score in (schedule.score, schedule.bound, rival)
        )
        assert other <= bound, level.name
        if other < own:
            return


def assert_ties_go_to_the_sky(job, schedule):
    options = job.options
    moves = better_for_the_sky(job.plan, schedule, job.baseline, options.freeze_before, options.stability)
    assert next(moves, None) is None


@pytest.mark.parametrize("seed", range(40))
def test_a_tiny_job_gets_the_oracles_score_and_a_proof(seed):
    job = random_mixed_job(seed, 2 + seed % 3)
    best = brute_force(job.plan, job.baseline, job.options.freeze_before, job.options.stability)
    schedule = solved(job)
    if best is None:
        assert schedule is None
    else:
        assert (schedule.score, schedule.optimal) == (best.score, True)
        assert_ties_go_to_the_sky(job, schedule)


@pytest.mark.parametrize("seed", range(100, 126))
def test_no_run_of_a_larger_job_beats_the_bound_of_another(seed, monkeypatch):
    """One run has CP-SAT, one has only the other proof methods, and one has no time at all."""
    monkeypatch.setattr(tuning, "SMALL_PLAN_MOVES", 20_000)
    monkeypatch.setattr(tuning, "COUPLED_MOVES_BY_CANDIDATES", {0: 30_000})
    job = random_mixed_job(seed, seed - 95)
    runs = [solved(job), solved(job, time_limit_s=1e-6)]
    monkeypatch.setattr(policy, "MOST_MODELLED_TASKS", 0)
    monkeypatch.setattr(tuning, "FIRST_MODEL_US_BY_GROUP_SIZE", {0: 0})
    runs.append(solved(job))
    if None in runs:
        assert job.options.freeze_before and runs == [None] * 3
        return
    assert_ties_go_to_the_sky(job, runs[1])
    for schedule in runs:
        for rival in runs:
            assert_bound_holds(job, schedule, rival.score)
