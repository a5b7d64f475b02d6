"""The stages of the joint search: one for each level, sized by what a contact is worth on it."""

import math
from typing import NamedTuple

import numpy as np

from passplan.solver.joint.annealing import STAGE
from passplan.solver.model.levels import (
    ACCOUNT_LEVELS,
    CONTACT_S,
    DATA,
    IMPORTANT,
    KEPT,
    LEVEL_COUNT,
    PINNED,
    PREFERENCE,
    RECORDER_LEVELS,
    RELIEF,
    SAVING,
    SCHEDULED,
    UNSHARED,
    URGENT,
    depth_of,
)
from passplan.solver.model.problem import Problem, runs_whole
from passplan.solver.model.scores import contact_gains
from passplan.solver.model.shortfalls import shortfalls
from passplan.solver.model.stores import deliveries
from passplan.solver.model.tables import NONE, Record, Table
from passplan.solver.search.state.tallies import (
    CHAIN,
    FORCE,
    MOVE_COUNT,
    REASSIGN,
    RETIME,
    SWAP,
    TRADE,
)

_PRIORITY_LEVELS = (PINNED, URGENT, IMPORTANT)
_EARLIER_STEP = 30
_PRIORITY_STEP = 1000
_SAMPLED_CONTACTS = 24


class _Recipe(NamedTuple):
    """Temperatures are in units: what a typical contact adds to the level."""

    hot: float
    cold: float
    aim: float
    next_weight: float  # Of the level after its own, which only breaks ties.


_RECIPES = {
    RELIEF: _Recipe(0.06, 0.001, 0.3, 0.0005),
    DATA: _Recipe(0.12, 0.008, 0.3, 0.0001),
    SAVING: _Recipe(0.05, 0.002, 0.3, 0.0001),
    SCHEDULED: _Recipe(0.2, 0.05, 0.7, 0.02),
    KEPT: _Recipe(0.3, 0.1, 0.7, 0.05),
    CONTACT_S: _Recipe(0.15, 0.005, 0.5, 0.003),
    UNSHARED: _Recipe(0.3, 0.08, 0.7, 0.02),
    PREFERENCE: _Recipe(0.2, 0.01, 0.3, 0.0),
}


def searched_levels(problem: Problem) -> list[int]:
    """Those on which schedules can differ, in order. Pins and priorities count in every stage."""
    has_recorders = problem.resources["channels"].any()
    varies = {
        **dict.fromkeys(_PRIORITY_LEVELS, False),
        RELIEF: problem.empty_shortfall > 0,
        DATA: len(problem.segments) > 0,
        KEPT: problem.candidates["keeps"].any(),
        SAVING: (problem.gains["per_contact"] + problem.gains["per_second"])[:, SAVING].any(),
        UNSHARED: has_recorders,
        PREFERENCE: has_recorders or np.ptp(problem.choices["weight"]) > 0,
    }
    return [level for level in problem.level_order.tolist() if varies.get(level, True)]


def units_of(problem: Problem, placements: Table) -> Table:
    """What a typical contact adds to each level. For the shortfall, that depends on the schedule."""
    candidates = problem.candidates
    gains = abs(
        contact_gains(
            problem, np.arange(len(candidates)), candidates["longest_s"], np.full(len(candidates), NONE)
        )
    )
    units = gains.sum(axis=1, dtype=float) / np.maximum(1, (gains > 0).sum(axis=1))
    if problem.empty_shortfall:
        units[RELIEF] = _relief_unit(problem, placements)
    if len(problem.segments):
        units[DATA] = _data_unit(problem, placements)
    units[PINNED] = 1
    return np.maximum(units, 1)


def _data_unit(problem: Problem, placements: Table) -> float:
    placed = np.count_nonzero(placements["candidate"] != NONE)
    sent = deliveries(problem, placements).sum()
    return sent / placed if sent else problem.accounts["supply_kbit"].sum() / len(problem.tasks)


def _relief_unit(problem: Problem, placements: Table) -> float:
    placed = placements[placements["candidate"] != NONE]
    sample = np.unique(np.linspace(0, len(placed) - 1, min(len(placed), _SAMPLED_CONTACTS)).astype(int))
    losses = (
        np.array([shortfalls(problem, np.delete(placed, n)).sum() for n in sample])
        - shortfalls(problem, placed).sum()
    )
    if not (losses > 0).any():
        return problem.empty_shortfall / len(problem.tasks)
    return float(np.median(losses[losses > 0]))


def stage_for(problem: Problem, level: int, units: Table, is_lenient: bool) -> Record:
    """A lenient stage lets accounts fall short for a while, if the shortfall comes before its level."""
    stage, recipe, levels = np.zeros(1, STAGE)[0], _RECIPES[level], searched_levels(problem)
    place, weights = levels.index(level), np.zeros(LEVEL_COUNT)
    stage["level"], stage["firm_depth"] = level, depth_of(problem.level_order, level) - 1
    stage["hot"], stage["cold"], stage["aim"] = recipe.hot, recipe.cold, recipe.aim
    weights[levels[: place + 1]] = float(_EARLIER_STEP) ** np.arange(place, -1, -1)
    weights[levels[place + 1 :]] = recipe.next_weight * 0.03 ** np.arange(len(levels) - place - 1)
    weights[list(_PRIORITY_LEVELS)] = weights.max() * _PRIORITY_STEP * np.array([1e4, 100, 1])
    if is_lenient and place and levels[place - 1] == RELIEF:
        weights[RELIEF] = 0
        stage["firm_depth"] = depth_of(problem.level_order, RELIEF) - 1
    if is_lenient and RELIEF in levels[max(0, place - 1) : place + 1]:
        stage["pressure"] = 1 / math.sqrt(units[RELIEF])
    stage["weights"] = weights / units
    moves = _move_mix(problem, level)
    stage["moves"] = moves / moves.sum()
    return stage


def _move_mix(problem: Problem, level: int) -> Table:
    """Chains and swaps are drafted without the accounts, so they serve the other levels best."""
    moves, flexible = np.zeros(MOVE_COUNT), 1 - runs_whole(problem.candidates).mean()
    moves[TRADE], moves[RETIME] = 1, 0.5 * flexible
    moves[REASSIGN] = problem.resources["channels"].any() * (1 if level in RECORDER_LEVELS else 0.1)
    is_about_needs = level in (*ACCOUNT_LEVELS, SAVING)
    moves[[CHAIN, SWAP, FORCE]] = (0.1, 0.2, 0.02 + 0.15 * flexible) if is_about_needs else (1, 0.7, 0.5)
    return moves
