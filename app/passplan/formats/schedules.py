"""A schedule from a file: JSON or YAML, or our CSV export after a spreadsheet has had it."""

from typing import Any

from passplan.domain.plan.model import Plan
from passplan.formats.documents.parsing import parse_document
from passplan.formats.exports.schedule_csv import COLUMNS, without_guards
from passplan.formats.imports.drafts import as_document
from passplan.formats.imports.names import Names, PlanNames
from passplan.formats.imports.recognition import NO_RESOURCES
from passplan.formats.options import ImportOptions
from passplan.formats.plans import Warn, pass_on
from passplan.formats.reading import DEFAULT_LIMITS, File, Limits, Reading, refusal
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
        "antenna": Field(cells.text),
        "recorder": Field(cells.text),
        "start": time_field("aos"),
        "end": time_field("los stop"),
        "duration_s": Field(cells.text, is_incidental=True),
    },
    required=("task",),
    unused=" ".join(map(word, COLUMNS)),
)
_NOT_READ_BACK = {"BEGIN:VCALENDAR": "a calendar", "<": "XML"}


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
    if is_workbook(data):
        grids = [grid for grid in read_sheets(file, reading) if not grid.is_hidden]
    else:
        text = decode(file, reading)
        for start, what in _NOT_READ_BACK.items():
            if text.lstrip().startswith(start):
                raise refusal(
                    filename, f"is {what}, which is not read back; give the schedule as JSON or CSV"
                )
        is_json = text.lstrip().startswith(("{", "["))
        separator = None if is_json else find_separator(text, _is_header)
        if is_json or (separator is None and "contacts" in text):
            pass_on(reading.warnings, warn)
            return parse_document(text, filename, limits)
        limits.check_text(filename, text)
        grids = [read_delimited(text, filename, separator)] if separator else []
    contacts = _contacts_in(grids, _Ids(plan), reading)
    if contacts is None:
        needed = "JSON or YAML with `contacts`, or a table with task, antenna, start and end columns"
        raise refusal(filename, f"is not a schedule, which is {needed}")
    reading.raise_faults()
    pass_on(reading.warnings, warn)
    return {"contacts": contacts}


def _is_header(row: Row) -> bool:
    return {"task", "antenna", "start", "end"} <= _ROWS.keys_in(row)


class _Ids:
    def __init__(self, plan: Plan | None) -> None:
        names = PlanNames(plan or NO_RESOURCES)
        tasks = Names(task.id for task in plan.tasks) if plan else Names([])
        self._names = {
            "task": tasks,
            "satellite": names.satellites,
            "antenna": names.antennas,
            "recorder": names.recorders,
        }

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
                contacts.append(
                    ids.of(record.values)
                    | {edge: as_document(record.values[edge]) for edge in ("start", "end")}
                )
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
