"""The annealing stages: one for each level of the score that search can improve, in the score's order."""

from typing import NamedTuple

import numpy as np

from passplan.solver.model.problem import (
    CONTACT_S,
    KEPT,
    NONE,
    PREFERENCE,
    SCHEDULED,
    UNSHARED,
    Problem,
    Record,
    Table,
)
from passplan.solver.search.annealing import STAGE

_PRIORITY_LEVELS = 3  # Pins and priorities outweigh all else in every stage, and need none of their own.
_PRIORITY_STEP = 100
_SECONDS_STEP = 10  # Seconds come in far smaller steps than a mean contact, so they need more weight.
_LATER_STEP = 0.3
_TIE_EFFORT = 0.15  # For the count, when it only decides between schedules that tie to the second.
_LEAST_KEPT_WEIGHT = 0.15  # Or the first stage would scatter a baseline for nothing.


class _Recipe(NamedTuple):
    """See STAGE. Energy is in the level's own unit: a task, a pair, or a contact of mean length."""

    hot: float
    cold: float
    effort: float
    patience: float
    aim: float
    direct: float
    force: float
    reseat: float
    swap: float
    reach: int
    next_weight: float  # Of the level after its own, which only breaks ties.


# fmt: off
_RECIPES = {
    #                   hot   cold   effort patience aim  direct force reseat swap  reach next_weight
    SCHEDULED:  _Recipe(0.12, 0.04,  1.5,   0.5,     0.9, 0.5,   0.12, 0.02,  0.45, 4,    0.02),
    KEPT:       _Recipe(0.3,  0.1,   1.0,   0.0,     0.9, 0.5,   0.4,  0.1,   0.2,  3,    0.05),
    CONTACT_S:  _Recipe(0.15, 0.008, 1.0,   0.15,    0.6, 0.5,   0.12, 0.02,  0.4,  3,    0.003),
    UNSHARED:   _Recipe(0.3,  0.08,  0.4,   0.0,     0.9, 0.2,   0.1,  0.6,   0.15, 2,    0.02),
    PREFERENCE: _Recipe(0.25, 0.02,  0.7,   0.0,     0.0, 0.0,   0.1,  0.35,  0.35, 2,    0.0),
}
# fmt: on


class _Temperament(NamedTuple):
    heat: float
    earlier_weight: float  # Of the level before a stage's own. A low one lets search tunnel through it.


_TEMPERAMENTS = (_Temperament(1, 30), _Temperament(2, 1.5), _Temperament(2, 0.7), _Temperament(3, 2.5))


def stages_for(problem: Problem) -> Table:
    """A row for each temperament, the steadiest first, and a column for each level."""
    has_recorders = problem.devices["channels"].any()
    varies = {
        KEPT: problem.candidates["keeps"].any(),
        UNSHARED: has_recorders,
        PREFERENCE: has_recorders or np.ptp(problem.choices["weight"]) > 0,
    }
    order = problem.level_order.tolist()
    levels = [level for level in order if varies.get(level, True)]
    exclusive_share = (problem.tasks["satellite"] != NONE).mean()

    stages = np.zeros((len(_TEMPERAMENTS), len(levels) - _PRIORITY_LEVELS), STAGE)
    for row, temperament in zip(stages, _TEMPERAMENTS, strict=True):
        for place, stage in enumerate(row, _PRIORITY_LEVELS):
            recipe = _RECIPES[levels[place]]
            for name in set(recipe._fields) & set(STAGE.names or ()):
                stage[name] = getattr(recipe, name)
            stage["depth"] = order.index(levels[place]) + 1
            if levels[place] == SCHEDULED and place > _PRIORITY_LEVELS:
                stage["effort"] = _TIE_EFFORT
            stage["hot"] *= temperament.heat
            stage["force"] += 0.5 * exclusive_share  # Only that move evicts on a satellite's behalf.
            stage["swap"] *= 1 - 0.7 * exclusive_share
            _set_weights(stage, levels, place, temperament.earlier_weight, recipe.next_weight)
    return stages


def _set_weights(
    stage: Record, levels: list[int], place: int, earlier_weight: float, next_weight: float
) -> None:
    weights = stage["weights"]
    weights[levels[place]] = weight = 1.0
    for earlier in reversed(range(place)):
        weight *= _PRIORITY_STEP if earlier < _PRIORITY_LEVELS else earlier_weight
        weight *= _SECONDS_STEP if levels[earlier] == CONTACT_S else 1
        weights[levels[earlier]] = weight
    for steps, level in enumerate(levels[place + 1 :]):
        weights[level] = next_weight * _LATER_STEP**steps
    weights[KEPT] = max(weights[KEPT], _LEAST_KEPT_WEIGHT)
