"""The reports of GMAT's ContactLocator."""

import re
from itertools import groupby

from passplan.formats.imports.task_table import is_task_header
from passplan.formats.reading import Reading, within
from passplan.formats.tables.endings import CUT_SHORT
from passplan.formats.tables.grid import Grid, Row
from passplan.formats.tables.table import Stated, Table

_TARGET = re.compile(r"^[ \t]*Target ?:", re.IGNORECASE | re.MULTILINE)
_NO_CONTACTS = r"There are no contact events.*|No contacts? (?:detected|found).*"
_OBSERVER = re.compile(
    rf"^[ \t]*(Observer ?:|(Pass Number  +)?Observer  |{_NO_CONTACTS})", re.IGNORECASE | re.MULTILINE
)
_LABELLED = re.compile(r"(Target|Observer|Number of events) ?: ?(.*)", re.IGNORECASE)
_NOT_A_PASS = re.compile(rf"{_NO_CONTACTS}|[- ]+", re.IGNORECASE)
_ROLES = {"target": "satellite", "observer": "station"}
_POINTING_HEADER = re.compile(r"Pass Number Observer Time ?(\(.*?\))?.*", re.IGNORECASE)


def is_gmat(text: str) -> bool:
    return bool(_TARGET.search(text[:10_000]) and _OBSERVER.search(text[:10_000]))


def gmat_tables(grid: Grid, reading: Reading) -> list[Table]:
    """One table for each header. Where the report counts its events, that shows whether any is missing."""
    tables: list[Table] = []
    stated: dict[str, Stated] = {}
    uncounted = 0
    header_is_due = True
    for row in grid.rows:
        line, place = " ".join(map(str, row.cells)), within(grid.place, f"row {row.number}")
        labelled = _LABELLED.fullmatch(line)
        if labelled and labelled[1].lower() in _ROLES:
            stated = stated | {_ROLES[labelled[1].lower()]: Stated(labelled[2], place)}
            header_is_due = True
        elif labelled:
            if labelled[2] != str(uncounted):
                reading.refuse(place, f"says there are {labelled[2]} events, but {uncounted} stand above it")
            uncounted = 0
        elif _NOT_A_PASS.fullmatch(line) or not stated:
            continue
        elif _POINTING_HEADER.fullmatch(line) or (
            not line[0].isdigit() and ":" not in line and is_task_header(row)
        ):
            tables.append(Table(grid._replace(rows=[]), row, stated, is_report=True))
            header_is_due = False
        elif header_is_due:
            reading.refuse(place, "should be the header, with Start Time and Stop Time", line)
            return []
        else:
            tables[-1].grid.rows.append(row)
            uncounted += 1
    if uncounted and "station" in stated:  # Only the layout with a section for each observer has counts.
        reading.warn(grid.place, "does not end with its `Number of events`, so it may have been cut short")
    return [_as_passes(table, reading) for table in tables]


def _as_passes(table: Table, reading: Reading) -> Table:
    """A report of azimuths and elevations has many rows for a pass. It lasts from the first to the last."""
    pointing = _POINTING_HEADER.fullmatch(" ".join(map(str, table.header.cells)))
    if pointing is None:
        return table
    rows, note = table.grid.rows, pointing[1] or ""
    for row in rows:
        if len(row.cells) < len(table.header.cells):
            message = CUT_SHORT if row.number == table.grid.open_row else "has fewer cells than the header"
            reading.refuse(table.place(row.number), message)
    samples = (list(group) for _, group in groupby(rows, key=lambda row: row.cells[:2]))
    passes = [Row(each[0].number, [each[0].at(1), each[0].at(2), each[-1].at(2)]) for each in samples]
    header = Row(table.header.number, ["Observer", f"Start {note}", f"Stop {note}"])
    return Table(table.grid._replace(rows=passes, open_row=None), header, table.stated, is_report=True)
