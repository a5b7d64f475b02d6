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
from passplan.formats.reading import File, Reading, finding, listed, quoted, refusal, within
from passplan.formats.tables.aligned import read_aligned
from passplan.formats.tables.delimited import find_separator, read_delimited
from passplan.formats.tables.grid import HEADER_CANDIDATES, Grid, Row
from passplan.formats.tables.json_records import records_grid, records_in
from passplan.formats.tables.sheets import is_workbook, read_sheets
from passplan.formats.tables.table import Table, header_candidates, table_of
from passplan.formats.text import decode

_DOCUMENT = re.compile(
    r"\A\s*(\{|\[\s*[{\]])|^[ \t]*[\"']?(stations|satellites|tasks)[\"']? ?:(\s*$|\s*[\[&#])", re.M
)
_ELEMENTS = re.compile(r"^ *1 [\w ]{5}[UCS ] .*\n *2 |MEAN_MOTION|SEMI_MAJOR_AXIS", re.MULTILINE)
_EMBEDDED_TLE = re.compile(r"1 [\w ]{5}[UCS ] [ -~]{8} \d\d[ \d]{3}\.\d{8}")

NO_RESOURCES = Plan(stations=[], satellites=[], tasks=[])


@dataclass
class Content:
    name: str
    plan: Plan | None = None  # A workbook's has no tasks: they are in its grids.
    grids: list[Grid] = field(default_factory=list)
    is_gmat: bool = False
    had_acquisitions: bool = False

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
    try:
        return _recognise_text(text, file.name, reading)
    except InvalidInputError:
        # Only now, since a list of observations may carry the elements that it was made from.
        if _ELEMENTS.search(text[:10_000]) or _EMBEDDED_TLE.search(text[:10_000]):
            raise refusal(file.name, "holds orbital elements; give it to `POST /v1/passes`") from None
        raise


def _recognise_text(text: str, name: str, reading: Reading) -> Content:
    if _DOCUMENT.search(text[:100_000]) or name.lower().endswith((".json", ".yaml", ".yml")):
        document = parse_document(text, name, reading.limits)
        is_plan = isinstance(document, dict) and not document.keys().isdisjoint(Plan.model_fields)
        records = None if is_plan else records_in(document)
        if records and is_task_header((grid := records_grid(records, name, reading.limits)).rows[0]):
            return Content(name, grids=[grid])
        return Content(name, plan=_plan_of(_plan_document(document, name), name, reading))
    reading.limits.check_text(name, text)
    spaced = text.replace("\xa0", " ")
    if gmat.is_gmat(spaced) or stk.is_stk_text(spaced):
        return Content(name, grids=[read_aligned(spaced, name)], is_gmat=gmat.is_gmat(spaced))
    if separator := find_separator(text, is_task_header):
        return Content(name, grids=[read_delimited(text, name, separator)])
    if separator := find_separator(text, _is_nearly_header):
        raise _no_header(read_delimited(text, name, separator))
    first_line = quoted(text.strip().partition("\n")[0])
    message = "is not a plan, a task table with start and end columns, or an STK or GMAT report of passes"
    raise refusal(name, f"{message}; it begins {first_line}")


def read_resources(file: File | Plan, reading: Reading) -> Plan:
    """A plan whose tasks, and even satellites, may be left out. Faults in its tasks do not matter."""
    if isinstance(file, Plan):
        return file
    if is_workbook(file.data):
        grids = read_sheets(file, reading)
        if not has_stations(grids):
            raise refusal(
                file.name, "has no Stations sheet; `GET /v1/template` gives a workbook to start from"
            )
        return read_resource_sheets(grids, file.name, reading)
    document = _plan_document(parse_document(decode(file, reading), file.name, reading.limits), file.name)
    try:
        return _plan_of(document, file.name, reading)
    except InvalidInputError:
        if not isinstance(satellites := document["satellites"], list):
            raise
    # A goal may name a satellite that is yet to be added. The plan that is made from these is checked again.
    listed_ids = [row.get("id") for row in satellites if isinstance(row, dict)]
    awaited = [{"id": name} for name in _named_by_goals(document) if name not in listed_ids]
    plan = _plan_of(document | {"tasks": [], "satellites": satellites + awaited}, file.name, reading)
    return plan.model_copy(update={"satellites": plan.satellites[: len(satellites)]})


def _named_by_goals(document: dict[str, object]) -> list[str]:
    goals = document.get("goals")
    rows = [goal for goal in goals if isinstance(goal, dict)] if isinstance(goals, list) else []
    lists = [goal.get("satellites") for goal in rows]
    return sorted(
        {
            name
            for names in lists
            if isinstance(names, list)
            for name in names
            if name and isinstance(name, str)
        }
    )


def read_workbook(file: File, reading: Reading) -> Content:
    grids = read_sheets(file, reading)
    content = Content(file.name)
    if has_stations(grids):
        content.plan = read_resource_sheets(grids, file.name, reading)
        grids = [grid for grid in grids if not resource_sheet(grid)]
    for grid in grids:
        if grid.is_hidden:
            reading.warn(grid.place, f"is hidden, so it is left out, with {_first_cells(grid)}")
    headers = [(grid, *_best_header(grid)) for grid in grids if not grid.is_hidden]
    stated = {key for key in TASKS.required if getattr(reading.options, key)}
    has_whole_table = any(is_tasks and {*TASKS.required} <= keys | stated for _, is_tasks, keys in headers)
    for grid, is_tasks, keys in headers:
        # A sheet that lacks columns is a mistake if it is meant for tasks, and is otherwise of no concern.
        is_meant = {*TASKS.required} <= keys | stated or not has_whole_table
        if is_tasks and is_meant and resource_sheet(grid) != "Outages":
            content.grids.append(grid)
        elif (
            is_meant
            and not resource_sheet(grid)
            and (_has_window_edge(keys) or (len(grids) == 1 and not content.plan))
        ):
            raise _no_header(grid)
        else:
            reading.warn(grid.place, "is ignored, since it has no task table")
    if not content.plan and not content.grids:
        raise refusal(
            file.name, "has no Stations sheet, and no visible task table with start and end columns"
        )
    return content


def _best_header(grid: Grid) -> tuple[bool, set[str]]:
    """Whether the sheet has a task table's header, and the fields of that or of what comes near to one."""
    header = next(filter(is_task_header, header_candidates(grid)), None)
    row = header or next(filter(_is_nearly_header, grid.rows[:HEADER_CANDIDATES]), None)
    return header is not None, TASKS.keys_in(row) if row else set()


def _first_cells(grid: Grid) -> str:
    return listed([quoted(row.filled[0], 30) for row in grid.rows[:21]])


def _plan_document(document: object, name: str) -> dict[str, object]:
    if not isinstance(document, dict):
        records = records_in(document)
        what = (
            f"a list of records with {listed([quoted(key, 30) for key in records[0]])}"
            if records
            else "a document"
        )
        needed = "a plan is an object with `stations`, and a list of tasks needs `start` and `end`"
        raise refusal(name, f"is {what}, and not a plan; {needed}")
    if "contacts" in document and "tasks" not in document:
        raise refusal(name, "is a schedule, and a plan is needed here")
    return document | {key: [] for key in ("satellites", "tasks") if document.get(key) is None}


def _plan_of(document: dict[str, object], name: str, reading: Reading) -> Plan:
    try:
        return reading.parse(document)
    except InvalidInputError as error:
        faults = (finding(within(name, each.path), each.message, each.value) for each in error.faults)
        raise InvalidInputError(faults) from None


def _has_window_edge(keys: set[str]) -> bool:
    return any(key.endswith(("start", "end")) for key in keys)


def _is_nearly_header(row: Row) -> bool:
    keys = TASKS.keys_in(row)
    return len(keys) >= (2 if _has_window_edge(keys) else 3)


def _no_header(grid: Grid) -> InvalidInputError:
    row = next(filter(_is_nearly_header, grid.rows[:HEADER_CANDIDATES]), grid.rows[0])
    titles = quoted(", ".join(map(str, row.filled)), 200)
    message = f"a task table needs both a `start` and an `end` column (or AOS and LOS), but has {titles}"
    return refusal(within(grid.place, f"row {row.number}"), message)
