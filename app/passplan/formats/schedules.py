"""A schedule from a file: JSON or YAML, or one of our exports, perhaps after a spreadsheet has had it."""

from collections.abc import Callable
from typing import Any

from passplan.domain.plan.model import Plan
from passplan.formats.documents.parsing import parse_document
from passplan.formats.documents.xml_file import parse_xml, tag_of
from passplan.formats.exports.schedule_csv import COLUMNS, without_guards
from passplan.formats.imports import exported
from passplan.formats.imports.drafts import as_document
from passplan.formats.imports.names import Names, PlanNames
from passplan.formats.imports.resources import NO_RESOURCES
from passplan.formats.options import ImportOptions
from passplan.formats.plans import Warn, pass_on
from passplan.formats.reading import DEFAULT_LIMITS, File, Limits, Reading, quoted, refusal
from passplan.formats.tables import cells
from passplan.formats.tables.columns import Field, Layout, time_field
from passplan.formats.tables.delimited import find_separator, read_delimited
from passplan.formats.tables.grid import Grid, Row, word
from passplan.formats.tables.records import read_records
from passplan.formats.tables.sheets import is_workbook, read_sheets
from passplan.formats.tables.table import Record, table_of
from passplan.formats.text import decode

_ROWS = Layout(
    {
        "task": Field(cells.text, "id task_id"),
        "status": Field(cells.choice({True: "scheduled", False: "unscheduled cancelled canceled dropped"})),
        "satellite": Field(cells.text),
        "station": Field(cells.text),
        "antenna": Field(cells.text),
        "recorder": Field(cells.text),
        "start": time_field("aos"),
        "end": time_field("los stop"),
        "duration_s": Field(cells.text, is_incidental=True),
    },
    required=("task",),
    unused=" ".join(map(word, COLUMNS)),
)


def read_schedule(
    data: bytes,
    filename: str = "",
    plan: Plan | None = None,
    *,
    limits: Limits = DEFAULT_LIMITS,
    warn: Warn | None = None,
) -> object:
    """Its document. With the plan, ids that a spreadsheet changed, such as 00621 to 621, are restored."""
    file = File(filename, data)
    reading = Reading(ImportOptions(timezone="UTC"), limits, offers_options=False)  # Exports are in UTC.
    ids = _Ids(plan)
    if is_workbook(data):
        grids = [grid for grid in read_sheets(file, reading) if not grid.is_hidden]
    else:
        text = decode(file, reading)
        if _is_document(text):
            document = parse_document(text, filename, limits)
            rows = document.get("contacts") if isinstance(document, dict) else None
            for index, row in enumerate(rows if isinstance(rows, list) else ()):
                if isinstance(row, dict):
                    ids.warn_of_edits(row, f"contacts[{index}].{{}}".format, reading)
            pass_on(reading.warnings, warn)
            return document
        grids = _grids_in(text, filename, reading)
    contacts = _contacts_in(grids, ids, reading)
    if contacts is None:
        needed = "JSON or YAML with `contacts`, or a table with task, antenna, start and end columns"
        raise refusal(filename, f"is not a schedule, which is {needed}")
    reading.raise_faults()
    pass_on(reading.warnings, warn)
    return {"contacts": contacts}


def _is_document(text: str) -> bool:
    start = text.lstrip()[:1]
    if start == "<" or exported.is_calendar(text):
        return False
    return start in ("{", "[") or ("contacts" in text and find_separator(text, _is_header) is None)


def _grids_in(text: str, name: str, reading: Reading) -> list[Grid]:
    reading.limits.check_text(name, text)
    if exported.is_calendar(text):
        return [exported.contacts_grid(exported.calendar_rows(text, name), name, reading, as_tasks=False)]
    if text.lstrip().startswith("<"):
        root = parse_xml(text, name)
        is_ccsds = tag_of(root) == "simpleSchedule"
        return (
            [exported.contacts_grid(exported.ccsds_rows(root), name, reading, as_tasks=False)]
            if is_ccsds
            else []
        )
    separator = find_separator(text, _is_header)
    return [read_delimited(text, name, separator)] if separator else []


def _is_header(row: Row) -> bool:
    return {"task", "antenna", "start", "end"} <= _ROWS.keys_in(row)


class _Ids:
    def __init__(self, plan: Plan | None) -> None:
        names = PlanNames(plan or NO_RESOURCES)
        tasks = Names(task.id for task in plan.tasks) if plan else Names([])
        self._names = {
            "task": tasks,
            "satellite": names.satellites,
            "station": names.stations,
            "antenna": names.antennas,
            "recorder": names.recorders,
        }
        self._satellites = {task.id: task.satellite for task in plan.tasks} if plan else {}
        self._stations = {
            antenna.id: each.id for each in (plan or NO_RESOURCES).stations for antenna in each.antennas
        }

    def warn_of_edits(self, row: dict[str, Any], place_of: Callable[[str], str], reading: Reading) -> None:
        """A row's station and satellite follow from its antenna and task, so editing them does nothing."""
        for key, source, known in (
            ("station", "antenna", self._stations),
            ("satellite", "task", self._satellites),
        ):
            name = row.get(source)
            if isinstance(name, str) and name in known and row.get(key) not in (None, known[name]):
                truth = f"the {source} {name} is of {known[name]}, and that is what counts"
                reading.warn(
                    place_of(key),
                    f"says {quoted(row[key])}, but {truth}; to move the contact, change its {source}",
                )

    def of(self, values: dict[str, Any]) -> dict[str, str]:
        given = {key: values[key] for key in self._names if key in values}
        return {key: self._names[key].resolve(without_guards(text)) for key, text in given.items()}


def _contacts_in(grids: list[Grid], ids: _Ids, reading: Reading) -> list[dict[str, str]] | None:
    tables = [table_of(grid, _is_header) for grid in grids]
    if not any(tables):
        return None
    contacts = []
    for grid, table in zip(grids, tables, strict=True):
        if table is None:
            reading.warn(grid.place, "is ignored, since it has no schedule")
            continue
        for record in read_records(table, _ROWS, reading):
            if _is_contact(record, reading):
                row = ids.of(record.values)
                ids.warn_of_edits(row, record.place, reading)
                contacts.append(row | {edge: as_document(record.values[edge]) for edge in ("start", "end")})
    return contacts


def _is_contact(record: Record, reading: Reading) -> bool:
    values = record.values
    missing = [key for key in ("antenna", "start", "end") if key not in values]
    if values.get("status") is False:
        if (
            len(missing) < 3 and "duration_s" in values
        ):  # The export gave it a contact, so the status is the edit.
            reading.warn(
                record.place("status"), "says unscheduled, so the row's antenna and times are not used"
            )
        elif len(missing) < 3:
            reading.refuse(record.place("status"), "says unscheduled, but the row has an antenna or a time")
        return False
    if missing and (values.get("status") or len(missing) < 3):
        advice = "; to drop the contact, delete its row or set its status to unscheduled"
        reading.refuse(record.place(missing[0]), f"is empty{advice}")
    return not missing
