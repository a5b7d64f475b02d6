"""From a table's rows to records of typed values."""

import re
from collections.abc import Callable
from datetime import datetime, timedelta, tzinfo
from functools import partial

from passplan.formats.quantities.measures import RATE, Style
from passplan.formats.quantities.numbers import may_be_thousands
from passplan.formats.reading import Reading, quoted
from passplan.formats.tables import cells, dates
from passplan.formats.tables.columns import Layout, unit_of
from passplan.formats.tables.conventions import conventions_of
from passplan.formats.tables.days import NoOrderError
from passplan.formats.tables.endings import check_ending
from passplan.formats.tables.entries import entries_of
from passplan.formats.tables.grid import Cell, Row
from passplan.formats.tables.headers import IsKnown, IsMeant, choose_columns, columns_by_field
from passplan.formats.tables.table import Record, Table
from passplan.formats.tables.zones import NoZoneError
from passplan.spreadsheets.sheets import UNCALCULATED

_BLANKS = {"-", "--", "\u2013", "\u2014", "/", "n/a", "N/A"}
_SPREADSHEET_ERROR = re.compile(r"#(N/A|(REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC|ERROR)!|NAME\?|#+)|Err:\d{3}")
_HALF_DAY = timedelta(hours=12)
_UNREADABLE = object()

Parser = Callable[[Cell], object]


def read_records(
    table: Table,
    layout: Layout,
    reading: Reading,
    is_known: IsKnown = lambda key, name: False,
    is_meant: IsMeant = lambda key, column: True,
) -> list[Record]:
    """The rows that can be read. Each other row is a fault, or is named in a warning."""
    faults_before = len(reading.faults)
    found = columns_by_field(table, layout, is_meant)
    table.grid = table.grid._replace(rows=entries_of(table, layout, found, reading))
    choose_columns(table, found, layout, is_known, reading)
    with reading.going_on():
        check_ending(table, layout, reading)
    reader = _RowReader(table, layout, reading)
    if len(reading.faults) > faults_before:
        return []
    return [record for row in table.grid.rows if (record := reader.read(row))]


class _RowReader:
    def __init__(self, table: Table, layout: Layout, reading: Reading) -> None:
        self._table, self._layout, self._reading = table, layout, reading
        self._conventions = conventions_of(table, list(filter(layout.is_time, table.columns)), reading)
        self._parsers = {key: self._parser(key) for key in table.columns}
        self._positions = {key: column.position for key, column in table.columns.items()}
        self._times = sorted(self._conventions.keys() - {"date"}, key=lambda key: not key.endswith("start"))
        self._already_said: set[object] = set()  # One setting mends every row, so it is asked for once.

    def _parser(self, key: str) -> Parser:
        table, field = self._table, self._layout.fields[key]
        if field.parse is None:
            return partial(dates.parse_moment, convention=self._conventions[key])
        if field.measure is None:
            return field.parse
        place, note = table.place(table.header.number, key), table.columns[key].unit
        try:
            unit = unit_of(field, note)
        except ValueError as error:
            is_used = bool(table.cells_in(table.columns[key]))
            if is_used and field.is_incidental:
                self._reading.warn(place, "is in a unit that is not read, so it is ignored")
            elif is_used:
                self._reading.refuse(place, str(error))
            return lambda cell: None
        if field.measure.is_money:
            self._reading.note_currency(place, unit)
        # A sheet's numbers are not text, unless they were typed for another locale.
        may_group = bool(table.grid.decimal_commas or table.grid.sheet) and not field.is_incidental
        return partial(field.parse, style=Style(unit, table.grid.decimal_commas, may_group))

    def read(self, row: Row) -> Record | None:
        table, refuse = self._table, self._reading.refuse
        width = len(table.header.cells)
        if not table.grid.sheet and any(cell != "" for cell in row.cells[width:]):
            message = (
                f"has more cells than the header's {width}; put a cell that holds the separator in quotes"
            )
            refuse(table.place(row.number), message)
            return None
        found = {key: cell for key, position in self._positions.items() if (cell := row.at(position)) != ""}
        day = found.pop("date", None)
        values = {
            key: self._value(row, key, cell) for key, cell in found.items() if key not in self._conventions
        }
        start = None
        for key in self._times:
            if key in found:
                values[key] = moment = self._time(row, key, found[key], day, start)
                start = start or moment
        for key in self._layout.required:
            if key not in table.columns and key in table.stated:
                values[key] = table.stated[key].value
            elif key not in found:
                refuse(table.place(row.number, key), "is empty")
                return None
        if _UNREADABLE in values.values():
            return None
        return Record(table, row, {key: value for key, value in values.items() if value is not None})

    def _time(self, row: Row, key: str, cell: Cell, day: Cell | None, start: object) -> object:
        """A bare time of day takes its own date column, else the row's `date`, else the day of the start."""
        if isinstance(cell, datetime) or not dates.is_time_of_day(cell):
            return self._value(row, key, cell)
        convention, own = self._conventions[key], self._table.date_columns.get(key)
        own_day = row.at(own.position) if own else ""
        if not own_day and day is None:
            if not isinstance(start, datetime):
                return _UNREADABLE if start is _UNREADABLE else self._value(row, key, cell)
            zone = convention.zone if isinstance(convention.zone, tzinfo) else start.tzinfo
            day = start.astimezone(zone).date()
        moment = self._value(row, key, cell, own_day or day)
        # In `23:55, 00:06` the end is on the next day.
        if (
            not own_day
            and isinstance(moment, datetime)
            and isinstance(start, datetime)
            and start - moment > _HALF_DAY
        ):
            return self._value(row, key, cell, (moment + timedelta(days=1)).date())
        return moment

    def _value(self, row: Row, key: str, cell: Cell, day: Cell | None = None) -> object:
        try:
            if day is not None:
                cell = dates.on_day(day, cell, self._conventions[key])
            if isinstance(cell, str):
                if cell in _BLANKS and key not in self._layout.required:
                    return None
                self._check_text(row, key, cell)
            return self._parsers[key](cell)
        except NoZoneError as error:
            advice = f"state one such as (UTC+2) in the column's title{self._reading.or_set('timezone')}"
            self._refuse_once(row, key, cell, f"{error}; {advice}")
        except NoOrderError as error:
            advice = f"write it as 2026-04-28{self._reading.or_set('date_order', 'dmy, mdy or ymd')}"
            self._refuse_once(row, key, cell, f"{error}; {advice}")
        except (ValueError, OverflowError) as error:
            if self._layout.fields[key].is_incidental:
                self._warn_once(row, key, cell, "is not understood, and ignored, as are others like it")
                return None
            shown = cell if isinstance(cell, str) else str(cell).removesuffix(".0")
            self._reading.refuse(self._table.place(row.number, key), f"{quoted(shown)}: {error}", shown)
        return _UNREADABLE

    def _refuse_once(self, row: Row, key: str, cell: Cell, message: str) -> None:
        if message not in self._already_said:
            self._already_said.add(message)
            self._reading.refuse(self._table.place(row.number, key), f"{quoted(cell)} {message}", str(cell))

    def _check_text(self, row: Row, key: str, cell: str) -> None:
        if cell == UNCALCULATED:
            raise ValueError("is a formula with no saved result; open the workbook and save it again")
        if cell[0] in "#E" and _SPREADSHEET_ERROR.fullmatch(cell):
            raise ValueError("is a spreadsheet's error")
        field, grid = self._layout.fields[key], self._table.grid
        if (
            field.measure is RATE
            and grid.decimal_commas
            and may_be_thousands(cell)
            and not cell.endswith("0")
        ):
            self._warn_once(row, key, cell, "is read with a decimal point, and not as thousands")
        if field.measure and field.measure.is_money:
            self._reading.note_currency(self._table.place(row.number, key), cell)
        is_clock = field.parse is cells.seconds and cell.count(":") == 2
        if is_clock and cells.duration_readings(cell, Style(self._table.columns[key].unit))[1:]:
            self._warn_once(row, key, cell, "is read as hours, minutes and seconds")

    def _warn_once(self, row: Row, key: str, cell: Cell, message: str) -> None:
        if (key, message) not in self._already_said:
            self._already_said.add((key, message))
            self._reading.warn(self._table.place(row.number, key), f"{quoted(cell)} {message}", str(cell))
