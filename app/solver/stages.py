"""The annealing stages: one for each level of the score that search can improve, in the score's order."""
# ruff: noqa: C408, E501

import numpy as np

from app.solver.problem import CONTACT_S, KEPT, PREFERENCE, SCHEDULED, UNSHARED, Problem, Table
from app.solver.search.annealing import STAGE

FIRST_STAGE_DEPTH = 4  # Pins and priorities are weighed in every stage, and need none of their own.

# Temperatures are in tasks, in pairs, or in mean contact lengths, as the level counts.
RECIPES = {
    SCHEDULED: dict(hot=0.15, cold=0.05, effort=1, aim=0.9, direct=0.3, force=0.02, reseat=0.02, swap=0.4, reach=4, ejections=3, bulk=0.3, patience=0, later=0.02, stiff=30),
    KEPT: dict(hot=0.3, cold=0.1, effort=1, aim=0.9, direct=0.5, force=0.4, reseat=0.1, swap=0.2, reach=3, ejections=3, bulk=0, patience=0, later=0.05, stiff=30),
    CONTACT_S: dict(hot=0.1, cold=0.005, effort=1, aim=0.5, direct=0.3, force=0.03, reseat=0.03, swap=0.4, reach=3, ejections=3, bulk=0, patience=0, later=0.003, stiff=30),
    UNSHARED: dict(hot=0.3, cold=0.08, effort=0.5, aim=0.9, direct=0.2, force=0.1, reseat=0.6, swap=0.15, reach=2, ejections=2, bulk=0, patience=0, later=0.02, stiff=100),
    PREFERENCE: dict(hot=0.2, cold=0.01, effort=1, aim=0, direct=0.3, force=0.05, reseat=0.35, swap=0.35, reach=2, ejections=3, bulk=0, patience=0, later=0, stiff=10),
}  # fmt: skip
SECONDS_STIFF = [300.0]


def stages_for(problem: Problem) -> Table:
    order = problem.level_order.tolist()
    matters = {
        KEPT: problem.candidates["keeps"].any(),
        UNSHARED: problem.devices["channels"].any(),
        PREFERENCE: problem.devices["channels"].any() or np.ptp(problem.choices["weight"]) > 0,
    }
    levels = [level for level in order if matters.get(level, True)]
    aims = levels[FIRST_STAGE_DEPTH - 1 :]
    stages = np.zeros(len(aims), STAGE)
    for stage, aim in zip(stages, aims, strict=True):
        recipe = RECIPES[aim]
        for name in set(recipe) & set(STAGE.names or ()):
            stage[name] = recipe[name]
        stage["depth"] = order.index(aim) + 1
        stage["spread"] = 20
        place = levels.index(aim)
        weight = 1.0
        stage["weights"][aim] = 1
        for level in reversed(levels[:place]):
            weight *= SECONDS_STIFF[0] if level == CONTACT_S else recipe["stiff"]
            stage["weights"][level] = weight
        weight = recipe["later"]
        for level in levels[place + 1 :]:
            stage["weights"][level] = weight
            weight *= 0.3
    return stages
