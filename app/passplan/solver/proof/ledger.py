"""Everything that has been proved about each group, and the bounds that follow from it.

No fact here depends on a schedule, so the bounds are sound for whichever schedule they are asked about.
Tables of scores have a row for each level and a column for each group.
"""

import numpy as np

from passplan.solver.model.problem import CONTACT_S, LEVELS, PREFERENCE, Problem, Table
from passplan.solver.model.scores import top_weights, unrivalled_scores

UNLIMITED = 2**62
BEFORE_SHARING = LEVELS - 2  # The number of levels that count tasks or seconds.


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

    def add_trade(self, group: int | None, level: int, prices: Table, worth: float) -> None:
        """Note that `score[level] + prices @ score <= worth`, in a group or (None) in the whole problem.

        Only earlier levels have a price, and none is negative.
        """
        if group is None:
            self._overall_trades[level] = prices, worth
            return
        if level not in self._trades:
            self._trades[level] = (
                np.zeros(self._ceilings.shape),
                np.full(len(self.top_weights), UNLIMITED, float),
            )
        all_prices, worths = self._trades[level]
        all_prices[:, group], worths[group] = prices, worth

    def settled(self, scores: Table) -> Table:
        """For each group, the number of leading levels on which it cannot be beaten."""
        met = (self.limits(scores) == scores)[self._order]
        return np.where(met.all(axis=0), LEVELS, met.argmin(axis=0))

    def bound(self, scores: Table) -> Table:
        """On each level, the most for any schedule whose totals are at least these on the earlier levels."""
        bound = self.limits(scores, pooled=True).sum(axis=1)
        for level, (prices, worth) in self._overall_trades.items():
            bound[level] = min(bound[level], int(worth - (prices * scores.sum(axis=1)).sum()))
        bound[PREFERENCE] = min(
            int(bound[PREFERENCE]), int(self.top_weights.max(initial=0)) * int(bound[CONTACT_S])
        )
        return bound

    def limits(self, scores: Table, *, pooled: bool = False) -> Table:
        """The most that each group can reach on each level, without falling behind on an earlier one.

        If `pooled`, only the total may not fall behind: a group may lose what the others could gain.
        """
        limits, floors = self.unrivalled.copy(), scores.copy()
        at_ceiling = np.ones(scores.shape[1], bool)
        for level in self._order:
            limit = limits[level]
            np.minimum(limit, self._ceilings[level], out=limit, where=at_ceiling)
            if level in self._trades:
                prices, worths = self._trades[level]
                traded = worths - (prices * np.maximum(floors, 0)).sum(axis=0)
                np.minimum(limit, np.floor(traded).astype(np.int64), out=limit)
            if level == PREFERENCE:
                np.minimum(limit, self.top_weights * limits[CONTACT_S], out=limit)
            if pooled:
                gaps = limit - scores[level]
                floors[level] -= gaps.sum() - gaps
            at_ceiling &= floors[level] >= self._ceilings[level]
        return limits
