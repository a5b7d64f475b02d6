"""The annealing stages: one for each level of the score that search can improve, in the score's order."""

from typing import NamedTuple

import numpy as np

from passplan.solver.model.levels import (
    ACCOUNT_LEVELS,
    CONTACT_S,
    IMPORTANT,
    KEPT,
    PINNED,
    PREFERENCE,
    SAVING,
    SCHEDULED,
    UNSHARED,
    URGENT,
    depth_of,
)
from passplan.solver.model.problem import Problem
from passplan.solver.model.tables import Record, Table
from passplan.solver.search.annealing import STAGE

# Pins and priorities outweigh all else in every stage, and need no stage of their own.
_PRIORITY_LEVELS = (PINNED, URGENT, IMPORTANT)
_FEW_TASKS = 100
_PRIORITY_STEP = 100
_SECONDS_STEP = 10  # Seconds come in far smaller steps than a mean contact, so they need more weight.
_LATER_STEP = 0.3
_TIE_EFFORT = 0.15  # For the count of tasks, when it only decides between schedules with equal seconds.
_LEAST_KEPT_WEIGHT = 0.15  # Without it, the first stage would move a baseline's contacts for no gain.


class _Recipe(NamedTuple):
    """See STAGE. Energy is in the level's own unit: a task, a pair, or a contact of mean length."""

    hot: float
    cold: float
    effort: float
    patience: float
    aim: float
    direct: float
    force: float
    reassign: float
    swap: float
    reach: int
    next_weight: float  # Of the level after its own, which only breaks ties.


# fmt: off
_RECIPES = {
    #                   hot   cold   effort patience aim  direct force reass. swap  reach next_weight
    SCHEDULED:  _Recipe(0.09, 0.05,  1.5,   0.4,     0.9, 0.5,   0.04, 0.02,  0.55, 4,    0.005),
    KEPT:       _Recipe(0.3,  0.1,   1.0,   0.0,     0.9, 0.5,   0.4,  0.1,   0.2,  3,    0.05),
    CONTACT_S:  _Recipe(0.15, 0.008, 1.0,   0.15,    0.6, 0.5,   0.12, 0.02,  0.4,  3,    0.003),
    UNSHARED:   _Recipe(0.3,  0.08,  0.4,   0.0,     0.9, 0.2,   0.1,  0.6,   0.15, 2,    0.02),
    PREFERENCE: _Recipe(0.25, 0.02,  0.7,   0.0,     0.0, 0.0,   0.1,  0.35,  0.35, 2,    0.0),
}
# fmt: on


class _Profile(NamedTuple):
    """One way to anneal. A hotter one with a lighter earlier level roams further."""

    heat: float
    earlier_weight: (
        float  # Of the level before a stage's own. A low one lets search trade it away for a while.
    )


_PROFILES = (_Profile(1, 30), _Profile(2, 1.5), _Profile(2, 0.7), _Profile(3, 2.5))


def stages_for(problem: Problem) -> Table:
    """A row for each profile, the steadiest first, and a column for each level."""
    has_recorders = problem.resources["channels"].any()
    varies = {
        **dict.fromkeys((*ACCOUNT_LEVELS, SAVING), False),
        KEPT: problem.candidates["keeps"].any(),
        UNSHARED: has_recorders,
        PREFERENCE: has_recorders or np.ptp(problem.choices["weight"]) > 0,
    }
    levels = [level for level in problem.level_order.tolist() if varies.get(level, True)]
    targets = [level for level in levels if level not in _PRIORITY_LEVELS]
    firsts = problem.candidates[problem.tasks["first_candidate"]]
    with_side_claims = (firsts["end_claim"] - firsts["first_claim"] > 1).mean()

    stages = np.zeros((len(_PROFILES), len(targets)), STAGE)
    for row, profile in zip(stages, _PROFILES, strict=True):
        for level, stage in zip(targets, row, strict=True):
            recipe = _RECIPES[level]
            for name in set(recipe._fields) & set(STAGE.names or ()):
                stage[name] = getattr(recipe, name)
            stage["depth"] = depth_of(problem.level_order, level)
            if level == SCHEDULED and levels.index(CONTACT_S) < levels.index(SCHEDULED):
                stage["effort"] = _TIE_EFFORT
            stage["hot"] *= profile.heat
            if len(problem.tasks) <= _FEW_TASKS:
                _embolden(stage)
            stage["force"] += 0.5 * with_side_claims  # Only that move evicts tasks from a side claim.
            stage["swap"] *= 1 - 0.7 * with_side_claims
            _set_weights(stage, levels, levels.index(level), profile.earlier_weight, recipe.next_weight)
    return stages


def _embolden(stage: Record) -> None:
    """A small plan that resists proof is dense. Its good schedules lie far apart, so it must roam."""
    stage["hot"] *= 2.4
    stage["cold"] *= 1.4
    stage["retime"] = 0.15
    stage["force"], stage["aim"] = max(stage["force"], 0.35), min(stage["aim"], 0.6)


def _set_weights(
    stage: Record, levels: list[int], place: int, earlier_weight: float, next_weight: float
) -> None:
    weights = stage["weights"]
    weights[levels[place]] = weight = 1.0
    for earlier in reversed(range(place)):
        weight *= _PRIORITY_STEP if levels[earlier] in _PRIORITY_LEVELS else earlier_weight
        weight *= _SECONDS_STEP if levels[earlier] == CONTACT_S else 1
        weights[levels[earlier]] = weight
    for steps, level in enumerate(levels[place + 1 :]):
        weights[level] = next_weight * _LATER_STEP**steps
    weights[KEPT] = max(weights[KEPT], _LEAST_KEPT_WEIGHT)
