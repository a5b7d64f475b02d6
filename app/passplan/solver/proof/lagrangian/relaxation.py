"""Bound one level of a large group, by Lagrangian relaxation.

Recorders and side claims are ignored. In place of running at most once, a task pays a toll each
time that it runs; in place of being kept, each earlier count has a price. Antennas are then independent.
Any tolls and prices give a bound, and the volume algorithm looks for those that give the lowest.
"""

import numpy as np

from passplan.solver.model.levels import CONTACT_S, LEVEL_COUNT, SAVING
from passplan.solver.model.problem import Problem
from passplan.solver.model.scores import contact_gains
from passplan.solver.model.tables import NONE, Table
from passplan.solver.proof.lagrangian.subproblem import Subproblem, new_subproblem, total_profit

STEPS_PER_EFFORT = 20
STEPS_PER_CANDIDATE = 5  # A guess, for dividing effort.
NUMPY_EFFORT = 100  # Of one iteration.
LABELS_PER_CANDIDATE, MOST_LABELS = 400, 2_000_000
FIRST_TOLL = 0.95  # Of what the task could gain.
FIRST_STEP, SHORTEST_STEP, LONGEST_STEP = 0.1, 0.001, 2.0
PATIENCE = 20  # Iterations without gain, before the step shrinks.
RELATIVE_MARGIN, ABSOLUTE_MARGIN = 1e-9, 1e-6  # Far more than rounding can lose.


def first_iteration_effort(problem: Problem, tasks: range) -> int:
    return (
        NUMPY_EFFORT + len(range(*_candidates_of(problem, tasks))) * STEPS_PER_CANDIDATE // STEPS_PER_EFFORT
    )


def _candidates_of(problem: Problem, tasks: range) -> tuple[int, int]:
    return problem.tasks[tasks[0]]["first_candidate"], problem.tasks[tasks[-1]]["end_candidate"]


class Relaxation:
    """Every schedule of the tasks has `score[level] + prices @ score <= bound`."""

    def __init__(self, problem: Problem, tasks: range, level: int) -> None:
        numbers = np.arange(*_candidates_of(problem, tasks))
        candidates = problem.candidates[numbers]
        order = np.lexsort((candidates["earliest_start"] - candidates["lead_s"], candidates["antenna"]))
        self._candidates = candidates[order]
        self._candidate_tasks = self._candidates["task"] - tasks.start
        changes = np.flatnonzero(np.diff(self._candidates["antenna"], prepend=NONE))
        self._antenna_starts = np.append(changes, len(candidates))

        gains = contact_gains(problem, numbers, candidates["longest_s"], np.full(len(candidates), NONE))
        task_gains = np.maximum.reduceat(
            gains, np.flatnonzero(np.diff(candidates["task"], prepend=NONE)), axis=1
        )
        gains[CONTACT_S] = 0  # The sweep counts seconds itself, and they are never priced.
        gains[SAVING] = 0
        levels = problem.level_order.tolist()
        self._level = level
        self._priced = [earlier for earlier in levels[: levels.index(level)] if gains[earlier].any()]
        self._own_gains, self._priced_gains = gains[level, order], gains[self._priced][:, order]
        self._task_gains = task_gains[self._priced]
        self._price_scales = self._task_gains.sum(axis=1) ** -0.5

        self._tolls, self._prices = task_gains[level] * FIRST_TOLL, np.zeros(len(self._priced))
        self._mean_runs, self._mean_counts = np.zeros(len(tasks)), np.zeros(len(self._priced))
        self._step_size = FIRST_STEP
        self._iterations = self._failures = 0
        self.bound = np.inf

    @property
    def converged(self) -> bool:
        return self._step_size < SHORTEST_STEP

    @property
    def prices(self) -> Table:
        prices = np.zeros(LEVEL_COUNT)
        prices[self._priced] = self._prices
        return prices

    def tighten(self, score: Table, effort: int, stop_flag: Table) -> int:
        """Lower the bound for those that match `score` on the earlier levels. Returns the effort spent."""
        label_count = min(LABELS_PER_CANDIDATE * int(np.diff(self._antenna_starts).max()), MOST_LABELS)
        sub = new_subproblem(self._candidates, float(self._level == CONTACT_S), label_count, stop_flag)
        floors, reached, spent = score[self._priced], score[self._level], 0
        while spent < effort and not self.converged:
            gap = self.bound - (self._prices * floors).sum() - reached
            if gap < 1:
                break
            toll_moves, price_moves = self._moves(floors, gap)
            tolls, prices = np.maximum(self._tolls + toll_moves, 0), np.maximum(self._prices + price_moves, 0)
            bound = self._bound_at(sub, tolls, prices)
            spent += NUMPY_EFFORT + int(sub.sizes["steps"][0]) // STEPS_PER_EFFORT
            if bound == np.inf:
                self._step_size = 0
                break
            runs = np.bincount(self._candidate_tasks, sub.taken, len(tolls))
            counts = (self._priced_gains * sub.taken).sum(axis=1)
            self._note_use(runs, counts)
            if bound - (prices * floors).sum() - reached < gap:
                self._tolls, self._prices, self.bound, self._failures = tolls, prices, bound, 0
                if ((runs - 1) * toll_moves).sum() + ((floors - counts) * price_moves).sum() >= 0:
                    self._step_size = min(
                        self._step_size * 1.1, LONGEST_STEP
                    )  # The bound still falls in this direction.
            elif (failures := self._failures + 1) < PATIENCE:
                self._failures = failures
            else:
                self._step_size, self._failures = self._step_size * 0.66, 0
        return spent

    def _moves(self, floors: Table, gap: float) -> tuple[Table, Table]:
        """Raise the tolls of tasks that run too often, and the prices of counts that fall short.

        A price raises its tasks' tolls with it. Raising them by turns would take many more iterations.
        """
        excess = self._mean_runs - 1
        tolled = self._task_gains * (self._tolls > 0)
        deficit = floors - self._mean_counts + (tolled * excess).sum(axis=1)
        excess[(self._tolls == 0) & (excess < 0)] = 0
        deficit[(self._prices == 0) & (deficit < 0)] = 0
        rises = deficit * self._price_scales
        steepness = (excess * excess).sum() + (deficit * rises).sum()
        step = self._step_size * gap / max(steepness, 1e-9) if self._iterations else 0
        return step * (excess + (tolled * rises[:, None]).sum(axis=0)), step * rises

    def _bound_at(self, sub: Subproblem, tolls: Table, prices: Table) -> float:
        bonuses = (prices[:, None] * self._priced_gains).sum(axis=0)
        sub.profits[:] = self._own_gains + bonuses - tolls[self._candidate_tasks]
        bound = total_profit(sub, self._antenna_starts) + tolls.sum()
        return bound * (1 + RELATIVE_MARGIN) + ABSOLUTE_MARGIN

    def _note_use(self, runs: Table, counts: Table) -> None:
        """The averages have a longer memory as the step shrinks."""
        self._iterations += 1
        weight = max(0.1 * min(1, self._step_size / 0.03) ** 0.5, 1 / self._iterations)
        self._mean_runs += weight * (runs - self._mean_runs)
        self._mean_counts += weight * (counts - self._mean_counts)
