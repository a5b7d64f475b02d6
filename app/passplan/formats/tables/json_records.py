"""A JSON list of objects, which is a table with their keys as its header."""

from typing import Any

from passplan.formats.reading import Limits, refusal
from passplan.formats.tables.grid import Cell, Grid, rows_of
from passplan.spreadsheets.process import too_large
from passplan.spreadsheets.sheets import CELL_BYTES


def records_in(document: object) -> list[dict[str, Any]] | None:
    """The list itself, or the one list in a page of results."""
    lists = (
        [value for value in document.values() if isinstance(value, list)]
        if isinstance(document, dict)
        else [document]
    )
    if len(lists) == 1 and isinstance(lists[0], list) and all(isinstance(each, dict) for each in lists[0]):
        return lists[0]
    return None


def records_grid(records: list[dict[str, Any]], name: str, limits: Limits) -> Grid:
    """Row 0 is the header, so that a record's row is its number."""
    keys = list(dict.fromkeys(key for record in records for key in record))
    if len(keys) * len(records) * CELL_BYTES > limits.max_bytes:
        raise refusal(name, str(too_large(limits.max_bytes)))
    rows = rows_of([keys, *([_cell(record.get(key)) for key in keys] for record in records)])
    return Grid(name, [row._replace(number=row.number - 1) for row in rows])


def _cell(value: Any) -> Cell | None:
    if isinstance(value, list):
        return "; ".join(map(str, value))
    if isinstance(value, dict) and {"value", "unit"} == set(map(str.lower, value)):
        quantity = {key.lower(): part for key, part in value.items()}
        return f"{quantity['value']} {quantity['unit']}"
    return str(value) if isinstance(value, dict) else value
