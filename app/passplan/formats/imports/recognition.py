"""What a file holds, judged by its content."""

import re
from dataclasses import dataclass, field

from passplan.domain.errors import InvalidInputError
from passplan.domain.plan.model import Plan
from passplan.formats.documents.parsing import parse_document
from passplan.formats.imports import gmat, stk
from passplan.formats.imports.names import PlanNames
from passplan.formats.imports.task_table import TASKS, is_task_header
from passplan.formats.imports.workbook import has_stations, read_resource_sheets, resource_sheet
from passplan.formats.reading import File, Reading, finding, quoted, refusal, within
from passplan.formats.tables.aligned import read_aligned
from passplan.formats.tables.delimited import find_separator, read_delimited
from passplan.formats.tables.grid import Grid, Row
from passplan.formats.tables.records import Table, table_of
from passplan.formats.tables.sheets import is_workbook, read_sheets
from passplan.formats.text import decode

_DOCUMENT = re.compile(
    r"\A\s*(\{|\[\s*[{\]])|^[ \t]*[\"']?(stations|satellites|tasks)[\"']? ?:(\s*$|\s*[\[&#])", re.M
)
_ELEMENTS = re.compile(r"^ *1 [\w ]{5}[UCS ] .*\n *2 |MEAN_MOTION", re.MULTILINE)


@dataclass
class Content:
    name: str
    plan: Plan | None = None  # A workbook's has no tasks: they are in its grids.
    grids: list[Grid] = field(default_factory=list)
    is_gmat: bool = False

    def tables(self, names: PlanNames, reading: Reading) -> list[Table]:
        tables = []
        for grid in self.grids:
            if self.is_gmat:
                tables += gmat.gmat_tables(grid, reading)
            elif not stk.has_stk_header(grid) and (table := table_of(grid, is_task_header)):
                tables.append(table)
            else:
                tables += stk.stk_tables(grid, lambda name: bool(names.stations.find(name)), reading)
        return tables


def recognise(file: File, reading: Reading) -> Content:
    if is_workbook(file.data):
        return read_workbook(file, reading)
    text = decode(file, reading)
    if _ELEMENTS.search(text[:10_000]):
        raise refusal(file.name, "holds orbital elements; give it to `passplan passes` or POST /v1/passes")
    if _DOCUMENT.search(text[:100_000]) or file.name.lower().endswith((".json", ".yaml", ".yml")):
        return Content(file.name, plan=_plan_of(_plan_document(text, file.name, reading), file.name, reading))
    reading.limits.check_text(file.name, text)
    spaced = text.replace("\xa0", " ")
    if gmat.is_gmat(spaced) or stk.is_stk_text(spaced):
        return Content(file.name, grids=[read_aligned(spaced, file.name)], is_gmat=gmat.is_gmat(spaced))
    if separator := find_separator(text, is_task_header):
        return Content(file.name, grids=[read_delimited(text, file.name, separator)])
    if separator := find_separator(text, _is_nearly_header):
        raise _no_header(read_delimited(text, file.name, separator))
    first_line = quoted(text.strip().partition("\n")[0])
    message = "is not a plan, a task table with start and end columns, or an STK or GMAT report"
    raise refusal(file.name, f"{message}; it begins {first_line}")


def read_resources(file: File | Plan, reading: Reading) -> Plan:
    """A plan whose tasks, and even satellites, may be left out. Faults in its tasks do not matter."""
    if isinstance(file, Plan):
        return file
    if is_workbook(file.data):
        grids = read_sheets(file, reading.limits)
        if not has_stations(grids):
            raise refusal(
                file.name, "has no Stations sheet; `passplan template` writes a workbook to start from"
            )
        return read_resource_sheets(grids, file.name, reading)
    document = _plan_document(decode(file, reading), file.name, reading)
    try:
        return _plan_of(document, file.name, reading)
    except InvalidInputError:
        return _plan_of(document | {"tasks": []}, file.name, reading)


def read_workbook(file: File, reading: Reading) -> Content:
    grids = [grid for grid in read_sheets(file, reading.limits) if grid.rows]
    content = Content(file.name)
    if has_stations(grids):
        content.plan = read_resource_sheets(grids, file.name, reading)
        grids = [grid for grid in grids if not resource_sheet(grid)]
    for grid in grids:
        if resource_sheet(grid) != "Outages" and table_of(grid, is_task_header):
            content.grids.append(grid)
        elif table_of(grid, _is_nearly_header) or (len(grids) == 1 and not content.plan):
            raise _no_header(grid)
        else:
            reading.warn(grid.place, "is ignored, since it has no task table")
    if not content.plan and not content.grids:
        raise refusal(file.name, "has no Stations sheet, and no task table with start and end columns")
    return content


def _plan_document(text: str, name: str, reading: Reading) -> dict[str, object]:
    document = parse_document(text, name, reading.limits)
    if not isinstance(document, dict):
        raise refusal(name, "is not a plan, which is a JSON or YAML object with `stations`, or a workbook")
    return document | {key: [] for key in ("satellites", "tasks") if document.get(key) is None}


def _plan_of(document: dict[str, object], name: str, reading: Reading) -> Plan:
    try:
        return reading.parse(document)
    except InvalidInputError as error:
        faults = (finding(within(name, each.path), each.message, each.value) for each in error.faults)
        raise InvalidInputError(faults) from None


def _is_nearly_header(row: Row) -> bool:
    keys = TASKS.keys_in(row)
    return len(keys) >= (2 if any(key.endswith(("start", "end")) for key in keys) else 3)


def _no_header(grid: Grid) -> InvalidInputError:
    row = next((row for row in grid.rows[:100] if _is_nearly_header(row)), grid.rows[0])
    titles = quoted(", ".join(map(str, row.filled)), 200)
    message = f"a task table needs both a `start` and an `end` column (or AOS and LOS), but has {titles}"
    return refusal(within(grid.place, f"row {row.number}"), message)
