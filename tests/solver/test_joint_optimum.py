"""With goals, parts, arrays and storage, the joint search, its bounds and `exact` agree with the oracle."""

import numpy as np
import pytest

from passplan.domain.errors import InvalidInputError
from passplan.domain.options import SolveOptions
from passplan.solver import solve
from passplan.solver.control import Control
from passplan.solver.joint.bounds import JointBounds
from passplan.solver.joint.budget import JointBudget
from passplan.solver.joint.particles import Particles
from passplan.solver.joint.stages import stage_for
from passplan.solver.model.encoding import encode
from passplan.solver.model.levels import LEVEL_COUNT, SCHEDULED
from tests.support.brute_force import brute_force, ranking
from tests.support.builders import at
from tests.support.random_goals import random_goal_plan, random_split_plan, random_storage_plan
from tests.support.random_plans import disturbed

pytestmark = pytest.mark.parametrize(
    "random_plan", [random_goal_plan, random_split_plan, random_storage_plan]
)


def check_against_oracle(random_plan, seeds, algorithm, replans):
    """Returns how many were proved optimal, or rightly refused by `exact`."""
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
            proved += algorithm == "exact"
            continue
        schedule = solve(day, options, baseline=baseline, threads=1)
        assert schedule.score == best.score, seed
        proved += schedule.optimal
    return proved


@pytest.mark.parametrize("replans", [False, True])
def test_the_swarm_finds_the_optimum(random_plan, replans):
    assert check_against_oracle(random_plan, range(400, 430), "swarm", replans) > 2


@pytest.mark.parametrize("replans", [False, True])
def test_exact_proves_it_from_nothing(random_plan, replans, monkeypatch):
    monkeypatch.setattr(JointBudget, "begin_cycle", lambda self: False)
    assert check_against_oracle(random_plan, range(60, 90), "exact", replans) == 30


def test_bounds_that_rest_on_a_poor_schedule_hold_for_the_best(random_plan):
    for seed in range(150, 250):
        day = random_plan(seed, pins=False, tasks=3)
        encoding, best = encode(day), brute_force(day).score
        problem = encoding.problem
        if len(problem.tasks):
            with Control() as control:
                particles, bounds = Particles(problem, control, seed, 1), JointBounds(problem, control)
                particles.adopt(stage_for(problem, SCHEDULED, np.ones(LEVEL_COUNT), False), encoding.start)
                bounds.tighten(*particles.best())
            bound = encoding.score(bounds.given(particles.best()[1]))
            assert ranking(day, bound) >= ranking(day, best), seed
