"""A header with its rows, and where each of its cells stands in the user's file."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from passplan.formats.reading import within
from passplan.formats.tables.columns import Column
from passplan.formats.tables.grid import HEADER_CANDIDATES, Cell, Grid, Row


class Stated(NamedTuple):
    """A value for all of a table's rows, such as the station in a report's heading."""

    value: str
    place: str


@dataclass
class Table:
    grid: Grid  # Without the header.
    header: Row
    stated: Mapping[str, Stated] = field(default_factory=dict)
    is_report: bool = False  # Whether a program wrote it to list passes, so that it asks for nothing.
    columns: dict[str, Column] = field(default_factory=dict)
    date_columns: dict[str, Column] = field(default_factory=dict)  # Of times whose date stands apart.

    def place(self, row: int, key: str = "") -> str:
        if key in self.columns:
            return within(self.grid.place, f"row {row}, {self.columns[key]}")
        return self.stated[key].place if key in self.stated else within(self.grid.place, f"row {row}")

    def cells_in(self, column: Column) -> list[Cell]:
        """The filled ones."""
        return [cell for row in self.grid.rows if (cell := row.at(column.position)) != ""]


class Record(NamedTuple):
    table: Table
    row: Row
    values: dict[str, Any]  # Empty cells are left out.

    def place(self, key: str = "") -> str:
        return self.table.place(self.row.number, key)

    def cell(self, key: str) -> Cell:
        return self.row.at(self.table.columns[key].position)


def header_candidates(grid: Grid) -> Iterator[Row]:
    """Sorting a table with its header can put that anywhere. Far down, only rows of words count."""
    yield from grid.rows[:HEADER_CANDIDATES]
    for row in grid.rows[HEADER_CANDIDATES:]:
        if all(isinstance(cell, str) and not cell[:1].isdigit() for cell in row.cells):
            yield row


def table_of(grid: Grid, is_header: Callable[[Row], bool]) -> Table | None:
    header = next(filter(is_header, header_candidates(grid)), None)
    if header is None:
        return None
    return Table(grid._replace(rows=[row for row in grid.rows if row.cells != header.cells]), header)
