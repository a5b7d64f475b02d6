"""Share out the work of proving among the groups."""

import numpy as np

from app.solver.control import Control
from app.solver.problem import LEVELS, PREFERENCE, SCHEDULED, UNSHARED, Problem, Table, empty_schedule
from app.solver.proof.exhaustive import Exhaustive
from app.solver.proof.ledger import Ledger
from app.solver.proof.relaxation import STEPS_PER_OFFER, Relaxation, iteration_effort
from app.solver.proof.scores import group_scores

FIRST_EFFORT_PER_TASK = 10
RETRY_GROWTH = 3  # A search starts afresh, so it is only worth repeating with much more effort.
LARGE_GROUP = 48  # Above this many tasks, a group is relaxed without waiting for the search to fail.
HARD_EFFORT = 100_000  # So is a group whose search has come to need this much.
FEWEST_ITERATIONS = 30  # A relaxation gains nothing in fewer.


def warm_prover(problem: Problem, control: Control) -> None:
    """Run every compiled entry, on a problem that has a task."""
    Prover(problem, control).attempt(empty_schedule(len(problem.tasks)), 1000)
    Relaxation(problem, 0, SCHEDULED).tighten(np.zeros(LEVELS, np.int64), 1, control.stop_flag)


class Prover:
    def __init__(self, problem: Problem, control: Control) -> None:
        self._problem = problem
        self._control = control
        self._ledger = Ledger(problem)
        self._exhaustive = Exhaustive(problem, control, self._ledger)
        self._sizes = np.diff(problem.group_starts)
        self._least_efforts = self._sizes * FIRST_EFFORT_PER_TASK
        candidates = np.diff(np.searchsorted(problem.candidates["task"], problem.group_starts))
        self._iteration_efforts = np.asarray(iteration_effort(candidates * STEPS_PER_OFFER))
        self._relaxations: dict[tuple[int, int], Relaxation] = {}
        self._converged = np.zeros((LEVELS, len(self._sizes)), bool)
        self._converged[[UNSHARED, PREFERENCE]] = True  # They have no relaxation.

    def settled(self, placements: Table) -> Table:
        """For each group, how many leading levels are proved for these placements. LEVELS is optimal."""
        return self._ledger.settled(group_scores(self._problem, placements))

    def bound(self, placements: Table) -> Table:
        return self._ledger.bound(group_scores(self._problem, placements))

    def attempt(self, placements: Table, effort: int) -> None:
        """Work on the unproved groups for about `effort` microseconds of one core. May improve them."""
        scores = group_scores(self._problem, placements)
        searched_tasks = self._sizes[self._to_search(scores)].sum()
        relaxed_tasks = self._sizes[self._to_relax(scores).any(axis=0)].sum()
        reserved = int(effort * relaxed_tasks / max(1, relaxed_tasks + 2 * searched_tasks))
        left = effort - reserved
        while not self._control.stop_flag[0]:
            groups, shares = self._shares(self._to_search(scores), left, effort // 2)
            if not len(groups):
                break
            settled, spent = self._exhaustive.run(placements, scores, groups, shares)
            scores = group_scores(self._problem, placements)
            self._ledger.add_proofs(groups, scores[:, groups], settled)
            self._least_efforts[groups] = shares * RETRY_GROWTH
            left -= spent
        self._relax(scores, reserved + left, effort // 2)

    def _to_search(self, scores: Table) -> Table:
        return np.flatnonzero(self._exhaustive.searchable & (self._ledger.settled(scores) < LEVELS))

    def _shares(self, groups: Table, effort: int, largest_share: int) -> tuple[Table, Table]:
        """As many of the cheapest groups as can be afforded, with what is left shared equally."""
        groups = groups[np.argsort(self._least_efforts[groups] / self._sizes[groups], kind="stable")]
        groups = groups[self._least_efforts[groups] <= min(effort, largest_share)]
        groups = groups[np.cumsum(self._least_efforts[groups]) <= effort]
        least = self._least_efforts[groups]
        shares = np.minimum(least + (effort - least.sum()) // max(1, len(groups)), largest_share)
        order = np.argsort(-shares, kind="stable")
        return groups[order], shares[order]

    def _to_relax(self, scores: Table) -> Table:
        """For each level and group, whether a relaxation could lower its bound."""
        hard = (
            (self._sizes > LARGE_GROUP) | (self._least_efforts > HARD_EFFORT) | ~self._exhaustive.searchable
        )
        if not hard.any():
            return np.zeros_like(self._converged)
        return hard & ~self._converged & (self._ledger.limits(scores) > scores)

    def _relax(self, scores: Table, effort: int, largest_share: int) -> None:
        """About as many iterations for each; the earlier levels first, if not all can be afforded."""
        positions, groups = np.nonzero(self._to_relax(scores)[self._problem.level_order])
        costs = self._iteration_efforts[groups]
        count = np.searchsorted(np.cumsum(costs) * FEWEST_ITERATIONS, effort)
        if not count:
            return
        shares = np.minimum(effort // costs[:count].sum() * costs[:count], largest_share)
        levels = self._problem.level_order[positions[:count]]
        jobs = sorted(
            zip(shares.tolist(), groups[:count].tolist(), levels.tolist(), strict=True), reverse=True
        )

        def tighten(thread: int, job: tuple[int, int, int]) -> None:
            share, group, level = job
            if not self._control.stop_flag[0]:
                if (group, level) not in self._relaxations:
                    self._relaxations[group, level] = Relaxation(self._problem, group, level)
                self._relaxations[group, level].tighten(scores[:, group], share, self._control.stop_flag)

        self._control.run(tighten, jobs)
        for (group, level), relaxation in list(self._relaxations.items()):
            if relaxation.worth < np.inf:
                self._ledger.add_trade(group, level, relaxation.prices, relaxation.worth)
            if relaxation.converged:
                self._converged[level, group] = True
                del self._relaxations[group, level]
