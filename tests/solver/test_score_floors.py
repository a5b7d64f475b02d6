"""Default runs on generated plans must stay as good as they are.

Each floor is a little below the worst of seeds 1 to 5, so another path through the search will pass too.
Raise a floor when the solver gets better. Never lower one to make a change pass.
"""

import pytest

from benchmarks.generator import generate
from passplan.domain.options import SolveOptions
from passplan.domain.score.levels import LEVELS
from passplan.domain.validation.plans import parse_plan
from passplan.solver import solve

FLOORS = {
    ("busy", 400): {"urgent": 9, "important": 35, "scheduled": 378, "contact_s": 181_200},
    ("polar", 600): {"urgent": 22, "important": 65, "scheduled": 578, "contact_s": 277_600},
    ("few-recorders", 300): {
        "scheduled": 293,
        "contact_s": 152_086,
        "shared_pairs": 115,
        "preference": 221_800,
    },
    ("network", 200): {"urgent": 5, "important": 25, "scheduled": 194, "contact_s": 339_806},
    ("deep-space", None): {"contact_s": 5_295_000},
    ("goals", 400): {"urgent": 9, "important": 32, "shortfall": 267.2},
    ("prices", 600): {"urgent": 14, "important": 82, "shortfall": 0, "cost": 2_305},
    ("storage", 400): {"urgent": 9, "important": 35, "data_gbit": 87_150},
    ("value", 1300): {"value": 10_305},
    ("parts", 100): {"shortfall": 0.17},
}


@pytest.mark.parametrize(("kind", "tasks"), FLOORS)
def test_the_median_of_three_seeds_reaches_the_floor(kind, tasks):
    plan, floor = parse_plan(generate(kind, 1, tasks)), FLOORS[kind, tasks]

    def figures(score):
        return [LEVELS[name].sign * score[name] for name in floor]

    scores = [solve(plan, SolveOptions(seed=seed)).score.model_dump() for seed in (1, 2, 3)]
    assert sorted(map(figures, scores))[1] >= figures(floor)
