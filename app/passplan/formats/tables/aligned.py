"""Text reports whose columns are lined up with spaces."""

import re

from passplan.formats.tables.grid import Grid, text_grid

_MOMENT = r"(?:\d\d? [A-Za-z]{3} \d{4} |\d{4}-[\d-]{3,5}T)\d\d?:\d\d:\S+"
# Words with single spaces between them; but a time, or a title's closing bracket, ends a cell even so.
_CELL = re.compile(rf"{_MOMENT}|\S+(?:(?<!\)) (?!{_MOMENT})\S+)*")


def read_aligned(text: str, name: str) -> Grid:
    return text_grid(name, text, map(_CELL.findall, text.split("\n")))
