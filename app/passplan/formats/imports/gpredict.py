"""Gpredict's list of upcoming passes, as a table."""

import re

from passplan.formats.reading import refusal, within
from passplan.formats.tables.endings import CUT_SHORT
from passplan.formats.tables.grid import Grid, Row

_HEADING = re.compile(
    r"^[ \t]*Upcoming passes for (.+)\n\s*Observer: *([^,\n]+)", re.IGNORECASE | re.MULTILINE
)
_TITLE = re.compile(r"Max El Az|Max El|[AL]OS Az|\S+", re.IGNORECASE)
_DATED = re.compile(r"\d+[-/.]\d+[-/.]\d+ \d\d?:\d\d\S*|\S+")
_NOT_A_PASS = re.compile(r"\s*(-*|Observer:.*|LAT:.*)\s*", re.IGNORECASE)


def is_gpredict(text: str) -> bool:
    return bool(_HEADING.search(text[:10_000]))


def gpredict_grids(text: str, name: str) -> list[Grid]:
    """One for each satellite's list. Its heading's satellite and station become the last two columns."""
    grids: list[Grid] = []
    lines = text.split("\n")
    stated: list[str] = []
    for number, line in enumerate(lines, 1):
        if heading := _HEADING.match("\n".join(lines[number - 1 : number + 2])):
            grids.append(Grid(name, []))
            stated = [heading[1].strip(), heading[2].strip()]
        elif grids and not _NOT_A_PASS.fullmatch(line):
            rows = grids[-1].rows
            cells = (
                [*_DATED.findall(line), *stated] if rows else [*_TITLE.findall(line), "Satellite", "Station"]
            )
            if rows and len(cells) != len(rows[0].cells):
                message = CUT_SHORT if number == len(lines) else "does not have one cell for each title"
                raise refusal(within(name, f"row {number}"), message)
            rows.append(Row(number, list(cells)))
    return [grid for grid in grids if grid.rows]
