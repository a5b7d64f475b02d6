"""A task table's length columns, which may give a window's end, repeat its length, or ask for part of it."""

import math
from datetime import UTC, timedelta

from passplan.domain.fields import YEAR_S
from passplan.formats.imports.drafts import Span
from passplan.formats.quantities.measures import DURATION
from passplan.formats.reading import Reading, quoted
from passplan.formats.tables import cells
from passplan.formats.tables.dates import decimals_of
from passplan.formats.tables.endings import CUT_SHORT
from passplan.formats.tables.table import Record

_TOLERANCE_S = 2  # Times and lengths are rounded apart.
_UNSTATED_UNITS_S = (60, 3600, 86_400)  # A sheet keeps a length as a fraction of a day.


def add_end_from_length(record: Record, reading: Reading) -> bool:
    """In a table with no `end`, a length gives it. False if that is a fault."""
    values, columns = record.values, record.table.columns
    key = next((key for key in ("length", "duration_s") if key in values), None)
    if key is None or "start" not in values or "end" in columns:
        return True
    cell, (length_s, *others) = record.cell(key), values.pop(key)
    if key == "length" and _is_bare_number(record):
        reading.refuse(
            record.place(key), f"{quoted(cell)}: has no unit; add (s) or (min) to the column's title", cell
        )
    elif others and not (isinstance(cell, str) and cell.count(":") == 2):
        reading.refuse(
            record.place(key), f"{quoted(cell)}: {cells.ambiguous_duration(length_s, *others)}", cell
        )
    elif not 0 <= length_s <= YEAR_S:
        reading.refuse(record.place(key), f"{quoted(cell)}: must be from 0 to 366 days", str(cell))
    else:
        values["end"] = values["start"].astimezone(UTC) + timedelta(seconds=length_s)
        return True
    return False


def requested_duration_s(record: Record, span: Span, reading: Reading) -> float | None:
    """None if the row wants its whole window."""
    key = next((key for key in ("duration_s", "length") if key in record.values), None)
    if key is None:
        return None
    readings, window_s, cell = record.values[key], span.end_s - span.start_s, record.cell(key)
    if _repeats(record, key, span):
        return None
    first, *others = readings
    is_last_cell = record.row.number == record.table.grid.open_row and cell is record.row.cells[-1]
    fitting = [each for each in readings if each <= window_s]
    is_in_seconds = _unit_s(record, key) == 1
    if (
        is_last_cell
        and is_in_seconds
        and first < window_s - _TOLERANCE_S
        and f"{window_s:.0f}".startswith(str(cell))
    ):
        message = CUT_SHORT
    elif key == "length" and first > window_s and (record.table.columns[key].unit or not fitting):
        return None  # A window is often cut from a longer pass.
    elif key == "length" and not record.table.columns[key].unit:
        message = (
            f"differs from the window's {window_s:.0f} s; to ask for part of it, title the column duration_s"
        )
    elif others and fitting not in ([], [first]) and not (first in fitting and first > others[0]):
        message = cells.ambiguous_duration(*readings)
    else:
        return first
    reading.refuse(record.place(key), f"{quoted(cell)}: {message}", str(cell))
    return None


def _repeats(record: Record, key: str, span: Span) -> bool:
    """Whether the length only says again how long the window is."""
    readings, window_s = record.values[key], span.end_s - span.start_s
    if key == "length":
        unit_s = _unit_s(record, key)
        guesses = [
            (each, max(_TOLERANCE_S, unit_s, 60 * (each % 60 == 0 and bool(readings[1:]))))
            for each in readings
        ]
        if _is_bare_number(record):
            guesses += [(readings[0] * unit_s, 60) for unit_s in _UNSTATED_UNITS_S]
        return any(abs(length_s - window_s) <= tolerance_s for length_s, tolerance_s in guesses)
    # A whole `duration_s` that fits is a request. So is any in a table of requests, which has these columns.
    usable_s = math.floor(span.end_s) - math.ceil(span.start_s)
    is_request = usable_s == window_s and not record.table.columns.keys().isdisjoint(
        ("option", "min_duration_s")
    )
    return not is_request and any(
        abs(each - window_s) < _TOLERANCE_S and (each > usable_s or each % 1 or readings[1:])
        for each in readings
    )


def _unit_s(record: Record, key: str) -> float:
    return float(DURATION.factor(cells.duration_unit(record.table.columns[key].unit)))


def _is_bare_number(record: Record) -> bool:
    cell = record.cell("length")
    return not record.table.columns["length"].unit and decimals_of(cell) is not None
