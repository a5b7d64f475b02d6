"""Rows of cells, whether they came from a text file or a sheet."""

import unicodedata
from collections.abc import Iterable
from datetime import date, time, timedelta
from typing import NamedTuple

from passplan.spreadsheets.sheets import Marks

Cell = str | float | date | time | timedelta  # An empty cell is "".

HEADER_CANDIDATES = 100

_INVISIBLE = str.maketrans({"\xa0": " ", "\u202f": " "} | dict.fromkeys("\0\xad\u200b\u200e\u200f\ufeff"))


class Row(NamedTuple):
    number: int
    cells: list[Cell]

    def at(self, position: int) -> Cell:
        return self.cells[position] if position < len(self.cells) else ""

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell != ""]


class Grid(NamedTuple):
    place: str
    rows: list[Row]  # Empty rows are left out.
    sheet: str | None = None
    decimal_commas: bool = False  # Likely, where a semicolon separates the cells.
    open_row: int | None = None  # The number of a text's last row, if no line break ends it.
    is_hidden: bool = False
    marks: Marks = Marks()


def rows_of(lines: Iterable[Iterable[Cell | None]]) -> list[Row]:
    rows = (Row(number, [tidy(cell) for cell in cells]) for number, cells in enumerate(lines, 1))
    return [row for row in rows if row.cells.count("") < len(row.cells)]


def text_grid(name: str, text: str, lines: Iterable[Iterable[str]], decimal_commas: bool = False) -> Grid:
    rows = rows_of(lines)
    is_open = bool(rows and text.rpartition("\n")[2].strip())
    return Grid(name, rows, decimal_commas=decimal_commas, open_row=rows[-1].number if is_open else None)


def tidy(cell: Cell | None) -> Cell:
    if not isinstance(cell, str):
        return "" if cell is None else cell
    if cell.isascii():
        return cell.replace("\0", "").strip()
    return unicodedata.normalize("NFC", cell.translate(_INVISIBLE)).strip()


def plain(text: str) -> str:
    """Without the differences of letter case and of full-width characters."""
    return text.lower() if text.isascii() else unicodedata.normalize("NFKC", text).casefold()


def word(text: str) -> str:
    """Only the letters and digits, so that `TT&C start` and `ttc_start` are the same."""
    return "".join(filter(str.isalnum, plain(text)))
