"""The report of GMAT's ContactLocator."""

import re

from passplan.formats.imports.task_table import is_task_header
from passplan.formats.reading import Reading, within
from passplan.formats.tables.grid import Grid
from passplan.formats.tables.records import Stated, Table

_TARGET = re.compile(r"^[ \t]*Target ?:", re.IGNORECASE | re.MULTILINE)
_OBSERVER = re.compile(r"^[ \t]*(Observer( ?:|  )|There are no contact events)", re.IGNORECASE | re.MULTILINE)
_LABELLED = re.compile(r"(Target|Observer|Number of events) ?: ?(.*)", re.IGNORECASE)
_NOT_A_PASS = re.compile(r"There are no contact events.*|[- ]+", re.IGNORECASE)
_ROLES = {"target": "satellite", "observer": "station"}


def is_gmat(text: str) -> bool:
    return bool(_TARGET.search(text[:10_000]) and _OBSERVER.search(text[:10_000]))


def gmat_tables(grid: Grid, reading: Reading) -> list[Table]:
    """One table for each observer. The report's own counts show whether any row is missing."""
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
        elif not header_is_due:
            tables[-1].grid.rows.append(row)
            uncounted += 1
        elif is_task_header(row):
            tables.append(Table(grid._replace(rows=[]), row, stated))
            header_is_due = False
        else:
            reading.refuse(place, "should be the header, with Start Time and Stop Time", line)
            return []
    if uncounted:
        reading.warn(grid.place, "does not end with its `Number of events`, so it may have been cut short")
    return tables
