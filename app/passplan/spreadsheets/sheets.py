"""What is read of a sheet."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

Position = tuple[int, int]  # A row and a column, both from 0.

ERROR = "#ERROR!"
UNCALCULATED = "#UNCALCULATED"
CELL_BYTES, ROW_BYTES = 8, 64  # What an empty cell and an empty row take in memory.


class UnreadableError(Exception):
    """Its message follows the file's name."""


@dataclass
class Marks:
    """What matters to a reader of the sheet, and calamine does not tell."""

    errors: dict[Position, str] = field(default_factory=dict)  # It gives these cells as empty.
    merged: list[tuple[Position, Position]] = field(default_factory=list)
    struck: set[Position] = field(default_factory=set)
    hidden_rows: set[int] = field(default_factory=set)
    counts_from_1904: bool = False


class Sheet(NamedTuple):
    title: str
    is_hidden: bool
    rows: list[list[Any]]  # From the sheet's first row and column. An empty cell is "".
    marks: Marks
