"""Everything that has been proved about each group, and the bounds that follow from it.

No fact here depends on a schedule, so the bounds are sound for whichever schedule they are asked about.
Tables of scores have a row for each level and a column for each group.
"""

import numpy as np

from passplan.solver.model.levels import CONTACT_S, LEVEL_COUNT, PREFERENCE
from passplan.solver.model.problem import Problem
from passplan.solver.model.scores import top_weights, unrivalled_scores
from passplan.solver.model.tables import Table

UNLIMITED = 2**62


class Ledger:
    def __init__(self, problem: Problem) -> None:
        self._order: list[int] = problem.level_order.tolist()
        self.unrivalled = unrivalled_scores(problem)
        self.top_weights = top_weights(problem)
        self._ceilings = self.unrivalled.copy()
        self._trades: dict[int, tuple[Table, Table]] = {}
        self._overall_trades: dict[int, tuple[Table, float]] = {}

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

    def add_trade(self, group: int | None, level: int, prices: Table, total: float) -> None:
        """Note that `score[level] + prices @ score <= total`, in a group or (None) in the whole problem.

        Only earlier levels have a price, and none is negative.
        """
        if group is None:
            self._overall_trades[level] = prices, total
            return
        if level not in self._trades:
            self._trades[level] = (
                np.zeros(self._ceilings.shape),
                np.full(len(self.top_weights), UNLIMITED, float),
            )
        all_prices, totals = self._trades[level]
        all_prices[:, group], totals[group] = prices, total

    def settled(self, scores: Table) -> Table:
        """For each group, the number of leading levels on which it cannot be beaten."""
        met = (self.group_bounds(scores) == scores)[self._order]
        return np.where(met.all(axis=0), LEVEL_COUNT, met.argmin(axis=0))

    def bound(self, scores: Table) -> Table:
        """On each level, the most for any schedule whose totals are at least these on the earlier levels."""
        bound = self.group_bounds(scores, pooled=True).sum(axis=1)
        for level, (prices, total) in self._overall_trades.items():
            bound[level] = min(bound[level], int(total - (prices * scores.sum(axis=1)).sum()))
        bound[PREFERENCE] = min(
            int(bound[PREFERENCE]), int(self.top_weights.max(initial=0)) * int(bound[CONTACT_S])
        )
        return bound

    def group_bounds(self, scores: Table, *, pooled: bool = False) -> Table:
        """The most that each group can reach on each level, without falling behind on an earlier one.

        If `pooled`, only the total may not fall behind: a group may lose what the others could gain.
        """
        group_bounds, floors = self.unrivalled.copy(), scores.copy()
        at_ceiling = np.ones(scores.shape[1], bool)
        for level in self._order:
            most = group_bounds[level]
            np.minimum(most, self._ceilings[level], out=most, where=at_ceiling)
            if level in self._trades:
                prices, totals = self._trades[level]
                traded = totals - (prices * np.maximum(floors, 0)).sum(axis=0)
                np.minimum(most, np.floor(traded).astype(np.int64), out=most)
            if level == PREFERENCE:
                np.minimum(most, self.top_weights * group_bounds[CONTACT_S], out=most)
            if pooled:
                gaps = most - scores[level]
                floors[level] -= gaps.sum() - gaps
            at_ceiling &= floors[level] >= self._ceilings[level]
        return group_bounds
