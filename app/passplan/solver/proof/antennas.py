"""Bounds the data that comes down by what each antenna could carry alone.

A satellite sends no more than its own bound, and no more than its downlinks can carry. So any blend of the
two is a bound as well, and a few steps look for the lowest.
"""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from itertools import accumulate, pairwise
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from passplan.solver.model.problem import STORE, Problem
from passplan.solver.model.tables import Table, expand_ranges, plain_rows
from passplan.solver.proof.one_antenna import best_sequence

_EFFORT = 80_000  # Pieces, over all steps.
_MOST_PIECES = 400_000


class _Piece(NamedTuple):
    end: int
    start: int
    store: int
    kbit: int


def most_on_antennas(problem: Problem, most_by_account: Table) -> int:
    antennas = _pieces(problem)
    best = int(most_by_account.sum())
    if antennas is None:
        return best
    tables = [np.array(pieces).T for pieces in antennas]
    columns = [
        (np.asarray(np.searchsorted(ends, starts, "right")).tolist(), stores, kbit)
        for ends, starts, stores, kbit in tables
    ]
    blend = np.zeros(len(most_by_account))  # How far each satellite counts by its own bound.
    for step in range(max(1, min(30, _EFFORT // (1 + sum(map(len, antennas)))))):
        carried = np.zeros(len(blend))
        for earlier, stores, amounts in columns:
            taken = list(best_sequence(earlier, (amounts * (1 - blend[stores])).tolist()))
            np.add.at(carried, stores[taken], amounts[taken])
        total = blend @ most_by_account + (1 - blend) @ carried
        best = min(best, math.floor(total * (1 + 1e-9)))
        excess = (carried - most_by_account) / np.maximum(1, np.maximum(carried, most_by_account))
        blend = np.clip(blend + excess / (2 + step), 0, 1)
    return best


def _pieces(problem: Problem) -> list[list[_Piece]] | None:
    """For each antenna, by their ends. A contact that is not fixed may use any piece of its window."""
    candidates = problem.candidates[problem.candidates["keeps"] == 0]
    row, entry = expand_ranges(candidates["first_entry"], candidates["end_entry"])
    is_store = problem.accounts["kind"][problem.entries[entry]] == STORE
    if is_store.sum() > _MOST_PIECES:
        return None
    stores, rates = problem.entries[entry[is_store]].tolist(), problem.tasks["rate_kbps"].tolist()
    whole, flexible = defaultdict[int, list[_Piece]](list), defaultdict[int, list[_Piece]](list)
    supplies = {number: _Supply(problem, number) for number in set(stores)}
    for terms, store in zip(plain_rows(candidates[row[is_store]]), stores, strict=True):
        start, end = terms.earliest_start, terms.latest_end
        if terms.shortest_s < end - start:
            flexible[terms.antenna].append(_Piece(end, start, store, rates[terms.task]))
        else:
            first, last = start + terms.data_lead_s, end - terms.data_tail_s
            amount = min(rates[terms.task] * (last - first), supplies[store].most_between(first, last))
            whole[terms.antenna].append(_Piece(end + terms.trail_s, start - terms.lead_s, store, amount))
    count = 0
    for antenna, windows in flexible.items():
        edges = sorted({time for piece in (*windows, *whole[antenna]) for time in piece[:2]})
        for end, start, store, rate in windows:
            inside = edges[bisect_left(edges, start) : bisect_right(edges, end)]
            whole[antenna] += [
                _Piece(last, first, store, rate * (last - first)) for first, last in pairwise(inside)
            ]
            if (count := count + len(inside)) > _MOST_PIECES:
                return None
    return [sorted(pieces) for _, pieces in sorted(whole.items())]


class _Supply:
    def __init__(self, problem: Problem, store: int) -> None:
        [account] = plain_rows(problem.accounts[[store]])
        self._segments = plain_rows(problem.segments[account.first_segment : account.end_segment])
        amounts = (
            one.filling_kbps * (following.start - one.start) for one, following in pairwise(self._segments)
        )
        self._totals = list(accumulate(amounts, initial=self._segments[0].level_kbit))
        self._capacity_kbit = account.capacity_kbit

    def most_between(self, start: int, end: int) -> int:
        before = self._until(start)
        return min(before, self._capacity_kbit) + self._until(end) - before

    def _until(self, time: int) -> int:
        number = max(0, bisect_right(self._segments, time, key=attrgetter("start")) - 1)
        segment = self._segments[number]
        return self._totals[number] + segment.filling_kbps * max(0, time - segment.start)
