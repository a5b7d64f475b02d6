"""Whether a text table was cut off in its last row. Only a row with no line break after it can have been."""

import re

from passplan.formats.reading import Reading, quoted, refusal
from passplan.formats.tables import dates
from passplan.formats.tables.columns import Layout
from passplan.formats.tables.grid import Cell
from passplan.formats.tables.table import Table

CUT_SHORT = "the file seems to be cut short here; if it is whole, end it with a line break"


def check_ending(table: Table, layout: Layout, reading: Reading) -> None:
    if not table.grid.rows or table.grid.rows[-1].number != table.grid.open_row:
        return
    *earlier, last = table.grid.rows
    width, position = len(table.header.cells), len(last.cells) - 1
    key = next((key for key, column in table.columns.items() if column.position == position), "")
    is_always_full = table.is_report or (bool(earlier) and all(len(row.cells) >= width for row in earlier))
    is_time = bool(key) and layout.is_time(key)
    # What the last cell should look like: the one above it, or else the row's other times.
    peers = [row.at(position) for row in earlier[-1:]]
    if is_time and not peers:
        peers = [
            last.at(column.position)
            for other, column in table.columns.items()
            if other != key and layout.is_time(other)
        ]
    shape = _shape(last.cells[-1])
    is_shorter = bool(key and shape) and any(
        _shape(peer) != shape and _shape(peer).startswith(shape) for peer in peers
    )
    if (position + 1 < width and is_always_full) or (is_shorter and is_time):
        raise refusal(table.place(last.number, key), f"{quoted(last.cells[-1])}: {CUT_SHORT}")
    if is_shorter:
        message = f"{quoted(last.cells[-1])} ends the file with no line break, so it may be cut short"
        reading.warn(table.place(last.number, key), message)


def _shape(cell: Cell) -> str:
    """Without the digits' values, and without the widths of a date's day, month and hour."""
    text = re.sub(r"\d", "0", str(cell))
    return text if dates.decimals_of(cell) is not None else re.sub(r"0+(?=[-/:. ])", "0", text + " ").rstrip()
