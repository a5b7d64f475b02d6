"""Bounds the cost of reaching an earlier level, by paying each task a price for what it adds there."""

from bisect import bisect_left
from collections.abc import Iterator
from functools import cache

import numpy as np

from passplan.solver.model.levels import ACCOUNT_LEVELS, KEPT, PINNED, SAVING
from passplan.solver.model.problem import Problem
from passplan.solver.model.scores import contact_gains
from passplan.solver.model.tables import NONE, Table


def saving_trades(problem: Problem, score: Table) -> Iterator[tuple[int, int, int]]:
    """A level, a price and a total, such that every schedule has `saving + price * level <= total`."""
    candidates, numbers = problem.candidates, np.arange(len(problem.candidates))
    no_recorder = np.full(len(numbers), NONE)
    gains = [
        contact_gains(problem, numbers, candidates[key], no_recorder) for key in ("shortest_s", "longest_s")
    ]
    dearest = -int(gains[1][SAVING].min())
    order = problem.level_order.tolist()
    for level in order[: order.index(SAVING)]:
        is_sum = level not in ACCOUNT_LEVELS and not (len(problem.splits) and level in (PINNED, KEPT))
        if is_sum and score[level] > 0:
            most_price = min(dearest, 2**61 // int(gains[1][level].sum() + 1))
            yield level, *_best_price(problem, gains, level, int(score[level]), most_price)


def _best_price(problem: Problem, gains: list[Table], level: int, reached: int, most: int) -> tuple[int, int]:
    @cache
    def total(price: int) -> int:
        profits = np.maximum(*(each[SAVING] + price * each[level] for each in gains))
        return int(np.maximum(0, np.maximum.reduceat(profits, problem.tasks["first_candidate"])).sum())

    # The total is convex in the price, so the best is where it starts to rise as fast as `price * reached`.
    price = bisect_left(range(most), reached, key=lambda price: total(price + 1) - total(price))
    return price, total(price)
