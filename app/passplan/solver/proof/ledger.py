"""Everything that has been proved about each group, and the bounds that follow from it.

No fact here depends on a schedule, so the bounds are sound for whichever schedule they are asked about.
Tables of scores have a row for each level and a column for each group.
"""

from typing import NamedTuple

import numpy as np

from passplan.solver.control import Outcome
from passplan.solver.model.ceilings import top_weights, unrivalled_scores, within_antenna_time
from passplan.solver.model.levels import CONTACT_S, LEVEL_COUNT, PREFERENCE
from passplan.solver.model.problem import Problem
from passplan.solver.model.scores import total_score
from passplan.solver.model.tables import Table

UNLIMITED = 2**62


class Cap(NamedTuple):
    """Some groups together have at most `most` on a level, if together they reach these floors on others."""

    groups: Table
    level: int
    floors: dict[int, int]
    most: int


class Guide(NamedTuple):
    """How far the solution of a programme for this level takes each candidate."""

    level: int
    fractions: Table


class Ledger:
    def __init__(self, problem: Problem) -> None:
        self._order: list[int] = problem.level_order.tolist()
        self.unrivalled = unrivalled_scores(problem)
        self.top_weights = top_weights(problem)
        self._trivial = within_antenna_time(problem, self.unrivalled)
        self._ceilings = self._trivial.copy()
        self._caps: list[Cap] = []

    def add_ceilings(self, groups: Table, ceilings: Table) -> None:
        """Note that no schedule of these groups ranks above these scores, which may end in UNLIMITED."""
        old, new = self._ceilings[:, groups][self._order], ceilings[self._order]
        decisive = (old != new).argmax(axis=0), np.arange(len(groups))
        lower = new[decisive] < old[decisive]
        self._ceilings[:, groups[lower]] = ceilings[:, lower]

    def add_proofs(self, groups: Table, scores: Table, settled: Table) -> None:
        """Note that these scores cannot be beaten on so many leading levels."""
        positions = np.argsort(self._order)[:, None]
        self.add_ceilings(groups, np.where(positions < settled, scores, UNLIMITED))

    def add_cap(self, cap: Cap) -> None:
        self._caps.append(cap)

    def settled(self, scores: Table) -> Table:
        """For each group, the number of leading levels on which it cannot be beaten."""
        met = (self.group_bounds(scores) == scores)[self._order]
        return np.where(met.all(axis=0), LEVEL_COUNT, met.argmin(axis=0))

    def bound(self, scores: Table) -> Table:
        """On each level, the most for any schedule whose totals are at least these on the earlier levels."""
        group_bounds = self.group_bounds(scores, pooled=True)
        bound = group_bounds.sum(axis=1)
        for cap in self._caps:
            others = np.delete(group_bounds, cap.groups, axis=1).sum(axis=1)
            if _reaches(scores.sum(axis=1) - others, cap):
                bound[cap.level] = min(int(bound[cap.level]), cap.most + int(others[cap.level]))
        bound[PREFERENCE] = min(
            int(bound[PREFERENCE]), int(self.top_weights.max(initial=0)) * int(bound[CONTACT_S])
        )
        return bound

    def group_bounds(self, scores: Table, *, pooled: bool = False) -> Table:
        """The most that each group can reach on each level, without falling behind on an earlier one.

        If `pooled`, only the total may not fall behind: a group may lose what the others could gain.
        """
        group_bounds, floors = self._trivial.copy(), scores.copy()
        at_ceiling = np.ones(scores.shape[1], bool)
        for level in self._order:
            most = group_bounds[level]
            np.minimum(most, self._ceilings[level], out=most, where=at_ceiling)
            for cap in self._caps:
                if cap.level == level and not pooled:
                    self._apply(cap, scores, most)
            if level == PREFERENCE:
                np.minimum(most, self.top_weights * group_bounds[CONTACT_S], out=most)
            if pooled:
                gaps = most - scores[level]
                floors[level] -= gaps.sum() - gaps
            at_ceiling &= floors[level] >= self._ceilings[level]
        return group_bounds

    def _apply(self, cap: Cap, scores: Table, most: Table) -> None:
        """While the others keep their schedules, each of its groups can gain only what the cap leaves."""
        together = scores[:, cap.groups].sum(axis=1)
        if _reaches(together, cap):
            room = min(cap.most - int(together[cap.level]), UNLIMITED)
            most[cap.groups] = np.minimum(most[cap.groups], scores[cap.level, cap.groups] + room)


def with_older_bound(problem: Problem, bound: Table, score: Table, older: Outcome) -> Table:
    """The bound of a poorer schedule holds up to the first level that paid for a gain on an earlier one."""
    bound, older_score = bound.copy(), total_score(problem, older.placements)
    for level in problem.level_order:
        bound[level] = min(bound[level], older.bound[level])
        if score[level] < older_score[level]:
            break
    return bound


def _reaches(score: Table, cap: Cap) -> bool:
    return all(score[level] >= floor for level, floor in cap.floors.items())
