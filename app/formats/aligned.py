"""Text reports whose columns are lined up with spaces."""

import re

from app.formats.grid import Grid, rows_of

_MOMENT = r"\d\d? [A-Za-z]{3} \d{4} \d\d?:\d\d:\d\d(?:[.,]\d+)?"
# A time is a cell even where only one space parts it from its neighbour.
_AROUND_TIMES = re.compile(f"(?<!\\S)({_MOMENT})(?!\\S)")
_GAP = re.compile(r"[^\S ]| \s+|(?<=\)) (?=[A-Z])")


def read_aligned(text: str, name: str) -> Grid:
    return Grid(name, rows_of(_cells(line) for line in text.split("\n")))


def _cells(line: str) -> list[str]:
    return [cell for part in _AROUND_TIMES.split(line) for cell in _GAP.split(part) if cell.strip()]
