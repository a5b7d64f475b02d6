"""Share out the work of proving among the groups."""

import numpy as np

from passplan.solver.control import Control
from passplan.solver.model.problem import LEVELS, SCHEDULED, Problem, Table, empty_schedule
from passplan.solver.model.scores import group_scores
from passplan.solver.proof.exhaustive.attempts import Exhaustive
from passplan.solver.proof.lagrangian.attempts import Relaxations
from passplan.solver.proof.lagrangian.relaxation import Relaxation
from passplan.solver.proof.ledger import Ledger

FIRST_EFFORT_PER_TASK = 10
RETRY_GROWTH = 3  # A search starts afresh, so it is only worth repeating with much more effort.
LARGE_GROUP = 48  # Above this many tasks, a group is relaxed without waiting for the search to fail.
HARD_EFFORT = 2_000_000  # So is a group whose search has come to need this much.


def warm_prover(problem: Problem, control: Control) -> None:
    """Run every compiled entry, on a problem that has a task."""
    Prover(problem, control).attempt(empty_schedule(len(problem.tasks)), 1000)
    Relaxation(problem, range(1), SCHEDULED).tighten(np.zeros(LEVELS, np.int64), 1, control.stop_flag)


class Prover:
    def __init__(self, problem: Problem, control: Control) -> None:
        self._problem = problem
        self._control = control
        self._ledger = Ledger(problem)
        self._exhaustive = Exhaustive(problem, control, self._ledger)
        self._relaxations = Relaxations(problem, control, self._ledger)
        self._sizes = problem.group_sizes
        self._least_efforts = self._sizes * FIRST_EFFORT_PER_TASK

    def settled(self, placements: Table) -> Table:
        """For each group, how many leading levels are proved for these placements. LEVELS is optimal."""
        return self._ledger.settled(group_scores(self._problem, placements))

    def bound(self, placements: Table) -> Table:
        return self._ledger.bound(group_scores(self._problem, placements))

    def attempt(self, placements: Table, effort: int) -> None:
        """Work on the unproved groups for about `effort` microseconds of one core. May improve them."""
        largest_share = effort // 2  # So that a second thread has something to do.
        scores = group_scores(self._problem, placements)
        reserved = int(effort * self._share_to_relax(scores))
        effort -= reserved
        while not self._control.stop_flag[0]:
            groups, shares = self._shares(self._to_search(scores), effort, largest_share)
            if not len(groups):
                break
            settled, spent = self._exhaustive.run(placements, scores, groups, shares)
            scores = group_scores(self._problem, placements)
            self._ledger.add_proofs(groups, scores[:, groups], settled)
            self._least_efforts[groups] = shares * RETRY_GROWTH
            effort -= spent
        effort += reserved
        while targets := self._relaxations.targets(scores, self._hard()):
            spent = self._relaxations.run(scores, targets, effort, largest_share)
            if not spent:
                break
            effort -= spent

    def _to_search(self, scores: Table) -> Table:
        return np.flatnonzero(self._exhaustive.searchable & (self._ledger.settled(scores) < LEVELS))

    def _hard(self) -> Table:
        hard = (self._sizes > LARGE_GROUP) | (self._least_efforts > HARD_EFFORT)
        return np.flatnonzero(hard | ~self._exhaustive.searchable)

    def _share_to_relax(self, scores: Table) -> float:
        """By tasks. One that can be searched counts double, since the search also improves the schedule."""
        hard = self._hard()
        if not self._relaxations.targets(scores, hard):
            return 0
        relaxed = self._sizes[hard].sum()
        return relaxed / (relaxed + 2 * self._sizes[self._to_search(scores)].sum())

    def _shares(self, groups: Table, effort: int, largest_share: int) -> tuple[Table, Table]:
        """As many of the cheapest groups as can be afforded, with what is left shared equally."""
        groups = groups[np.argsort(self._least_efforts[groups] / self._sizes[groups], kind="stable")]
        groups = groups[self._least_efforts[groups] <= min(effort, largest_share)]
        groups = groups[np.cumsum(self._least_efforts[groups]) <= effort]
        least = self._least_efforts[groups]
        shares = np.minimum(least + (effort - least.sum()) // max(1, len(groups)), largest_share)
        order = np.argsort(-shares, kind="stable")
        return groups[order], shares[order]
