"""Run the exhaustive search on groups that are small enough, and keep its progress between attempts."""

import numpy as np

from passplan.solver.control import Control
from passplan.solver.model.ceilings import top_values_per_s
from passplan.solver.model.levels import CONTACT_S, LEVEL_COUNT, PREFERENCE, SAVING, UNSHARED, VALUE, depth_of
from passplan.solver.model.problem import Problem
from passplan.solver.model.tables import Table
from passplan.solver.proof.exhaustive.group_search import ATTEMPT, search_groups
from passplan.solver.proof.exhaustive.workspace import (
    ANTENNAS,
    FAR,
    MAX_INSTANTS,
    MAX_TASKS,
    RECORDERS,
    SCOPES,
    Workspace,
    new_workspace,
)
from passplan.solver.proof.ledger import UNLIMITED, Ledger

STEPS_PER_EFFORT = 5
STEPS_PER_MEMO = 4
SMALLEST_MEMO, LARGEST_MEMO = 2**8, 2**20
BATCH_STEPS = 20_000  # Smaller attempts go together in one call from Python.


class Exhaustive:
    """It assumes that only holds couple tasks, and that a longer contact is never worse.

    It ignores prices, so in a priced group it proves only the levels before cost.
    """

    def __init__(
        self, problem: Problem, control: Control, ledger: Ledger, is_suited: Table, is_priced: Table
    ) -> None:
        self._problem = problem
        self._control = control
        self._ledger = ledger
        self._units, self.searchable = _packing(problem, ledger)
        self.searchable &= is_suited
        self._is_priced = is_priced
        self._most_pairs = _most_pairs(problem)
        sharing = depth_of(problem.level_order, UNSHARED)
        self._levels_proved = np.array([0, sharing - 1, sharing, depth_of(problem.level_order, PREFERENCE)])
        self._before_cost = depth_of(problem.level_order, SAVING) - 1
        self._tails = np.empty((len(problem.tasks), SCOPES), np.int64)
        self._tails_from = np.repeat(problem.group_starts[1:, None], SCOPES, axis=1)
        self._tried = np.zeros(len(self.searchable), bool)
        self._spaces: list[Workspace] = []
        self._attempts_made = 0

    def run(self, placements: Table, scores: Table, groups: Table, efforts: Table) -> tuple[Table, int]:
        """Search each group with its own effort. Returns the levels settled in each, and the effort spent."""
        steps = efforts * STEPS_PER_EFFORT
        attempts = self._attempts(scores, groups, steps)
        memo_size = int(attempts["memo_size"].max())
        if not self._spaces or len(self._spaces[0].memo) < memo_size:
            shared = (self._problem, self._control.stop_flag, self._tails, self._tails_from)
            self._spaces = [new_workspace(*shared, memo_size) for _ in range(self._control.threads)]
        self._control.run(
            lambda thread, batch: search_groups(self._spaces[thread], batch, self._units, placements),
            np.split(attempts, np.flatnonzero(np.diff((np.cumsum(steps) - steps) // BATCH_STEPS)) + 1),
        )
        self._tried[groups] = True
        settled = self._levels_proved[attempts["aims_met"]]
        settled[self._is_priced[groups]] = np.minimum(settled[self._is_priced[groups]], self._before_cost)
        # A search that ended unfinished with steps to spare found that the group does not fit its tables.
        self.searchable[groups] = (attempts["steps_left"] < 0) | (settled == LEVEL_COUNT)
        for scope in (ANTENNAS, RECORDERS):
            solved = attempts[self._tails_from[groups, scope] == attempts["first_task"]]
            self._ledger.add_ceilings(solved["group"], self._relaxed_optima(solved, scope))
        return settled, int((steps - attempts["steps_left"]).sum()) // STEPS_PER_EFFORT

    def _attempts(self, scores: Table, groups: Table, steps: Table) -> Table:
        attempts, scores = np.zeros(len(groups), ATTEMPT), scores[:, groups]
        attempts["group"], attempts["steps_left"] = groups, steps
        attempts["first_task"] = self._problem.group_starts[groups]
        attempts["end_task"] = self._problem.group_starts[groups + 1]
        attempts["merit"] = (scores * self._units[:, groups]).sum(axis=0)
        attempts["preference"], attempts["unshared"] = scores[PREFERENCE], scores[UNSHARED]
        attempts["aims"] = np.where(self._is_priced[groups], 1, len(self._levels_proved) - 1)
        attempts["most_pairs"] = self._most_pairs[groups]
        attempts["recorder_steps"] = steps // 3 * ((scores[UNSHARED] < 0) | self._tried[groups])
        # With its own salt and its own size of memo, an attempt cannot notice what its thread did before.
        attempts["salt"] = self._attempts_made + 1 + np.arange(len(groups))
        wanted = np.clip(steps // STEPS_PER_MEMO, SMALLEST_MEMO, LARGEST_MEMO)
        attempts["memo_size"] = 1 << np.log2(wanted).astype(np.int64)
        self._attempts_made += len(groups)
        return attempts

    def _relaxed_optima(self, attempts: Table, scope: int) -> Table:
        optima = np.full((LEVEL_COUNT, len(attempts)), UNLIMITED)
        most_pairs = attempts["most_pairs"]
        merit = self._tails[attempts["first_task"], scope] + most_pairs
        units = self._units[:, attempts["group"]]
        for level in _packed_levels(self._problem):
            optima[level], merit = np.divmod(merit, units[level])
        optima[UNSHARED] -= most_pairs
        optima[SAVING] = 0
        return optima


def _packed_levels(problem: Problem) -> list[int]:
    """The levels in the first half of a merit, the most significant first."""
    return [level for level in problem.level_order.tolist() if level not in (SAVING, PREFERENCE)]


def _most_pairs(problem: Problem) -> Table:
    """For each group, of tasks that could share a recorder."""
    candidates = problem.candidates
    records = np.logical_or.reduceat(
        candidates["first_choice"] < candidates["end_choice"], problem.tasks["first_candidate"]
    )
    counts = np.add.reduceat(records, problem.group_starts[:-1], dtype=np.int64)
    return counts * (counts - 1) // 2


def _packing(problem: Problem, ledger: Ledger) -> tuple[Table, Table]:
    """For each group, the unit of each level, and whether the search can hold it without overflow."""
    sizes = problem.group_sizes
    spans = ledger.unrivalled + 1
    spans[UNSHARED], spans[PREFERENCE] = _most_pairs(problem) + 1, 1
    units, unit = np.zeros_like(spans), np.ones_like(sizes)
    for level in reversed(_packed_levels(problem)):
        units[level] = unit
        unit = unit * spans[level]  # Where this overflows, the group does not fit; see below.

    windows_s = problem.candidates["latest_end"] - problem.candidates["earliest_start"]
    widest_s = np.maximum.reduceat(windows_s, problem.tasks["first_candidate"]).astype(float)
    credit_s = np.add.reduceat(widest_s, problem.group_starts[:-1])
    values_per_s = top_values_per_s(problem).astype(float)
    largest = spans.prod(axis=0, dtype=float) + credit_s * (units[CONTACT_S] + values_per_s * units[VALUE])
    instants = np.minimum(2 * sizes, MAX_INSTANTS)
    forces = instants**2 * (1 + values_per_s * (instants + 1))
    fits = (
        (spans.prod(axis=0, dtype=float) < FAR / 4)
        & (largest < FAR / 4)
        & (np.maximum(credit_s, forces) * ledger.top_weights < FAR)
    )
    return units, fits & (sizes <= MAX_TASKS)
