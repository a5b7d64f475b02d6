"""With goals, parts, arrays and storage, the search, each proof method and `exact` agree with the oracle."""

from random import Random

import numpy as np
import pytest

from passplan.domain.errors import InvalidInputError
from passplan.domain.options import SolveOptions
from passplan.solver import algorithms, solve
from passplan.solver.model.encoding import encode
from passplan.solver.model.levels import LEVEL_COUNT
from passplan.solver.model.problem import empty_schedule
from passplan.solver.model.scores import total_score
from passplan.solver.proof import Prover
from passplan.solver.proof import prover as policy
from passplan.solver.proof.linear.attempts import build_matrix
from passplan.solver.proof.linear.solving import solve_matrix
from passplan.solver.search import tuning
from passplan.solver.stopping import new_stop_flag
from tests.solver.proving import attempted, thinned
from tests.support.brute_force import brute_force
from tests.support.builders import at
from tests.support.random_goals import random_goal_plan, random_split_plan, random_storage_plan
from tests.support.random_plans import disturbed

pytestmark = pytest.mark.parametrize(
    "random_plan", [random_goal_plan, random_split_plan, random_storage_plan]
)


def check_against_oracle(random_plan, seeds, algorithm, replans):
    """Returns how many were proved optimal, or rightly refused."""
    proved = 0
    for seed in seeds:
        day, baseline, options = (
            random_plan(seed, pins=not replans, tasks=2 + seed % 3),
            None,
            {"seed": seed, "algorithm": algorithm},
        )
        if replans:
            baseline, day = brute_force(day).bookings, disturbed(day, seed)
            options |= {"freeze_before": [None, at(7)][seed % 2], "stability": ["low", "high"][seed // 2 % 2]}
        options = SolveOptions(**options)
        best = brute_force(day, baseline, options.freeze_before, options.stability)
        if best is None:
            with pytest.raises(InvalidInputError, match="pin"):
                solve(day, options, baseline=baseline, threads=1)
            proved += 1
            continue
        schedule = solve(day, options, baseline=baseline, threads=1)
        assert schedule.score == best.score, seed
        proved += schedule.optimal
    return proved


@pytest.mark.parametrize("replans", [False, True])
def test_a_default_run_proves_the_optimum(random_plan, replans):
    assert check_against_oracle(random_plan, range(400, 430), "swarm", replans) == 30


@pytest.mark.parametrize("replans", [False, True])
def test_the_search_finds_it_without_cp_sat(random_plan, replans, monkeypatch):
    monkeypatch.setattr(policy, "MOST_MODELLED_TASKS", 0)
    monkeypatch.setattr(tuning, "SMALL_PLAN_MOVES", 0)
    monkeypatch.setattr(tuning, "FIRST_PROOF_US", 10_000)
    monkeypatch.setattr(tuning, "FIRST_MODEL_US_BY_GROUP_SIZE", {0: 0})
    monkeypatch.setattr(tuning, "COUPLED_MOVES_BY_CANDIDATES", {0: 50_000})
    assert check_against_oracle(random_plan, range(430, 450), "swarm", replans) > 2


@pytest.mark.parametrize("replans", [False, True])
def test_exact_proves_it_from_nothing(random_plan, replans, monkeypatch):
    def no_search(problem, start, control, seed, fills_time):
        placements = empty_schedule(len(start))
        control.record(total_score(problem, placements), 0)
        return Prover(problem, control).outcome(placements)

    monkeypatch.setattr(algorithms, "run_swarm", no_search)
    assert check_against_oracle(random_plan, range(60, 90), "exact", replans) == 30


def test_each_programme_bounds_the_optimum_of_its_level(random_plan):
    """Whether its floors are those of the optimum or of a poorer schedule."""
    met = 0
    for seed in range(150, 175):
        problem = encode(random_plan(seed, pins=False, tasks=5)).problem
        if not len(problem.tasks):
            continue
        prover, placements = attempted(problem, [10**7])
        assert (prover.settled(placements) == LEVEL_COUNT).all()
        best, order = total_score(problem, placements), problem.level_order.tolist()
        poorer = np.minimum(best, total_score(problem, thinned(placements, Random(seed))))
        for place, level in enumerate(order[:-2]):  # No programme has the recorders.
            for score in (best, poorer):
                matrix, _ = build_matrix(problem, level, {each: int(score[each]) for each in order[:place]})
                if solution := solve_matrix(matrix, 3000, 1e-8, new_stop_flag()):
                    assert solution.bound >= best[level], (seed, level)
                    met += solution.bound == best[level] != 0
    assert met > 20
