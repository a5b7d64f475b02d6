"""The option `column`, by which a user says which field a column's title means."""

from collections.abc import Sequence

from passplan.formats.options import IGNORED, split_column
from passplan.formats.reading import Reading, quoted
from passplan.formats.tables.columns import Layout
from passplan.formats.tables.grid import Cell, Grid, Row, word
from passplan.formats.tables.table import header_candidates


class Retitling:
    def __init__(self, layouts: Sequence[Layout], reading: Reading) -> None:
        self._layouts, self._reading = layouts, reading
        self._unused = dict(map(split_column, reading.options.column))
        self._fields = {word(title) or title: (title, field) for title, field in self._unused.items()}
        for field in self._unused.values():
            if field != IGNORED and not self._meanings(field):
                reading.refuse("column", f"{quoted(field)} is no field of a table that is read", field)

    def row(self, row: Row) -> Row:
        """A column that would have meant one of the given fields is set aside."""
        mapped = (
            {n: found[1] for n, cell in enumerate(row.cells) if (found := self._find(cell))}
            if self._fields
            else {}
        )
        if not mapped:
            return row
        taken = {field.partition("(")[0].strip() for field in mapped.values()}
        cells = list(row.cells)
        for position, cell in enumerate(row.cells):
            field = mapped.get(position)
            if field == IGNORED:
                cells[position] = "Notes"
            elif field:  # What the title said in brackets, such as its unit, still holds.
                notes = () if "(" in field else self._layouts[0].identify(0, cell)[1].notes
                cells[position] = " ".join([field, *(f"({note})" for note in notes)])
            elif any(self._meanings(field) & self._meanings(str(cell)) for field in taken):
                cells[position] = f"Other {cell}"
        return row._replace(cells=cells)

    def grid(self, grid: Grid) -> Grid:
        if not self._fields:
            return grid
        header = max(header_candidates(grid), key=lambda row: sum(map(bool, map(self._find, row.cells))))
        for title, _ in filter(None, map(self._find, header.cells)):
            self._unused.pop(title, None)
        return grid._replace(rows=[self.row(row) if row.cells == header.cells else row for row in grid.rows])

    def refuse_unused(self) -> None:
        for title in self._unused:
            self._reading.refuse("column", f"no table has a column titled {quoted(title)}", title)

    def _find(self, cell: Cell) -> tuple[str, str] | None:
        if not isinstance(cell, str) or not cell:
            return None
        return self._fields.get(word(cell) or cell) or self._fields.get(word(cell.partition("(")[0]))

    def _meanings(self, title: str) -> set[tuple[int, str]]:
        """In the first layout that knows it."""
        found = ((number, layout.identify(0, title)[0]) for number, layout in enumerate(self._layouts))
        return set([(number, key) for number, key in found if key][:1])
