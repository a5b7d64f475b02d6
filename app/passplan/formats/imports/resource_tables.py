"""Which tables hold resources: a workbook's sheets by their names, and other tables by their titles."""

import re
from dataclasses import replace
from pathlib import PurePath

from passplan.domain.plan.model import Plan
from passplan.formats.imports.resources import NO_RESOURCES, Records, with_records
from passplan.formats.imports.sheet_layouts import SHEETS
from passplan.formats.imports.task_table import TASKS, is_task_header
from passplan.formats.reading import Reading
from passplan.formats.tables.columns import Layout
from passplan.formats.tables.grid import HEADER_CANDIDATES, Grid, Row, word
from passplan.formats.tables.records import read_records
from passplan.formats.tables.table import Record, header_candidates, table_of

_CHINESE_NAMES = {"地面站": "Stations", "天线": "Antennas", "记录器": "Recorders", "卫星": "Satellites"}
_SHEET_NAMES = _CHINESE_NAMES | {word(name): sheet for sheet in SHEETS for name in (sheet, sheet[:-1])}
_OF_OUTAGES = re.compile("outage|maintenance|downtime|unavailab|blackout", re.IGNORECASE)


def resource_sheet(grid: Grid) -> str | None:
    """Which of `SHEETS` this is, by its name."""
    return _SHEET_NAMES.get(word(grid.sheet or ""))


def has_stations(grids: list[Grid]) -> bool:
    return any(resource_sheet(grid) == "Stations" for grid in grids)


def is_look_up_list(grids: list[Grid]) -> bool:
    """Whether the Stations sheet only lists names, as for a drop-down menu."""
    if any(resource_sheet(grid) in ("Antennas", "Recorders", "Goals", "Rules") for grid in grids):
        return False
    rows = [row for grid in grids if resource_sheet(grid) == "Stations" for row in grid.rows]
    return all(SHEETS["Stations"].keys_in(row) <= {"id"} for row in rows[:HEADER_CANDIDATES])


def read_resource_sheets(grids: list[Grid], name: str, reading: Reading) -> Plan:
    """A plan with no tasks."""
    own = replace(reading, faults=[])
    records: Records = {}
    for grid in grids:
        if sheet := resource_sheet(grid):
            records.setdefault(sheet, []).extend(records_of(grid, SHEETS[sheet], own))
    own.raise_faults()  # With a station's row unread, each of its devices would be a fault too.
    return with_records(NO_RESOURCES, records, name, reading)


def records_of(grid: Grid, layout: Layout, reading: Reading) -> list[Record]:
    most = max(len(layout.keys_in(row)) for row in header_candidates(grid))
    table = table_of(grid, lambda row: len(layout.keys_in(row)) >= max(most, 1))
    if table is None:
        reading.refuse(grid.place, f"has no header; its columns are {', '.join(layout.fields)}")
        return []
    return read_records(table, layout, reading)


def is_header(row: Row) -> bool:
    """Of any table that is read."""
    is_timed = is_task_header(row) or _is_of_acquisitions(row) or _has_outage_columns(row)
    return is_timed or _untimed_sheet(row) is not None


def sheet_by_titles(grid: Grid, has_storage: bool, reading: Reading) -> str | None:
    """Which of `SHEETS` the table is like. None for a table of tasks."""
    header = next(filter(is_header, header_candidates(grid)), None)
    if header is None:
        return None
    if _is_of_acquisitions(header) and (has_storage or not reading.options.station):
        if reading.options.station:
            advice = "if its rows are passes, title its rate column channel_rates_mbps"
            reading.warn(grid.place, f"is read as acquisitions; {advice}")
        return "Acquisitions"
    if _is_of_outages(header, grid, reading):
        if reading.options.satellite and "satellite" not in SHEETS["Outages"].keys_in(header):
            reading.warn(grid.place, "is read as outages; if its rows are passes, add a satellite column")
        return "Outages"
    return None if is_task_header(header) else _untimed_sheet(header)


def _untimed_sheet(row: Row) -> str | None:
    if {"id", "latitude_deg", "longitude_deg"} <= SHEETS["Stations"].keys_in(row):
        return "Stations"
    if {"azimuth_deg", "elevation_deg"} <= SHEETS["Masks"].keys_in(row) and not _has_time(row):
        return "Masks"
    return None


def _has_time(row: Row) -> bool:
    """As a list of pointing angles has."""
    return any(word(str(title)).startswith(("time", "utc", "date", "epoch")) for title in row.cells)


def _is_of_acquisitions(row: Row) -> bool:
    keys = SHEETS["Acquisitions"].keys_in(row)
    has_amount = not keys.isdisjoint(("end", "length")) and not keys.isdisjoint(("rate_mbps", "size_gbit"))
    return {"satellite", "start"} <= keys and has_amount and "station" not in TASKS.keys_in(row)


def _has_outage_columns(row: Row) -> bool:
    keys = SHEETS["Outages"].keys_in(row)
    has_device = not keys.isdisjoint(("antenna", "recorder", "station"))
    return {"start", "end"} <= keys and has_device and "satellite" not in TASKS.keys_in(row)


def _is_of_outages(row: Row, grid: Grid, reading: Reading) -> bool:
    """Passes that lack their satellite must not be taken for outages, so outages have to say so."""
    keys, options = SHEETS["Outages"].keys_in(row), reading.options
    has_reason = any(word(str(title)) in ("reason", "cause", "原因") for title in row.cells)
    is_named_so = _OF_OUTAGES.search(grid.sheet or PurePath(grid.place).name)
    if {"satellite", "start", "end"} <= keys:  # With a place as well, it has all that passes have.
        has_place = options.station or not keys.isdisjoint(("antenna", "recorder", "station"))
        signs = [has_reason, is_named_so, not keys.isdisjoint(("every_s", "whole_station"))]
        return sum(map(bool, signs)) >= (2 if has_place else 1)
    if not _has_outage_columns(row):
        return False
    could_be_passes = reading.offers_options and ("station" in keys or options.station or options.satellite)
    return bool(has_reason or is_named_so or not could_be_passes or not is_task_header(row))
