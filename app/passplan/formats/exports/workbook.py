"""A plan as a workbook that reads back to the same plan, and the template."""

import io
import json
from collections.abc import Iterator
from datetime import datetime
from typing import Any, get_args

from openpyxl import Workbook
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.worksheet import Worksheet

from passplan.domain.plan.model import Plan
from passplan.domain.score.levels import Objective
from passplan.domain.validation.plans import dump_plan, parse_plan
from passplan.formats.exports.activities import printable
from passplan.formats.imports.sheet_layouts import HISTORY_PARTS, SHEETS, STATION_PARTS
from passplan.formats.imports.task_table import TASKS
from passplan.formats.tables import cells
from passplan.formats.tables.cells import NO_DEVICES
from passplan.formats.tables.columns import Layout

# Other ways to say what the written columns say.
_ONLY_READ = {
    TASKS: {"kind", "date", "start", "end", "length", "status", "cancelled", "contact_id"},
    SHEETS["Stations"]: {"antennas", "bands"},
    SHEETS["Acquisitions"]: {"length", "size_gbit"},
}
_CHOICES = {
    **dict.fromkeys(("priority", "passes_priority"), "urgent,important,normal"),
    "passes_kind": "downlink,ttc,combined",
    "capability": "downlink,ttc,both",
    "objective": ",".join(get_args(Objective)),
    "each": "satellite,mission,together",
    **dict.fromkeys(
        ("imaging", "exclusive", "requested", "paced", "confirms", "pin", "whole_station"), "yes,no"
    ),
}
# A spreadsheet would make a date of the id `MAR-1`, one number of `450,450`, and five hours of `5:00`.
_TYPED_AS_TEXT = (
    cells.text,
    cells.ids,
    cells.bands,
    cells.rates,
    cells.ranks,
    cells.seconds,
    cells.duration_readings,
)
_TIME_FORMAT = "yyyy-mm-dd hh:mm:ss"

Fields = dict[str, Any]


def write_workbook(plan: Plan) -> bytes:
    rows = _rows_by_sheet(dump_plan(plan))
    workbook = Workbook()
    workbook.remove(workbook.worksheets[0])
    for name, layout in {"Tasks": TASKS, **SHEETS}.items():
        if name not in (*HISTORY_PARTS, "Predicted") or rows[name]:
            _fill(workbook.create_sheet(name), layout, rows[name])
    out = io.BytesIO()
    workbook.save(out)
    return out.getvalue()


def template() -> bytes:
    """A small plan to type over. It has no goals, which would change what a typed plan means."""

    def window(start: str, end: str) -> Fields:
        return {"start": f"2026-04-28T{start}Z", "end": f"2026-04-28T{end}Z"}

    station = {
        "id": "NORTH",
        "latitude_deg": 67.9,
        "longitude_deg": 21.1,
        "altitude_m": 400,
        "horizon_mask": [{"azimuth_deg": 0, "elevation_deg": 9}, {"azimuth_deg": 180, "elevation_deg": 3}],
        "antennas": [
            {"id": "A1", "outages": [window("06:00:00", "08:00:00") | {"reason": "Maintenance"}]},
            {"id": "A2", "capability": "downlink"},
        ],
        "recorders": [{"id": "R1", "channels": 4, "channel_rate_mbps": 600, "total_rate_mbps": 2000}],
    }
    satellites = [
        {
            "id": "EO-1",
            "imaging": True,
            "channel_rates_mbps": [450, 450],
            "antenna_ranks": {"A1": 2, "A2": 1},
        },
        {"id": "EO-2", "channel_rates_mbps": [300]},
    ]
    first, second = window("02:10:30", "02:19:00"), window("02:14:00", "02:23:30")
    options = [{"station": "NORTH", "ttc": window(f"0{hour}:45:00", f"0{hour}:55:00")} for hour in (3, 5)]
    tasks = [
        {"id": "T1", "satellite": "EO-1", "station": "NORTH", "downlink": first},
        {"id": "T2", "satellite": "EO-2", "station": "NORTH", "priority": "urgent"}
        | {"downlink": second, "ttc": second},
        {"id": "T3", "satellite": "EO-1", "duration_s": 300, "options": options},
    ]
    rules = {"antenna_switch_s": 240, "recorder_switch_s": 60}
    document = {"name": "My plan", "rules": rules, "stations": [station], "satellites": satellites}
    return write_workbook(parse_plan(document | {"tasks": tasks}))


def _rows_by_sheet(document: Fields) -> dict[str, list[Fields]]:
    rows = {
        "Tasks": [row for task in document["tasks"] for row in _task_rows(task)],
        "Stations": [_station_row(each) for each in document["stations"]],
        "Satellites": [_flat(each, "passes", "storage", "transmitter") for each in document["satellites"]],
        "Acquisitions": [
            each | {"satellite": satellite["id"]}
            for satellite in document["satellites"]
            for each in satellite.get("storage", {}).get("acquisitions", [])
        ],
        "Goals": [_flat(goal, "wants", "limits") for goal in document.get("goals", [])],
        **{sheet: document.get("history", {}).get(key, []) for sheet, key in HISTORY_PARTS.items()},
        "Predicted": document.get("predicted", []),
        "Rules": [_flat(document, "history") | document.get("rules", {})],
    }
    for sheet, key in STATION_PARTS.items():
        stations = document["stations"]
        rows[sheet] = [
            part | {"station": station["id"]} for station in stations for part in station.get(key, [])
        ]
    rows["Outages"] = [
        outage
        | {kind: owner["id"], "whole_station": kind == "station" or None, "repeat_until": outage.get("until")}
        for kind in ("antenna", "recorder", "station", "satellite")
        for owner in rows[f"{kind.title()}s"]
        for outage in owner.get("outages", [])
    ]
    return rows


def _station_row(station: Fields) -> Fields:
    return station | {"provider_json": json.dumps(station["provider"])} if "provider" in station else station


def _task_rows(task: Fields) -> Iterator[Fields]:
    for number, option in enumerate(task.get("options", [{}])):
        row = _flat(task | option | {"option": number if option else None}, "downlink", "ttc", "pin")
        yield row | {"pin": "pin" in task or None}


def _flat(row: Fields, *keys: str) -> Fields:
    return row | {f"{key}_{name}": value for key in keys for name, value in row.get(key, {}).items()}


def _fill(sheet: Worksheet, layout: Layout, rows: list[Fields]) -> None:
    keys = [key for key in layout.fields if key not in _ONLY_READ.get(layout, ())]
    sheet.freeze_panes = "B2"
    for number, key in enumerate(keys, 1):
        is_time, letter = layout.fields[key].parse is None, get_column_letter(number)
        title = f"{key} (UTC)" if is_time else key
        sheet.cell(1, number, title).font = Font(bold=True)
        number_format = (
            _TIME_FORMAT if is_time else "@" if layout.fields[key].parse in _TYPED_AS_TEXT else "General"
        )
        values = [_cell_value(row.get(key), is_time) for row in rows]
        for row_number, value in enumerate(values, 2):
            if value is not None:
                cell = sheet.cell(row_number, number, value)
                cell.number_format = number_format
                if isinstance(value, str):
                    cell.data_type = "s"  # An id such as `=1+1` is no formula.
        column = sheet.column_dimensions[letter]
        column.number_format = number_format
        column.width = min(50, 3 + max(len(str(value)) for value in (title, "-" * 19 * is_time, *values)))
        if key in _CHOICES:
            sheet.add_data_validation(
                DataValidation(
                    "list", f'"{_CHOICES[key]}"', allow_blank=True, sqref=f"{letter}2:{letter}100000"
                )
            )


def _cell_value(value: Any, is_time: bool) -> Any:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return datetime.fromisoformat(value).replace(tzinfo=None) if is_time else printable(value)
    if isinstance(value, dict):
        return _cell_value([f"{device}={rank}" for device, rank in value.items()] or [NO_DEVICES], False)
    if (
        isinstance(value, list)
        and len(value) == 1
        and isinstance(value[0], float)
        and (value[0] >= 10_000 or value[0] % 1)
    ):
        return f"{value[0]};".replace(".0;", ";")  # The semicolon shows that it is one rate.
    if isinstance(value, list):
        return printable(
            "; ".join(each if isinstance(each, str) else str(each).removesuffix(".0") for each in value)
        )
    return value
