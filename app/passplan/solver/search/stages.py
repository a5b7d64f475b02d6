"""The annealing stages of a group: one for each level that search can improve, in the score's order."""

import numpy as np

from passplan.solver.model.groups import COUPLED, PLAIN
from passplan.solver.model.levels import (
    CONTACT_S,
    DATA,
    FIRM,
    KEPT,
    LEVEL_COUNT,
    PINNED,
    PREFERENCE,
    PRIORITY_LEVELS,
    RELIEF,
    REQUESTED,
    SAVING,
    SCHEDULED,
    UNSHARED,
    VALUE,
    depth_of,
)
from passplan.solver.model.problem import Problem, runs_whole
from passplan.solver.model.tables import Record, Table
from passplan.solver.search import tuning
from passplan.solver.search.state.tallies import CHAIN, FORCE, MOVE_COUNT, REASSIGN, RETIME, SWAP, TRADE

STAGE = np.dtype(
    [
        ("level", np.int64),  # The one that it aims at.
        ("depth", np.int64),  # That level's place in the order, from 1. It is 0 where a table has no stage.
        ("firm_depth", np.int64),  # No move may fall behind the best schedule on so many leading levels.
        ("is_lenient", np.int64),  # As in `Profile`.
        ("reach", np.int64),  # How many neighbours on each side an edit may push.
        ("weights", np.float64, LEVEL_COUNT),  # Each is for what a typical contact adds to the level.
        ("hot", np.float64),
        ("cold", np.float64),
        ("effort", np.float64),  # Its part of the moves.
        ("patience", np.float64),  # The most that a task's worth grows by being left out for long.
        ("aim", np.float64),  # The fraction of moves that start at or near a task that falls short.
        ("direct", np.float64),  # The fraction of those that start at the task itself.
        ("moves", np.float64, MOVE_COUNT),  # The fraction of each kind of move.
    ],
    align=True,
)


def stage_tables(problem: Problem, kinds: Table, depth: int) -> tuple[Table, Table]:
    """Tables with a row for each profile and a column for each stage, and the table of each group."""
    is_small = problem.group_sizes <= tuning.SMALL_GROUP_TASKS
    keys, table_of_group = np.unique(2 * kinds + is_small, return_inverse=True)
    table_of_task = table_of_group.repeat(problem.group_sizes)
    tables = np.zeros((len(keys), len(tuning.PROFILES), LEVEL_COUNT), STAGE)
    for number, key in enumerate(keys.tolist()):
        examples = problem.candidates[problem.tasks["first_candidate"][table_of_task == number]]
        _Table(problem, examples, kind=key // 2, is_small=bool(key % 2), depth=depth).write(tables[number])
    return tables, table_of_group


class _Table:
    """`examples` are one candidate of each task."""

    def __init__(self, problem: Problem, examples: Table, kind: int, is_small: bool, depth: int) -> None:
        self._order, self._kind, self._is_small = problem.level_order, kind, is_small
        self._with_side_claims = float((examples["end_claim"] - examples["first_claim"] > 1).mean())
        self._flexible = 1 - float(runs_whole(examples).mean())
        self._has_recorders = bool(problem.resources["channels"].any())
        has_prices = problem.resources["per_contact"].any() or problem.resources["per_second"].any()
        varies = {
            FIRM: problem.tasks["firm"].any(),
            RELIEF: kind == COUPLED and problem.empty_shortfall > 0,
            REQUESTED: problem.tasks["requested"].any(),
            DATA: kind == COUPLED and len(problem.segments) > 0,
            VALUE: problem.has_value,
            SAVING: kind != PLAIN and has_prices,
            KEPT: problem.candidates["keeps"].any(),
            UNSHARED: self._has_recorders,
            PREFERENCE: self._has_recorders or np.ptp(problem.choices["weight"]) > 0,
        }
        self._levels = [level for level in self._order.tolist() if varies.get(level, True)]
        # Priorities outweigh all else in every stage, and need none of their own.
        self._targets = [level for level in self._levels if level not in PRIORITY_LEVELS]
        if depth == 1:  # Only pins count, and a short contact leaves the most room for them.
            self._levels, self._targets = [PINNED, CONTACT_S], [PINNED]

    def write(self, table: Table) -> None:
        for number, level in enumerate(self._targets):
            table[:, number] = self._stage(level)
            for stage, profile in zip(table[:, number], tuning.PROFILES, strict=True):
                self._apply(profile, stage)

    def _stage(self, level: int) -> Record:
        stage, recipe = np.zeros(1, STAGE)[0], tuning.RECIPES[level]
        for name in ("hot", "cold", "effort", "patience", "aim", "direct", "reach"):
            stage[name] = getattr(recipe, name)
        stage["level"], stage["depth"] = level, depth_of(self._order, level)
        earlier = self._levels[: self._levels.index(level)]
        if level in (SCHEDULED, SAVING, CONTACT_S) and (CONTACT_S in earlier or VALUE in earlier):
            stage["effort"] = tuning.TIE_EFFORT
        if self._is_small:
            stage["hot"] *= tuning.SMALL_HEAT[0]
            stage["cold"] *= tuning.SMALL_HEAT[1]
            stage["aim"] = min(recipe.aim, tuning.SMALL_AIM)
        stage["moves"] = self._moves(recipe)
        return stage

    def _moves(self, recipe: tuning.Recipe) -> Table:
        """Each kind takes its fraction in turn, as far as any is left."""
        force = max(recipe.force, tuning.SMALL_FORCE) if self._is_small else recipe.force
        wanted = {
            FORCE: force + tuning.SIDE_CLAIM_FORCE * self._with_side_claims,
            RETIME: tuning.SMALL_RETIME if self._is_small else 0,
            REASSIGN: recipe.reassign if self._has_recorders else 0,
            SWAP: recipe.swap * np.interp(self._with_side_claims, (0, 1), (1, tuning.SIDE_CLAIM_SWAP)),
            CHAIN: 1,
        }
        moves = np.zeros(MOVE_COUNT)
        for move, fraction in wanted.items():
            moves[move] = min(fraction, 1 - moves.sum())
        if self._kind == COUPLED:
            trade = recipe.trade * float(np.interp(self._flexible, (0, 1), (1, tuning.FLEXIBLE_TRADE)))
            if self._is_small:
                trade = min(trade, tuning.SMALL_TRADE)
            for move, fraction in ((TRADE, trade), (RETIME, tuning.COUPLED_RETIME * self._flexible)):
                moves *= 1 - fraction
                moves[move] += fraction
        return moves

    def _apply(self, profile: tuning.Profile, stage: Record) -> None:
        levels, weights = self._levels, stage["weights"]
        place = levels.index(stage["level"])
        stage["hot"] *= profile.heat
        weights[levels[place]] = weight = 1.0
        for level in reversed(levels[:place]):
            if level in PRIORITY_LEVELS:
                weight *= tuning.PRIORITY_STEP
            else:
                weight *= profile.earlier_weight * (tuning.SECONDS_STEP if level in (CONTACT_S, VALUE) else 1)
                weight = min(weight, tuning.MOST_WEIGHT)
            weights[level] = weight
        for steps, level in enumerate(levels[place + 1 :]):
            weights[level] = tuning.RECIPES[stage["level"]].next_weight * tuning.LATER_STEP**steps
        if KEPT in levels:
            weights[KEPT] = max(weights[KEPT], tuning.LEAST_KEPT_WEIGHT)

        # Accounts change by steps too small for any weight to guard them.
        if self._kind != PLAIN and profile.heat == 1:
            stage["firm_depth"] = stage["depth"] - 1
        earlier = [level for level in levels[:place] if level != REQUESTED]
        if profile.is_lenient and earlier[-1:] == [RELIEF]:
            stage["is_lenient"], weights[RELIEF] = True, 0
            stage["firm_depth"] = depth_of(self._order, RELIEF) - 1
