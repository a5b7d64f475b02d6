"""How a table's times are to be read: from its titles, the user's options, and the cells taken together."""

import re
from contextlib import suppress
from datetime import UTC, date
from typing import NamedTuple, get_args

from passplan.formats.options import DateOrder, parse_zone
from passplan.formats.reading import Reading, quoted
from passplan.formats.tables import dates
from passplan.formats.tables.columns import Column
from passplan.formats.tables.days import parse_day, proven_order
from passplan.formats.tables.grid import Cell, word
from passplan.formats.tables.table import Table
from passplan.formats.tables.zones import LOCAL, Zone, zone_named

_OTHER_SCALE = re.compile(
    r"\b(?:(?:tai|gps|tdt|tdb|tt|ut1|a1)(?:g|gregorian|modjulian)?|ep(?:sec|min|hr|day))\b", re.I
)
_JULIAN = re.compile(r"-?(?:mjd|mod(?:ified)? ?julian(?: date)?|\bjd\b|julian date)", re.I)
_ISO_IN_UTC = re.compile(r"iso-y(?:m)?d", re.I)  # As GMAT and STK name their formats.
_DATE_PATTERN = re.compile(r"\b(d{1,2}|m{1,3}|y{2,4})[-/. ](d{1,2}|m{1,3})[-/. ](d{1,2}|y{2,4})t?", re.I)
_OTHER_FORMAT = re.compile(
    r"h{1,2}:mm(?::ss(?:\.[sf0]+)?)?|gregorian"
    r"|\b(?:iso[- ]?(?:8601)?|24 ?h|am/pm|unix|epoch|s|ms|date|aos|los)\b|[,;]",
    re.I,
)


class Notes(NamedTuple):
    zone: Zone | None
    order: DateOrder | None
    is_julian: bool
    ignored: list[str]


def read_notes(column: Column) -> Notes:
    """What a time's title says. A ValueError if its times cannot be read at all."""
    text = " ".join(column.notes)
    if _OTHER_SCALE.search(text):
        raise ValueError("is in a time scale that is not read; export the times in UTC (UTCG)")
    zones: list[Zone] = [UTC] if _ISO_IN_UTC.search(text) else []
    ignored = []
    for note in column.notes:
        for pattern in (_JULIAN, _ISO_IN_UTC, _DATE_PATTERN, _OTHER_FORMAT):
            note = pattern.sub(" ", note)
        if zone := note.strip() and zone_named(note.strip()):
            zones.append(zone)
        elif word(note) not in ("", "time"):
            ignored.append(note.strip())
    stated = set(zones) - {LOCAL} or set(zones)
    if len(stated) > 1:
        raise ValueError("states two time zones")
    pattern_parts = _DATE_PATTERN.search(text)
    order = "".join(part[0] for part in pattern_parts.groups()).lower() if pattern_parts else None
    known_order = next((each for each in get_args(DateOrder) if each == order), None)
    return Notes(next(iter(stated), None), known_order, bool(_JULIAN.search(text)), ignored)


def conventions_of(table: Table, keys: list[str], reading: Reading) -> dict[str, dates.Convention]:
    """For the columns of these times."""
    notes = {key: _notes_of(table, key, reading) for key in keys}
    columns = [*(table.columns[key] for key in keys), *table.date_columns.values()]
    cells = [cell for column in columns for cell in table.cells_in(column)]
    # A title with no zone has that of the others. `AOS (UTC), LOS` is not in two zones.
    zones = {each.zone for each in notes.values()} - {None}
    common_zone = zones.pop() if len(zones) == 1 else None
    orders = [each.order for each in notes.values() if each.order]
    options = reading.options
    shared = dates.Convention(
        default_zone=parse_zone(options.timezone) if options.timezone else None,
        order=next(iter(orders), None) or options.date_order or _evident_order(table, cells, reading),
        counts_from_1904=table.grid.marks.counts_from_1904,
        is_rounded=_are_rounded(cells),
    )
    _check_date_cells(table, cells, shared, reading)
    return {
        key: shared._replace(zone=each.zone or common_zone, is_julian=each.is_julian)
        for key, each in notes.items()
    }


def _notes_of(table: Table, key: str, reading: Reading) -> Notes:
    column, place = table.columns[key], table.place(table.header.number, key)
    if key in table.date_columns:
        column = column._replace(notes=(*column.notes, *table.date_columns[key].notes))
    try:
        notes = read_notes(column)
    except ValueError as error:
        if table.cells_in(column):
            reading.refuse(place, str(error))
        return Notes(None, None, False, [])
    if notes.ignored:
        reading.warn(place, f"{quoted(' '.join(notes.ignored))} in its title is not understood, and ignored")
    return notes


def _evident_order(table: Table, cells: list[Cell], reading: Reading) -> DateOrder | None:
    """Day first or month first, if a number over 12 proves one and none proves the other."""
    orders = {proven_order(cell) for cell in cells if isinstance(cell, str)} - {None}
    if len(orders) != 1:
        return None
    first = "day" if "dmy" in orders else "month"
    reading.warn(table.grid.place, f"dates are read with the {first} first, since some can only be so")
    return orders.pop()


def _are_rounded(cells: list[Cell]) -> bool:
    """Whether the numbers of days lack the decimals for seconds. Whole quarter hours need no more."""
    numbers = [
        (cell, decimals)
        for cell in cells
        if not isinstance(cell, date) and (decimals := dates.decimals_of(cell))
    ]
    if any(decimals >= dates.SECOND_DECIMALS for _, decimals in numbers):
        return False
    return any(float(str(cell).replace(",", ".")) * 96 % 1 for cell, _ in numbers)


def _check_date_cells(
    table: Table, cells: list[Cell], convention: dates.Convention, reading: Reading
) -> None:
    """A month-first spreadsheet turns a typed 12/05 into 5 December, and leaves 13/05 as text."""
    days = {date(cell.year, cell.month, cell.day) for cell in cells if isinstance(cell, date)}
    if any(day.day > 12 for day in days) or all(day.day == day.month for day in days):
        return
    typed = set()
    for cell in cells:
        if isinstance(cell, str) and (match := re.match(r"\d\d?[-/.] ?\d\d?[-/.] ?\d{2,4}", cell)):
            with suppress(ValueError):
                typed.add(parse_day(match[0], convention.order))
    as_saved, swapped = (
        sorted({*filter(None, typed), *each})
        for each in (days, {day.replace(month=day.day, day=day.month) for day in days})
    )
    is_likely = swapped[-1] - swapped[0] < as_saved[-1] - as_saved[0]
    day = min(day for day in days if day.day != day.month)
    other = day.replace(month=day.day, day=day.month)
    doubt = f"a date cell holds {day.day} {day:%B}, which may have been typed as {other.day} {other:%B}"
    if is_likely and (typed or reading.options.date_order):
        advice = "type the dates year first, or import the file that the spreadsheet opened"
        reading.refuse(
            table.grid.place, f"a spreadsheet seems to have swapped days and months: {doubt}; {advice}"
        )
    elif is_likely or reading.options.date_order:
        reading.warn(table.grid.place, f"date cells are taken as they are, in any date order: {doubt}")
