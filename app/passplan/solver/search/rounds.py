"""Shapes the rounds of a cycle: each group's stage, the length of its stretches, and its steps."""

from typing import NamedTuple

import numpy as np

from passplan.solver.model.groups import COUPLED, group_kinds
from passplan.solver.model.levels import DATA, RELIEF, SAVING, VALUE
from passplan.solver.model.problem import Problem
from passplan.solver.model.tables import Table
from passplan.solver.search import tuning
from passplan.solver.search.stages import stage_tables
from passplan.solver.search.stretches import crowds

_LENIENT = len(tuning.PROFILES) - 1


class Round(NamedTuple):
    """The work on each of `groups`; see STRETCH. A field is one value for all of them, or one for each."""

    groups: Table
    stretch_tasks: Table
    target_stage: Table | int = 0
    end_stage: Table | int = 0
    moves_per_task: Table | float = 0
    steps: Table | int = 0
    samples: Table | int = 0
    first_profile: Table | int = 0
    end_profile: Table | int = 1
    replicas: int = 1
    legs: int = 1
    explores: bool = False
    is_first: bool = False
    seeks_sky: bool = False
    is_guided: bool = False


class Standing(NamedTuple):
    """How far the groups are that are not yet proved."""

    groups: Table
    settled: Table  # For each, its leading levels that are proved.
    gaps: Table  # For each level and each of them, whether its bound is above its score.


class Agenda(NamedTuple):
    """A row for each round of a cycle, and a column for each open group."""

    stages: Table
    focus: Table  # The fraction of its usual moves that the group gets.
    demands: Table  # For each round: its moves, if the cycle has one move for each task.


class RoundMaker:
    def __init__(self, problem: Problem, rng: np.random.Generator, depth: int) -> None:
        self.kinds = group_kinds(problem)
        self.tables, self.table_of_group = stage_tables(problem, self.kinds, depth)
        self._stage_counts = np.count_nonzero(self.tables["depth"][:, 0], axis=1)[self.table_of_group]
        self.per_cycle = 2 * int(self._stage_counts.max())  # For each stage, one is steady and one explores.
        self._sizes, self._rng = problem.group_sizes, rng
        is_coupled = self.kinds == COUPLED
        self.is_long = is_coupled & (self._sizes > tuning.SMALL_GROUP_TASKS)
        self._efforts = np.clip(self._sizes / tuning.SMALL_GROUP_TASKS, tuning.LEAST_GROUP_EFFORT, 1)

        # Accounts reach across any cut, so a coupled group is one stretch.
        crowd, widest = crowds(problem)
        long = np.maximum(np.clip(2 * widest, *tuning.LONG_STRETCH_TASKS), tuning.LONG_STRETCH_CROWDS * crowd)
        short = np.maximum(tuning.SHORT_STRETCH_TASKS, tuning.SHORT_STRETCH_CROWDS * crowd)
        self._long = np.where(is_coupled, self._sizes, long).astype(int)
        self._short = np.where(is_coupled, self._sizes, short).astype(int)
        self._crowd_moves = tuning.ANNEAL_MOVES_PER_CROWD * np.maximum(5, crowd)
        self._candidate_counts = np.diff(problem.first_candidates, append=len(problem.candidates))

    def first_schedule(self) -> Round:
        """No search: each task only takes its best free place."""
        return Round(np.arange(len(self._sizes)), self._sizes, is_first=True)

    def opening(self, groups: Table) -> Round:
        """A particle starts from the best of a few random schedules, and improves every level lightly."""
        groups = groups[~self.is_long[groups]]
        return Round(
            groups,
            self._long[groups],
            target_stage=self._stage_counts[groups] - 1,
            end_stage=self._stage_counts[groups],
            moves_per_task=np.minimum(tuning.OPENING_MOVES_PER_TASK, self._sizes[groups] / 2),
            steps=1,
            samples=tuning.OPENING_SAMPLES,
        )

    def guided(self, groups: Table, level: int) -> Round:
        """One short anneal on this level, for the large groups that are not coupled."""
        groups = groups[(self.kinds[groups] != COUPLED) & (self._sizes[groups] > tuning.SMALL_GROUP_TASKS)]
        return Round(
            groups,
            self._long[groups],
            target_stage=(self.tables["level"][self.table_of_group[groups], 0] == level).argmax(axis=1),
            moves_per_task=tuning.FIRST_MOVES_PER_TASK,
            steps=1,
            is_guided=True,
        )

    def agenda(self, standing: Standing, gaining_depth: int, is_focused: bool) -> Agenda:
        """`gaining_depth` is that of the first level which the last cycle improved."""
        groups, count = standing.groups, self.per_cycle // 2
        steady, tables = self.tables[:, 0, :count], self.table_of_group[groups]
        levels, depths, efforts = (steady[name][tables].T for name in ("level", "depth", "effort"))
        numbers, columns = np.arange(count)[:, None], np.arange(len(groups))
        exists, is_long = depths > 0, self.is_long[groups]

        # A group that is proved on a stage's level works on its first open level instead.
        first_open = (exists & (depths <= standing.settled)).sum(axis=0)
        stages = np.minimum(np.maximum(numbers, first_open), self._stage_counts[groups] - 1)
        focus = exists.astype(float)
        if is_focused:  # While a level is gaining, most work on the later ones would be undone.
            focus[1:] *= np.where(depths[:-1] >= gaining_depth, tuning.LATER_FOCUS, 1)

        # A long coupled group has one round for each level that could gain, and most of its moves in one.
        could_gain = exists & standing.gaps[levels, columns]
        could_gain[0] |= ~could_gain.any(axis=0)  # Only a priority is open.
        is_need = np.isin(levels, (RELIEF, DATA, SAVING, VALUE))
        is_behind_need = np.cumsum(is_need & could_gain & (depths >= gaining_depth), axis=0) > 0
        long_focus = 2 * could_gain * np.where(is_behind_need & ~is_need, tuning.LONG_LATER_FOCUS, focus)
        stages[:, is_long] = numbers
        both_rounds = np.stack([np.where(is_long, long_focus, focus), np.where(is_long, 0, focus)], axis=1)

        stages, focus = stages.repeat(2, axis=0), both_rounds.reshape(self.per_cycle, -1)
        demands = (focus * efforts[stages, columns]) @ (self._efforts * self._sizes)[groups]
        return Agenda(stages, focus, demands)

    def towards(
        self, standing: Standing, agenda: Agenda, number: int, moves_per_task: float, most_replicas: int
    ) -> Round:
        """A steady round anneals long stretches. One that explores also tries short ones and fresh starts."""
        explores, takes_part = number % 2 == 1, agenda.focus[number] > 0
        groups, stages = standing.groups[takes_part], agenda.stages[number, takes_part]
        is_short = explores & (self._rng.random(len(groups)) < tuning.SHORT_STRETCH_CHANCE)
        stretch_tasks = np.where(is_short, self._short[groups], self._long[groups])
        tasks = np.minimum(self._sizes[groups], stretch_tasks)
        moves = moves_per_task * agenda.focus[number, takes_part] * self._efforts[groups]

        # One stretch with much of the work would leave the other threads idle.
        is_lopsided = 3 * (moves * tasks).max() > (moves * self._sizes[groups]).sum()
        replicas = most_replicas if is_lopsided else 1
        longest_anneals = np.where(
            self.kinds[groups] == COUPLED,
            tuning.COUPLED_MOVES_PER_PAIR * self._candidate_counts[groups],
            np.minimum(tuning.ANNEAL_MOVES_PER_PAIR * tasks, self._crowd_moves[groups]),
        )
        steps = np.maximum(1, moves / replicas // longest_anneals).astype(int)
        may_restart = explores & (steps > 1) & (tasks <= tuning.MOST_RESTARTED_TASKS)
        steady_profiles = np.where(standing.gaps[RELIEF, takes_part], 0, _LENIENT)
        legs = 1
        is_lenient = self.tables["is_lenient"][self.table_of_group[groups], steady_profiles, stages]
        if (self.is_long[groups] & (is_lenient == 0)).all():  # A new leg would forget the pressures.
            legs = int(np.clip(moves.min() / replicas / tuning.LEAST_LEG_MOVES_PER_TASK, 1, tuning.MOST_LEGS))
        return Round(
            groups,
            stretch_tasks,
            target_stage=stages,
            end_stage=np.where(self.is_long[groups], 0, self._stage_counts[groups]),
            moves_per_task=moves / (replicas * steps * legs),
            legs=legs,
            steps=steps,
            samples=np.where(may_restart, tuning.RESTART_SAMPLES, 0),
            first_profile=0 if explores else steady_profiles,
            end_profile=_LENIENT + 1 if explores else steady_profiles + 1,
            replicas=replicas,
            explores=explores,
        )
