"""A linear programme that every schedule of some tasks satisfies, though a contact may run by a fraction.

Every column lies between 0 and its own upper limit, and every row is a sum with an upper limit. The first
rows are the levels of the score, which have no limit until a bound is asked for.
"""

from typing import NamedTuple

import numpy as np

from passplan.solver.model.levels import LEVEL_COUNT
from passplan.solver.model.tables import Table, expand_ranges

MOST_TERMS = 3_000_000


class TooLargeError(Exception):
    """A programme would have more than MOST_TERMS terms."""


def pairs_within_limit(firsts: Table, ends: Table) -> tuple[Table, Table]:
    """As `expand_ranges`, for pairs that each become a term."""
    if (ends - firsts).sum() > MOST_TERMS:
        raise TooLargeError
    return expand_ranges(firsts, ends)


class Matrix(NamedTuple):
    """Maximise `gains @ x + constant`, with each `x` from 0 to 1, and each row's sum at most its limit."""

    rows: Table  # These three have one element for each term, by row and then by column.
    columns: Table
    values: Table
    limits: Table
    gains: Table
    constant: int


class Programme:
    def __init__(self) -> None:
        self._term_count = 0
        self._uppers: list[Table] = []
        self._limits = [np.zeros(LEVEL_COUNT)]
        self._column_count, self._row_count = 0, LEVEL_COUNT
        self._terms: list[list[Table]] = []
        self._constants = [0] * LEVEL_COUNT

    def add_columns(self, uppers: Table) -> Table:
        self._uppers.append(uppers.astype(float))
        self._column_count += len(uppers)
        return np.arange(self._column_count - len(uppers), self._column_count)

    def add_rows(self, limits: Table) -> Table:
        self._limits.append(limits.astype(float))
        self._row_count += len(limits)
        return np.arange(self._row_count - len(limits), self._row_count)

    def add_terms(self, rows: Table | int, columns: Table, values: Table | float) -> None:
        """A term whose value is 0 is left out, whatever its column."""
        terms = np.broadcast_arrays(rows, columns, np.asarray(values, float))
        is_used = terms[2] != 0
        self._terms.append([each[is_used] for each in terms])
        self._term_count += int(is_used.sum())
        if self._term_count > MOST_TERMS:
            raise TooLargeError

    def add_constant(self, level: int, amount: int) -> None:
        self._constants[level] += amount

    def matrix(self, level: int, floors: dict[int, int]) -> Matrix:
        """For the most on one level, among the schedules that reach these floors on others."""
        rows, columns, values = (np.concatenate(each) for each in zip(*self._terms, strict=True))
        uppers, limits = np.concatenate(self._uppers), np.concatenate(self._limits)
        for floored, floor in floors.items():
            values[rows == floored] *= -1
            limits[floored] = self._constants[floored] - floor
        values *= uppers[columns]
        gains = np.bincount(columns[rows == level], values[rows == level], len(uppers))

        is_kept = (values != 0) & ((rows >= LEVEL_COUNT) | np.isin(rows, list(floors)))
        keys, numbers = np.unique(rows[is_kept] * len(uppers) + columns[is_kept], return_inverse=True)
        values = np.bincount(numbers, values[is_kept])
        rows, columns = np.divmod(keys, len(uppers))
        used, rows = np.unique(rows, return_inverse=True)
        limits = limits[used]
        sizes = np.zeros(len(limits))
        np.maximum.at(sizes, rows, abs(values))
        sizes[sizes == 0] = 1
        return Matrix(rows, columns, values / sizes[rows], limits / sizes, gains, self._constants[level])
