"""On small random plans the swarm finds the brute-force optimum, with the prover's help and without."""

import pytest

from passplan.domain.options import SolveOptions
from passplan.domain.schedule.submitted import bookings_of
from passplan.solver import solve
from passplan.solver.proof import Prover
from tests.support.brute_force import brute_force, ranking
from tests.support.builders import at
from tests.support.random_plans import disturbed, random_plan


@pytest.fixture(params=["with the prover", "search alone"])
def seeds(request, monkeypatch):
    if request.param == "with the prover":
        return range(100)
    monkeypatch.setattr(Prover, "attempt", lambda *_: None)
    return range(100, 125)


@pytest.mark.parametrize("paper", [True, False])
def test_the_score_is_the_optimum(seeds, paper):
    for seed in seeds:
        plan = random_plan(seed, paper=paper)
        schedule = solve(plan, SolveOptions(seed=seed), threads=1)
        assert schedule.score == brute_force(plan).score, seed
        assert schedule.convergence.history[-1].score == schedule.score, seed


@pytest.mark.parametrize("frozen_s", [None, 8])
@pytest.mark.parametrize("stability", ["low", "high"])
def test_a_replan_changes_as_little_as_it_can(seeds, frozen_s, stability):
    for seed in seeds:
        plan = random_plan(seed, pins=False)
        baseline, later = brute_force(plan).bookings, disturbed(plan, seed)
        options = SolveOptions(seed=seed, freeze_before=frozen_s and at(frozen_s), stability=stability)
        best = brute_force(later, baseline, options.freeze_before, stability)
        schedule = solve(later, options, baseline=baseline, threads=1)
        assert schedule.score == best.score, seed
        assert ranking(later, schedule.bound, stability) >= ranking(later, best.score, stability), seed


def test_an_optimal_baseline_of_an_unchanged_plan_stays_as_it_is(seeds):
    for seed in seeds:
        plan = random_plan(seed)
        baseline = brute_force(plan).bookings
        schedule = solve(plan, SolveOptions(seed=seed), baseline=baseline, threads=1)
        assert sorted(bookings_of(schedule.model_dump(mode="json"))) == sorted(baseline), seed
        assert schedule.score.changed == 0
