"""Share out the work of proving among the groups."""

import numpy as np

from app.solver.control import Control
from app.solver.problem import LEVELS, Problem, Table
from app.solver.proof.exhaustive import Exhaustive
from app.solver.proof.ledger import Ledger
from app.solver.proof.scores import group_scores

FIRST_EFFORT_PER_TASK = 10
RETRY_GROWTH = 3  # A search starts afresh, so it is only worth repeating with much more effort.


class Prover:
    def __init__(self, problem: Problem, control: Control) -> None:
        self._problem = problem
        self._control = control
        self._ledger = Ledger(problem)
        self._exhaustive = Exhaustive(problem, control, self._ledger)
        self._sizes = np.diff(problem.group_starts)
        self._least_efforts = self._sizes * FIRST_EFFORT_PER_TASK

    def settled(self, placements: Table) -> Table:
        """For each group, how many leading levels are proved for these placements. LEVELS is optimal."""
        return self._ledger.settled(group_scores(self._problem, placements))

    def bound(self, placements: Table) -> Table:
        return self._ledger.bound(group_scores(self._problem, placements))

    def attempt(self, placements: Table, effort: int) -> None:
        """Work on the unproved groups for about `effort` microseconds of one core. May improve them."""
        self._search(placements, effort)

    def _search(self, placements: Table, effort: int) -> int:
        """Search in rounds, each of which shares out what the last one left. Returns the effort left."""
        largest_share = effort // 2  # So that a second thread has something to do.
        scores = group_scores(self._problem, placements)
        while not self._control.stop_flag[0]:
            unproved = self._ledger.settled(scores) < LEVELS
            groups, shares = self._shares(
                np.flatnonzero(unproved & self._exhaustive.searchable), effort, largest_share
            )
            if not len(groups):
                break
            proved, spent = self._exhaustive.run(placements, scores, groups, shares)
            scores = group_scores(self._problem, placements)
            self._ledger.add_ceilings(groups[proved], scores[:, groups[proved]])
            self._least_efforts[groups] = shares * RETRY_GROWTH
            effort -= spent
        return effort

    def _shares(self, groups: Table, effort: int, largest_share: int) -> tuple[Table, Table]:
        """Equal effort for each task, in as many of the cheapest groups as can be afforded."""
        groups = groups[np.argsort(self._least_efforts[groups] / self._sizes[groups], kind="stable")]
        groups = groups[self._least_efforts[groups] <= min(effort, largest_share)]
        groups = groups[np.cumsum(self._least_efforts[groups]) <= effort]
        least, sizes = self._least_efforts[groups], self._sizes[groups]
        shares = np.minimum(least + (effort - least.sum()) // max(1, sizes.sum()) * sizes, largest_share)
        order = np.argsort(-shares, kind="stable")
        return groups[order], shares[order]
