"""Chooses the column for each field, where a table may have none or several."""

from collections.abc import Callable
from datetime import UTC

from passplan.formats.reading import Reading, listed, quoted, refusal, within
from passplan.formats.tables import dates
from passplan.formats.tables.columns import Column, Layout
from passplan.formats.tables.conventions import read_notes
from passplan.formats.tables.grid import Cell, plain
from passplan.formats.tables.table import Table
from passplan.formats.tables.zones import ABBREVIATIONS

_MAX_COLUMNS = 16_384  # As in a spreadsheet.
_SAMPLE_CELLS = 20
_ZONE_STEP_S = 900  # Every offset is a multiple of this.

IsKnown = Callable[[str, str], bool]  # Whether the resources have this name for this field.
IsMeant = Callable[[str, Column], bool]  # Whether a column with this field's title really holds that field.


def columns_by_field(table: Table, layout: Layout, is_meant: IsMeant) -> dict[str | None, list[Column]]:
    """Under None are the columns that mean no field."""
    if len(table.header.cells) > _MAX_COLUMNS:
        raise refusal(table.place(table.header.number), f"has more than {_MAX_COLUMNS} columns")
    widest = max((len(row.cells) for row in table.grid.rows), default=0) if table.grid.sheet else 0
    found: dict[str | None, list[Column]] = {}
    for position in range(max(widest, len(table.header.cells))):
        key, column = layout.identify(position, table.header.at(position))
        found.setdefault(key if key and is_meant(key, column) else None, []).append(column)
    return found


def choose_columns(
    table: Table, found: dict[str | None, list[Column]], layout: Layout, is_known: IsKnown, reading: Reading
) -> None:
    place = table.place(table.header.number)
    if ignored := [str(c) for c in found.get(None, []) if not layout.is_unused(c) and table.cells_in(c)]:
        reading.warn(place, f"not known, and ignored: {listed(ignored)}")
    for key, columns in found.items():
        if key is not None:
            if len(columns) > 1:
                columns = [column for column in columns if table.cells_in(column)] or columns[:1]
            table.columns[key] = (
                _choose(table, key, columns, layout, is_known, reading) if columns[1:] else columns[0]
            )
    for key in layout.required:
        if key not in table.columns and key not in table.stated and table.grid.rows:
            advice = f"; add one{reading.or_set(key)}" if "satellite" in layout.required else ""
            titles = quoted(", ".join(map(str, table.header.filled)), 200)
            reading.refuse(place, f"has no `{key}` column in {titles}{advice}")


def _choose(
    table: Table, key: str, columns: list[Column], layout: Layout, is_known: IsKnown, reading: Reading
) -> Column:
    samples = {column: table.cells_in(column)[:_SAMPLE_CELLS] for column in columns}
    if layout.is_time(key):
        days = [column for column in columns if all(map(dates.is_day, samples[column]))]
        others = [column for column in columns if column not in days] or days
        best, *rest = sorted(others, key=lambda column: -_zone_merit(column))
        if days and days is not others and all(map(dates.is_time_of_day, samples[best])):
            table.date_columns[key] = max(days, key=lambda column: column.notes == best.notes)
        rest += [column for column in days if column not in (best, table.date_columns.get(key), *rest)]
    else:

        def merit(column: Column) -> tuple[int, bool, bool]:
            texts = list(map(str, samples[column]))
            return (
                sum(is_known(key, text) for text in texts),
                not all(map(str.isdecimal, texts)),
                bool(column.unit),
            )

        best, *rest = sorted(columns, key=merit, reverse=True)
    for column in rest:
        place = within(table.grid.place, f"row {table.header.number}, {column}")
        if layout.fields[key].has_variants or _repeats(table, best, column, layout.is_time(key)):
            reading.warn(place, f"is ignored, since {best} gives `{key}`")
        else:
            reading.refuse(place, f"means `{key}`, and so does {best}, but they differ; rename one of them")
    return best


def _zone_merit(column: Column) -> int:
    """A column in a stated zone is the surest, and one that cannot be read the least so."""
    try:
        zone = read_notes(column).zone
    except ValueError:
        return 0
    if isinstance(zone, str):
        return 3 if zone in ABBREVIATIONS else 1
    return 2 if zone is None else 4


def _repeats(table: Table, chosen: Column, other: Column, is_time: bool) -> bool:
    """Whether no row contradicts the chosen column. A time may be in another zone, or lack its seconds."""
    for row in table.grid.rows:
        one, another = row.at(chosen.position), row.at(other.position)
        if another == "":
            continue
        if one == "" or (not is_time and plain(str(one)) != plain(str(another))):
            return False
        if is_time and not _same_time(
            one, another, _zone_merit(chosen) == _zone_merit(other) and chosen.unit == other.unit
        ):
            return False
    return True


def _same_time(one: Cell, other: Cell, in_one_zone: bool) -> bool:
    convention = dates.Convention(default_zone=UTC, order="dmy")
    try:
        first, second = (
            dates.parse_moment(
                dates.on_day("2000-01-01", cell, convention) if dates.is_time_of_day(cell) else cell,
                convention,
            )
            for cell in (one, other)
        )
    except ValueError:
        return True  # A form that is not read is no contradiction. The warning names the column.
    step_s = 86_400 if in_one_zone else _ZONE_STEP_S
    apart_s = (first - second).total_seconds() % step_s
    return min(apart_s, step_s - apart_s) < 60 or (dates.is_day(other) and not dates.is_day(one))
