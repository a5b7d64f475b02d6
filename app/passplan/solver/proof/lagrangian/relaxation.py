"""Bound one level of a large group, by Lagrangian relaxation.

Recorders and exclusive satellites are ignored. In place of running at most once, a task pays a toll each
time that it runs; in place of being kept, each earlier count has a price. Antennas are then independent.
Any tolls and prices give a bound, and the volume algorithm looks for those that give the lowest.
"""

import numpy as np

from passplan.solver.model.problem import CONTACT_S, LEVELS, NONE, Problem, Table
from passplan.solver.model.scores import contact_gains
from passplan.solver.proof.lagrangian.subproblem import Market, new_market, total_profit

STEPS_PER_EFFORT = 20
STEPS_PER_OFFER = 5  # A guess, for sharing out effort.
NUMPY_EFFORT = 100  # Of one iteration.
LABELS_PER_OFFER, MOST_LABELS = 400, 2_000_000
FIRST_TOLL = 0.95  # Of what the task could gain.
FIRST_PACE, SLOWEST_PACE, FASTEST_PACE = 0.1, 0.001, 2.0
PATIENCE = 20  # Iterations without gain, before the pace slows.
RELATIVE_MARGIN, ABSOLUTE_MARGIN = 1e-9, 1e-6  # Far more than rounding can lose.


def first_iteration_effort(problem: Problem, tasks: range) -> int:
    return NUMPY_EFFORT + len(_candidates_of(problem, tasks)) * STEPS_PER_OFFER // STEPS_PER_EFFORT


def _candidates_of(problem: Problem, tasks: range) -> range:
    return range(problem.tasks[tasks[0]]["first_candidate"], problem.tasks[tasks[-1]]["end_candidate"])


class Relaxation:
    """Every schedule of the tasks has `score[level] + prices @ score <= worth`."""

    def __init__(self, problem: Problem, tasks: range, level: int) -> None:
        candidates = _candidates_of(problem, tasks)
        numbers = np.arange(candidates.start, candidates.stop)
        offers = problem.candidates[numbers]
        order = np.lexsort((offers["earliest_start"] - offers["lead_s"], offers["antenna"]))
        self._offers = offers[order]
        self._offer_tasks = self._offers["task"] - tasks.start
        changes = np.flatnonzero(np.diff(self._offers["antenna"], prepend=NONE))
        self._antenna_starts = np.append(changes, len(offers))

        gains = contact_gains(problem, numbers, offers["longest_s"], np.full(len(offers), NONE))
        task_gains = np.maximum.reduceat(gains, np.flatnonzero(np.diff(offers["task"], prepend=NONE)), axis=1)
        gains[CONTACT_S] = 0  # The sweep counts seconds itself, and they are never priced.
        levels = problem.level_order.tolist()
        self._level = level
        self._priced = [earlier for earlier in levels[: levels.index(level)] if gains[earlier].any()]
        self._own_gains, self._priced_gains = gains[level, order], gains[self._priced][:, order]
        self._task_gains = task_gains[self._priced]
        self._price_scales = self._task_gains.sum(axis=1) ** -0.5

        self._tolls, self._prices = task_gains[level] * FIRST_TOLL, np.zeros(len(self._priced))
        self._mean_runs, self._mean_counts = np.zeros(len(tasks)), np.zeros(len(self._priced))
        self._pace = FIRST_PACE
        self._iterations = self._failures = 0
        self.worth = np.inf

    @property
    def converged(self) -> bool:
        return self._pace < SLOWEST_PACE

    @property
    def prices(self) -> Table:
        prices = np.zeros(LEVELS)
        prices[self._priced] = self._prices
        return prices

    def tighten(self, score: Table, effort: int, stop_flag: Table) -> int:
        """Lower the bound for those that match `score` on the earlier levels. Returns the effort spent."""
        label_count = min(LABELS_PER_OFFER * int(np.diff(self._antenna_starts).max()), MOST_LABELS)
        market = new_market(self._offers, float(self._level == CONTACT_S), label_count, stop_flag)
        floors, reached, spent = score[self._priced], score[self._level], 0
        while spent < effort and not self.converged:
            gap = self.worth - (self._prices * floors).sum() - reached
            if gap < 1:
                break
            toll_moves, price_moves = self._moves(floors, gap)
            tolls, prices = np.maximum(self._tolls + toll_moves, 0), np.maximum(self._prices + price_moves, 0)
            worth = self._worth_at(market, tolls, prices)
            spent += NUMPY_EFFORT + int(market.sizes["steps"][0]) // STEPS_PER_EFFORT
            if worth == np.inf:
                self._pace = 0
                break
            runs = np.bincount(self._offer_tasks, market.taken, len(tolls))
            counts = (self._priced_gains * market.taken).sum(axis=1)
            self._note_use(runs, counts)
            if worth - (prices * floors).sum() - reached < gap:
                self._tolls, self._prices, self.worth, self._failures = tolls, prices, worth, 0
                if ((runs - 1) * toll_moves).sum() + ((floors - counts) * price_moves).sum() >= 0:
                    self._pace = min(self._pace * 1.1, FASTEST_PACE)  # It is still downhill.
            elif (failures := self._failures + 1) < PATIENCE:
                self._failures = failures
            else:
                self._pace, self._failures = self._pace * 0.66, 0
        return spent

    def _moves(self, floors: Table, gap: float) -> tuple[Table, Table]:
        """Raise the tolls of tasks that run too often, and the prices of counts that fall short.

        A price takes its tasks' tolls along with it, or the two would have to creep up by turns.
        """
        excess = self._mean_runs - 1
        tolled = self._task_gains * (self._tolls > 0)
        shortfall = floors - self._mean_counts + (tolled * excess).sum(axis=1)
        excess[(self._tolls == 0) & (excess < 0)] = 0
        shortfall[(self._prices == 0) & (shortfall < 0)] = 0
        rises = shortfall * self._price_scales
        steepness = (excess * excess).sum() + (shortfall * rises).sum()
        step = self._pace * gap / max(steepness, 1e-9) if self._iterations else 0
        return step * (excess + (tolled * rises[:, None]).sum(axis=0)), step * rises

    def _worth_at(self, market: Market, tolls: Table, prices: Table) -> float:
        bonuses = (prices[:, None] * self._priced_gains).sum(axis=0)
        market.profits[:] = self._own_gains + bonuses - tolls[self._offer_tasks]
        worth = total_profit(market, self._antenna_starts) + tolls.sum()
        return worth * (1 + RELATIVE_MARGIN) + ABSOLUTE_MARGIN

    def _note_use(self, runs: Table, counts: Table) -> None:
        """The averages have a longer memory as the pace slows."""
        self._iterations += 1
        weight = max(0.1 * min(1, self._pace / 0.03) ** 0.5, 1 / self._iterations)
        self._mean_runs += weight * (runs - self._mean_runs)
        self._mean_counts += weight * (counts - self._mean_counts)
