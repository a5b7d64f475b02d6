"""Solve some of a group's tasks with CP-SAT, level by level, while the others stay as they are."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from app.solver.exact.model import Model
from app.solver.problem import LEVELS, UNSHARED, Problem, Table, ranking
from app.solver.proof.ledger import UNLIMITED
from app.solver.proof.scores import task_scores

STOP_POLL_S = 0.01


class Terms(NamedTuple):
    """What CP-SAT may use."""

    deadline: float
    workers: int
    seed: int
    stop_flag: Table

    def remaining_s(self) -> float:
        return 0 if self.stop_flag[0] else self.deadline - time.perf_counter()


class Part(cp_model.CpSolverSolutionCallback):
    """Writes each better solution to `placements` at once, and tells `on_gain` by how much it is better."""

    def __init__(
        self,
        problem: Problem,
        placements: Table,
        free: Table,
        bystanders: Table,
        on_gain: Callable[[Table], None],
    ) -> None:
        super().__init__()
        self._problem = problem
        self._placements = placements
        self._free = free
        self._bystanders = placements[bystanders]
        self._on_gain = on_gain
        self._model = Model(problem, origin=int(problem.tasks["reach_start"][free].min()))
        self._unmovable = task_scores(problem, self._bystanders).sum(axis=1)
        self._score = self._score_of(placements[free])

    def solve(self, terms: Terms, limits: Callable[[Table], Table], *, hurry: bool) -> Table:
        """Returns a score that no schedule of the free tasks ranks above.

        `limits` bounds each level, given a score to match on the earlier ones. In a hurry, a level that is
        not proved in its share of the time is kept as it is, and the later ones are still improved.
        """
        ceiling = np.full(LEVELS, UNLIMITED)
        if not self._build(terms):
            return ceiling
        proved = True
        for level in self._problem.level_order.tolist():
            if level == UNSHARED and not self._model.add_shared_pairs():
                break
            bound = limits(self._score)[level]
            if self._score[level] < bound:
                limit_s = terms.remaining_s() * (0.4 if hurry else 1)
                bound = min(bound, self._maximise(level, terms, limit_s))
            if proved:
                ceiling[level] = bound
            proved = proved and self._score[level] == bound
            if terms.remaining_s() <= 0:
                break
            self._model.cp.add(self._model.level(level) >= int(self._score[level]))
        return ceiling

    def on_solution_callback(self) -> None:
        found = self._model.placements(self)
        score = self._score_of(found)
        if ranking(self._problem, score) > ranking(self._problem, self._score):
            self._placements[self._free] = found
            self._on_gain(score - self._score)
            self._score = score

    def _score_of(self, placements: Table) -> Table:
        together = np.concatenate([placements, self._bystanders])
        return task_scores(self._problem, together).sum(axis=1) - self._unmovable

    def _build(self, terms: Terms) -> bool:
        for task in self._free.tolist():
            if terms.remaining_s() <= 0:
                return False
            self._model.add_task(task)
        for placement in self._bystanders:
            if terms.remaining_s() <= 0:
                return False
            self._model.add_bystander(placement)
        self._model.add_capacities()
        return True

    def _maximise(self, level: int, terms: Terms, limit_s: float) -> int:
        """Returns a bound on the level."""
        self._model.hint(self._placements[self._free])
        self._model.cp.maximize(self._model.level(level))
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds = max(0, min(limit_s, terms.remaining_s()))
        solver.parameters.num_workers = terms.workers
        solver.parameters.random_seed = terms.seed % 2**31
        solver.parameters.absolute_gap_limit = 0
        solver.parameters.catch_sigint_signal = False
        if terms.workers == 1:
            solver.parameters.linearization_level = 2  # A lone worker proves ten times sooner with it.
        with _stopping(solver, terms.stop_flag):
            status = solver.solve(self._model.cp, self)
        if status == cp_model.OPTIMAL:
            return int(self._score[level])
        if status == cp_model.FEASIBLE:
            return math.floor(solver.best_objective_bound + 1e-6 + 1e-12 * abs(solver.best_objective_bound))
        return UNLIMITED


@contextmanager
def _stopping(solver: cp_model.CpSolver, stop_flag: Table) -> Iterator[None]:
    done = threading.Event()

    def watch() -> None:
        while not done.wait(STOP_POLL_S):
            if stop_flag[0]:
                solver.stop_search()

    threading.Thread(target=watch, name="cp-sat-watch").start()
    try:
        yield
    finally:
        done.set()
