"""Divides the work of proving among the groups and the proof methods."""

import numpy as np

from passplan.solver.control import Control, Outcome
from passplan.solver.model.levels import LEVEL_COUNT, SCHEDULED
from passplan.solver.model.problem import Problem, empty_schedule
from passplan.solver.model.scores import group_scores
from passplan.solver.model.tables import Table
from passplan.solver.proof.exhaustive.attempts import Exhaustive
from passplan.solver.proof.lagrangian.attempts import Relaxations
from passplan.solver.proof.lagrangian.relaxation import Relaxation
from passplan.solver.proof.ledger import Ledger
from passplan.solver.proof.one_antenna import simple_groups, solve_group
from passplan.solver.stopping import STOP

FIRST_EFFORT_PER_TASK = 10
RETRY_GROWTH = 3  # A search starts afresh, so it is only worth repeating with much more effort.
LARGE_GROUP = 48  # Above this many tasks, a group is relaxed without waiting for the search to fail.
HARD_EFFORT = 2_000_000  # So is a group whose search has come to need this much.


def warm_prover(problem: Problem, control: Control) -> None:
    """Run every compiled entry, on a problem that has a task."""
    Prover(problem, control).attempt(empty_schedule(len(problem.tasks)), 1000)
    Relaxation(problem, range(1), SCHEDULED).tighten(np.zeros(LEVEL_COUNT, np.int64), 1, control.stop_flag)


class Prover:
    def __init__(self, problem: Problem, control: Control) -> None:
        self._problem = problem
        self._control = control
        self.ledger = Ledger(problem)
        self._exhaustive = Exhaustive(problem, control, self.ledger)
        self._relaxations = Relaxations(problem, control, self.ledger)
        self._sizes = problem.group_sizes
        self._least_efforts = self._sizes * FIRST_EFFORT_PER_TASK

    def settled(self, placements: Table) -> Table:
        """For each group, how many leading levels are proved for these placements. LEVEL_COUNT is optimal."""
        return self.ledger.settled(group_scores(self._problem, placements))

    def bound(self, placements: Table) -> Table:
        return self.ledger.bound(group_scores(self._problem, placements))

    def outcome(self, placements: Table) -> Outcome:
        scores = group_scores(self._problem, placements)
        return Outcome(placements, self.ledger.bound(scores), self.ledger.settled(scores) == LEVEL_COUNT)

    def attempt(self, placements: Table, effort: int) -> None:
        """Work on the unproved groups for about `effort` microseconds of one core. May improve them."""
        largest_effort = effort // 2  # So that a second thread has something to do.
        scores = group_scores(self._problem, placements)
        reserved = int(effort * self._fraction_to_relax(scores))
        effort -= reserved
        while not self._control.stop_flag[STOP]:
            groups, efforts = self._allot(self._to_search(scores), effort, largest_effort)
            if not len(groups):
                break
            settled, spent = self._exhaustive.run(placements, scores, groups, efforts)
            scores = group_scores(self._problem, placements)
            self.ledger.add_proofs(groups, scores[:, groups], settled)
            self._least_efforts[groups] = efforts * RETRY_GROWTH
            effort -= spent
        effort += reserved
        while targets := self._relaxations.targets(scores, self._hard()):
            spent = self._relaxations.run(scores, targets, effort, largest_effort)
            if not spent:
                break
            effort -= spent

    def solve_simple(self, placements: Table) -> None:
        """The groups that need no search."""
        if groups := simple_groups(self._problem):
            for group in groups:
                solve_group(self._problem, group, placements)
            scores = group_scores(self._problem, placements)[:, groups]
            self.ledger.add_ceilings(np.array(groups), scores)

    def _to_search(self, scores: Table) -> Table:
        return np.flatnonzero(self._exhaustive.searchable & (self.ledger.settled(scores) < LEVEL_COUNT))

    def _hard(self) -> Table:
        hard = (self._sizes > LARGE_GROUP) | (self._least_efforts > HARD_EFFORT)
        return np.flatnonzero(hard | ~self._exhaustive.searchable)

    def _fraction_to_relax(self, scores: Table) -> float:
        """In proportion to tasks. Those that can be searched count double, as that also improves them."""
        hard = self._hard()
        if not self._relaxations.targets(scores, hard):
            return 0
        relaxed = self._sizes[hard].sum()
        return relaxed / (relaxed + 2 * self._sizes[self._to_search(scores)].sum())

    def _allot(self, groups: Table, effort: int, largest_effort: int) -> tuple[Table, Table]:
        """As many of the cheapest groups as can be afforded, with what is left divided equally."""
        groups = groups[np.argsort(self._least_efforts[groups] / self._sizes[groups], kind="stable")]
        groups = groups[self._least_efforts[groups] <= min(effort, largest_effort)]
        groups = groups[np.cumsum(self._least_efforts[groups]) <= effort]
        least = self._least_efforts[groups]
        efforts = np.minimum(least + (effort - least.sum()) // max(1, len(groups)), largest_effort)
        order = np.argsort(-efforts, kind="stable")
        return groups[order], efforts[order]
