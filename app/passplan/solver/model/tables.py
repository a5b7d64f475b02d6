"""NumPy tables of records, which Python and compiled code can both read."""

from collections import namedtuple
from functools import cache
from typing import Any

import numpy as np

Table = np.ndarray[Any, Any]
Record = Any  # One row of a table.

NONE = -1


def record(*fields: str) -> np.dtype[Any]:
    return np.dtype([(name, np.int64) for name in fields], align=True)


def table_of(numbers: list[int], dtype: np.dtype[Any]) -> Table:
    """From the fields of all rows, end to end."""
    return np.fromiter(numbers, np.int64, len(numbers)).view(dtype)


def plain_rows(table: Table) -> list[Record]:
    """As named tuples of integers, which Python reads many times faster."""
    return list(map(_row_type(table.dtype.names)._make, table.tolist()))


@cache
def _row_type(fields: tuple[str, ...]) -> Any:
    return namedtuple("Row", fields)


def expand_ranges(firsts: Table, ends: Table) -> tuple[Table, Table]:
    """Every number of every range, in order: which range it is from, and the number."""
    sizes = ends - firsts
    owners = np.repeat(np.arange(len(sizes)), sizes)
    return owners, np.arange(len(owners)) + (ends - np.cumsum(sizes))[owners]


def distinct_rows(*columns: Table) -> tuple[Table, Table]:
    """One row for each distinct combination of values, and for every row which of those it equals."""
    copies = [np.ascontiguousarray(column) for column in columns]
    columns = tuple(column for column in copies if (column != column[:1]).any()) or (copies[0],)
    order = np.lexsort(columns)
    is_new = np.arange(len(order)) == 0
    for column in columns:
        ordered = column[order]
        is_new[1:] |= ordered[1:] != ordered[:-1]
    numbers = np.empty_like(order)
    numbers[order] = np.cumsum(is_new) - 1
    return order[is_new], numbers
