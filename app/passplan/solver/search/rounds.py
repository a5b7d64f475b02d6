"""Shapes a round from its number of moves: how long the stretches are, and how large the swarms."""

from typing import NamedTuple

import numpy as np

from passplan.solver.model.problem import Problem
from passplan.solver.model.tables import Table
from passplan.solver.search.state.memory import MOST_PARTICLES
from passplan.solver.search.stretches import crowds

_LONG_STRETCH_TASKS = (100, 500)  # Between these, it is as long as the widest task needs.
_LONG_STRETCH_CROWDS = 18
_SHORT_STRETCH_TASKS = 25
_SHORT_STRETCH_CROWDS = 2.5
_SHORT_PROBABILITY = 0.25

_OPENING_MOVES_PER_TASK = 10
_FULL_EFFORT_TASKS = 100  # A smaller group is easier, and gets fewer moves for each task.
_LEAST_EFFORT = 0.25
_ANNEAL_MOVES_PER_PAIR = 3  # Of a stretch's tasks. A longer anneal gains no more than a second one would.
_ANNEAL_MOVES_PER_CROWD = 60

_MOST_RESTARTED_TASKS = 100  # A longer stretch cannot catch up from a fresh start.
_SAMPLES = 4


class Round(NamedTuple):
    """The work on each of `groups`; see STRETCH. A field is one value for all of them, or one for each."""

    groups: Table
    stretch_tasks: Table | int
    target_stage: Table | int = 0
    moves_per_task: Table | float = 0
    restarts: Table | int = 0
    samples: Table | int = 0
    particles: Table | int = 1
    replicas: int = 1
    explores: bool = False
    is_first: bool = False


class RoundMaker:
    def __init__(self, problem: Problem, rng: np.random.Generator, crossover: bool) -> None:
        self._sizes = problem.group_sizes
        self._crowds, widest = crowds(problem)
        self._long = np.maximum(
            np.clip(2 * widest, *_LONG_STRETCH_TASKS), _LONG_STRETCH_CROWDS * self._crowds
        )
        self._short = np.maximum(_SHORT_STRETCH_TASKS, _SHORT_STRETCH_CROWDS * self._crowds)
        self._efforts = np.clip(self._sizes / _FULL_EFFORT_TASKS, _LEAST_EFFORT, 1)
        self._rng = rng
        self._most_particles = MOST_PARTICLES if crossover else 1

    def first_schedule(self) -> Round:
        """No search: each task only takes its best free place."""
        return Round(np.arange(len(self._sizes)), int(self._sizes.max()), is_first=True)

    def opening(self, groups: Table, last_stage: int) -> Round:
        """The best of a few random schedules, improved lightly on every level."""
        moves_per_task = np.minimum(_OPENING_MOVES_PER_TASK, self._sizes[groups] / 2)
        return Round(groups, self._long[groups].astype(int), last_stage, moves_per_task, 1, _SAMPLES)

    def effective_tasks(self, groups: Table) -> float:
        """The tasks of these groups, with those of small groups counting for less."""
        return float((self._efforts[groups] * self._sizes[groups]).sum())

    def towards(self, groups: Table, target_stages: Table, moves_per_task: float, explores: bool) -> Round:
        """A steady round anneals long stretches. One that explores also tries short ones and fresh starts."""
        is_short = explores & (self._rng.random(len(groups)) < _SHORT_PROBABILITY)
        stretch_tasks = np.where(is_short, self._short[groups], self._long[groups]).astype(int)
        tasks = np.minimum(self._sizes[groups], stretch_tasks)
        moves = moves_per_task * self._efforts[groups]

        # One swarm with much of the work would leave the second thread idle.
        replicas = 2 if 3 * (moves * tasks).max() > (moves * self._sizes[groups]).sum() else 1
        moves /= replicas
        crowd_moves = _ANNEAL_MOVES_PER_CROWD * np.maximum(5, self._crowds[groups])
        anneals = np.maximum(1, moves // np.minimum(_ANNEAL_MOVES_PER_PAIR * tasks, crowd_moves)).astype(int)
        particles = np.minimum(anneals, self._most_particles)
        restarts = anneals // particles
        moves /= restarts * particles
        samples = _SAMPLES * (explores & (anneals > 1) & (tasks <= _MOST_RESTARTED_TASKS))
        return Round(
            groups, stretch_tasks, target_stages, moves, restarts, samples, particles, replicas, explores
        )
