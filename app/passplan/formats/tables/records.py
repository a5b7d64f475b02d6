"""From a header and its rows to records of typed values, each of which remembers where it stands."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import timedelta
from functools import partial
from typing import Any, NamedTuple

from passplan.formats.options import DateOrder, parse_zone
from passplan.formats.reading import Reading, listed, quoted, refusal, within
from passplan.formats.tables import cells, dates
from passplan.formats.tables.columns import MBPS, Column, Layout
from passplan.formats.tables.grid import Cell, Grid, Row
from passplan.formats.tables.sheets import UNCALCULATED

_BLANKS = {"-", "--", "\u2013", "\u2014", "/", "n/a", "N/A"}
_SPREADSHEET_ERROR = re.compile(r"#(N/A|(REF|VALUE|DIV/0|NUM|NULL|SPILL)!|NAME\?|#+)")
_OTHER_TIME_SCALE = re.compile(r"(tai|gps|tdt|tdb|tt|ut1|a1)g?$|ep(sec|min|hr|day)|m?jd|.*julian|modjd")
_POINT_OR_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d{3}")
_MAX_COLUMNS = 16_384  # As in a spreadsheet.
_HALF_DAY = timedelta(hours=12)

Parser = Callable[[Cell], object]


class Stated(NamedTuple):
    """A value for all of a table's rows, such as the station in a report's heading."""

    value: str
    place: str


@dataclass
class Table:
    grid: Grid  # Only the rows below the header.
    header: Row
    stated: Mapping[str, Stated] = field(default_factory=dict)
    columns: dict[str, Column] = field(default_factory=dict)

    def place(self, row: int, key: str = "") -> str:
        if key in self.columns:
            return within(self.grid.place, f"row {row}, {self.columns[key]}")
        return self.stated[key].place if key in self.stated else within(self.grid.place, f"row {row}")


class Record(NamedTuple):
    table: Table
    row: int
    values: dict[str, Any]  # Empty cells are left out.

    def place(self, key: str = "") -> str:
        return self.table.place(self.row, key)


def table_of(grid: Grid, is_header: Callable[[Row], bool]) -> Table | None:
    """Whatever stands above the header is a title."""
    for at, row in enumerate(grid.rows[:100]):
        if is_header(row):
            return Table(grid._replace(rows=grid.rows[at + 1 :]), row)
    return None


def read_records(table: Table, layout: Layout, reading: Reading) -> list[Record]:
    """The rows that can be read. Each of the others is a fault."""
    faults_before = len(reading.faults)
    _identify_columns(table, layout, reading)
    parsers = dict(_parsers(table, layout, reading))
    if len(reading.faults) > faults_before:
        return []
    reader = _RowReader(table, layout, parsers, reading)
    records = (reader.read(row) for row in table.grid.rows if row.cells != table.header.cells)
    return [record for record in records if record]


def _identify_columns(table: Table, layout: Layout, reading: Reading) -> None:
    if len(table.header.cells) > _MAX_COLUMNS:
        raise refusal(table.place(table.header.number), f"has more than {_MAX_COLUMNS} columns")
    ignored = []
    filled = {at for row in table.grid.rows for at, cell in enumerate(row.cells) if cell != ""}
    titles = dict(enumerate(table.header.cells))
    for position in sorted(titles.keys() | (filled if table.grid.sheet else set())):
        key, column = layout.identify(position, titles.get(position, ""))
        if key is None:
            if position in filled and not layout.is_unused(column):
                ignored.append(str(column))
        elif key in table.columns:
            place = within(table.grid.place, f"row {table.header.number}, {column}")
            reading.refuse(place, f"means `{key}`, and so does {table.columns[key]}; rename one of them")
        else:
            table.columns[key] = column
    if ignored:
        reading.warn(table.place(table.header.number), f"not known, and ignored: {listed(ignored)}")
    for key in layout.required:
        if key not in table.columns and key not in table.stated and table.grid.rows:
            advice = f"; add one, or set `{key}`" if "satellite" in layout.required else ""
            titles_found = quoted(", ".join(map(str, table.header.filled)), 200)
            reading.refuse(
                table.place(table.header.number), f"has no `{key}` column in {titles_found}{advice}"
            )


def _parsers(table: Table, layout: Layout, reading: Reading) -> Iterator[tuple[str, Parser]]:
    options = reading.options
    time_keys = [key for key in table.columns if layout.fields[key].parse is None]
    order = options.date_order or _evident_order(table, time_keys, reading)
    for key, column in table.columns.items():
        parse, _, units = layout.fields[key]
        place = table.place(table.header.number, key)
        if parse is None:
            if _OTHER_TIME_SCALE.match(column.note):
                reading.refuse(place, "is in a time scale that is not read; export the times in UTC (UTCG)")
            zone = column.zone or (table.columns["date"].zone if "date" in table.columns else None)
            zone = zone or (parse_zone(options.timezone) if options.timezone else None)
            yield key, partial(dates.parse_moment, zone=zone, order=order)
        elif units and column.note and column.note not in units:
            reading.refuse(place, f"is in a unit that is not read; use {next(iter(units))}")
        elif units and units.get(column.note, 1) != 1:
            yield key, partial(cells.seconds, unit_s=units[column.note])
        elif parse is cells.rates:
            yield key, partial(cells.rates, decimal_commas=table.grid.decimal_commas)
        else:
            yield key, parse


def _evident_order(table: Table, time_keys: list[str], reading: Reading) -> DateOrder | None:
    positions = [table.columns[key].position for key in (*time_keys, "date") if key in table.columns]
    order = dates.evident_order(_cell(row, position) for row in table.grid.rows for position in positions)
    if order:
        first = "day" if order == "dmy" else "month"
        reading.warn(table.grid.place, f"dates are read with the {first} first, since some can only be so")
    return order


def _cell(row: Row, position: int) -> Cell:
    return row.cells[position] if position < len(row.cells) else ""


class _RowReader:
    def __init__(self, table: Table, layout: Layout, parsers: dict[str, Parser], reading: Reading) -> None:
        self._table = table
        self._layout = layout
        self._parsers = parsers
        self._reading = reading
        self._zone_asked_for = False
        # A sheet's numbers are not text, unless they were typed for another locale.
        is_continental = table.grid.decimal_commas or table.grid.sheet
        quantities = (key for key in parsers if layout.fields[key].units in (cells.SECOND_UNITS, MBPS))
        self._may_group_with_points = set(quantities) - {"length"} if is_continental else set()

    def read(self, row: Row) -> Record | None:
        table, refuse = self._table, self._reading.refuse
        width = len(table.header.cells)
        if not table.grid.sheet and any(cell != "" for cell in row.cells[width:]):
            message = (
                f"has more cells than the header's {width}; put a cell that holds the separator in quotes"
            )
            refuse(table.place(row.number), message)
            return None
        found = {key: cell for key, at in table.columns.items() if (cell := _cell(row, at.position)) != ""}
        undated = self._add_dates(found)
        values = {key: self._value(row.number, key, cell) for key, cell in found.items()}
        for key in self._layout.required:
            if key not in table.columns and key in table.stated:
                values[key] = table.stated[key].value
            elif key not in found:
                refuse(table.place(row.number, key), "is empty")
                return None
        if _UNREADABLE in values.values():
            return None
        _cross_midnight(values, undated)
        return Record(table, row.number, {key: value for key, value in values.items() if value is not None})

    def _add_dates(self, found: dict[str, Cell]) -> list[str]:
        """Joins the row's `date` to its bare times of day, and returns their keys."""
        if "date" not in found:
            return []
        day = found.pop("date")
        fields = self._layout.fields
        undated = [key for key in found if fields[key].parse is None and dates.is_time_of_day(found[key])]
        found.update({key: dates.on_day(day, found[key]) for key in undated})
        return undated

    def _value(self, row: int, key: str, cell: Cell) -> object:
        if cell in _BLANKS and key not in self._layout.required:
            return None
        try:
            self._check(key, cell)
            return self._parsers[key](cell)
        except dates.NoZoneError:
            if not self._zone_asked_for:  # Once a table, since one setting mends every row.
                message = "has no time zone; add (UTC) to the column's title, or set `timezone`"
                self._reading.refuse(self._table.place(row, key), f"{quoted(cell)} {message}", cell)
            self._zone_asked_for = True
        except ValueError as error:
            self._reading.refuse(self._table.place(row, key), f"{quoted(cell)}: {error}", cell)
        return _UNREADABLE

    def _check(self, key: str, cell: Cell) -> None:
        if not isinstance(cell, str):
            return
        if cell == UNCALCULATED:
            raise ValueError("is a formula with no saved result; open the workbook and save it again")
        if cell[0] == "#" and _SPREADSHEET_ERROR.fullmatch(cell):
            raise ValueError("is a spreadsheet's error")
        if key in self._may_group_with_points and _POINT_OR_THOUSANDS.fullmatch(cell):
            raise ValueError("is ambiguous: the point may mark decimals or thousands; leave it out")


_UNREADABLE = object()


def _cross_midnight(values: dict[str, Any], undated: list[str]) -> None:
    """A row's date is that of its start. In `23:55, 00:06` the end is on the next day."""
    starts = [values[key] for key in undated if key.endswith("start")]
    for key in undated:
        if starts and max(starts) - values[key] > _HALF_DAY:
            values[key] += timedelta(days=1)
