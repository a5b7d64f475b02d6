"""Leaves out the accounts of a group for as long as its schedule gives them all that they could get.

Without its accounts, a group falls apart into conflict groups, which are quick to search and to prove. What
is best without the accounts, and satisfies them anyway, is best with them too.
"""

import numpy as np

from passplan.solver.control import Outcome
from passplan.solver.model.accounts import over_limits, postings_of
from passplan.solver.model.ceilings import every_window
from passplan.solver.model.groups import has_binding_accounts, order_of_ends
from passplan.solver.model.levels import ACCOUNT_LEVELS
from passplan.solver.model.problem import Problem
from passplan.solver.model.scores import account_scores, by_group
from passplan.solver.model.tables import Table


class Relaxer:
    """`depth` is the number of leading levels that count."""

    def __init__(self, problem: Problem, depth: int) -> None:
        self._whole = problem
        self._levels = [level for level in problem.level_order[:depth].tolist() if level in ACCOUNT_LEVELS]
        is_bound = has_binding_accounts(problem)
        self._is_relaxed: Table = np.logical_or.reduceat(is_bound, problem.first_candidates)
        self._most = np.zeros((len(problem.level_order), len(self._is_relaxed)), np.int64)
        if self._is_relaxed.any():
            self._most = np.add.reduceat(
                account_scores(problem, every_window(problem)), problem.first_candidates, axis=1
            )

    def problem(self) -> Problem:
        """Its tasks and candidates have the same numbers as the whole problem's."""
        whole = self._whole
        if not self._is_relaxed.any():
            return whole
        is_relaxed = self._is_relaxed.repeat(whole.group_sizes)
        tasks, candidates = whole.tasks.copy(), whole.candidates.copy()
        candidates["first_entry"][is_relaxed[candidates["task"]]] = 0
        candidates["end_entry"][is_relaxed[candidates["task"]]] = 0
        conflict_starts = whole.conflict_starts[:-1]
        group_starts = np.union1d(whole.group_starts, conflict_starts[is_relaxed[conflict_starts]])
        tasks["by_end"] = order_of_ends(tasks, candidates, group_starts)
        return whole._replace(tasks=tasks, candidates=candidates, group_starts=group_starts)

    def bonus(self) -> Table:
        """What the accounts that are left out add to the score."""
        return self._most[:, self._is_relaxed].sum(axis=1)

    def restore_accounts(self, schedule: Table) -> Table:
        """In each group where the schedule fails them. Returns whether each task is in such a group."""
        whole = self._whole
        if not self._is_relaxed.any():
            return np.zeros(len(schedule), bool)
        gains = by_group(whole, account_scores(whole, schedule))
        fails = np.asarray((gains < self._most)[self._levels].any(axis=0))
        postings = postings_of(whole, schedule)
        tasks_over = postings["row"][over_limits(whole, postings)[postings["account"]]]
        fails[np.searchsorted(whole.group_starts, tasks_over, "right") - 1] = True
        fails &= self._is_relaxed
        self._is_relaxed &= ~fails
        return fails.repeat(whole.group_sizes)

    def whole_outcome(self, relaxed: Problem, outcome: Outcome) -> Outcome:
        firsts = np.searchsorted(relaxed.group_starts, self._whole.group_starts[:-1])
        proved = np.logical_and.reduceat(outcome.proved, firsts)
        return outcome._replace(bound=outcome.bound + self.bonus(), proved=proved)
