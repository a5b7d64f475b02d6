"""What a file holds, judged by its content."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from passplan.domain.errors import InvalidInputError
from passplan.domain.plan.model import Plan
from passplan.formats.bands import with_bands_alike
from passplan.formats.documents.parsing import parse_document
from passplan.formats.documents.xml_file import parse_xml, tag_of
from passplan.formats.imports import exported, gmat, gpredict, sites, stk
from passplan.formats.imports.names import PlanNames
from passplan.formats.imports.resource_tables import (
    has_stations,
    is_header,
    is_look_up_list,
    read_resource_sheets,
    records_of,
    resource_sheet,
    sheet_by_titles,
)
from passplan.formats.imports.resources import NO_RESOURCES, Records, awaited_satellites, with_records
from passplan.formats.imports.sheet_layouts import SHEETS
from passplan.formats.imports.task_table import TASKS, is_task_header
from passplan.formats.reading import File, Reading, finding, listed, quoted, refusal, within
from passplan.formats.tables.aligned import read_aligned
from passplan.formats.tables.delimited import find_separator, read_delimited
from passplan.formats.tables.grid import HEADER_CANDIDATES, Grid, Row
from passplan.formats.tables.json_records import records_grid, records_in
from passplan.formats.tables.retitling import Retitling
from passplan.formats.tables.sheets import is_workbook, read_sheets
from passplan.formats.tables.table import Table, header_candidates, table_of
from passplan.formats.text import decode

_DOCUMENT = re.compile(
    r"\A\s*(\{|\[\s*[{\]])|^[ \t]*[\"']?(stations|satellites|tasks)[\"']? ?:(\s*$|\s*[\[&#])", re.M
)
_XML = re.compile(r"\s*<(\?xml|(\w+:)?(kml|simpleSchedule))", re.IGNORECASE)
_ELEMENTS = re.compile(
    r"^ *1 [\w ]{5}[UCS ] .*\n *2 |MEAN_MOTION|SEMI_MAJOR_AXIS|CCSDS_OEM_VERS|BEGIN Ephemeris", re.MULTILINE
)
_EMBEDDED_TLE = re.compile(r"1 [\w ]{5}[UCS ] [ -~]{8} \d\d[ \d]{3}\.\d{8}")

_ANY_FILE = "a plan, a task table with start and end columns, a list of stations or a report of passes"
_LAYOUTS = (TASKS, *(SHEETS[name] for name in ("Stations", "Outages", "Masks", "Acquisitions")))


@dataclass
class Content:
    name: str
    plan: Plan | None = None  # A workbook's has no tasks: they are in its grids.
    grids: list[Grid] = field(default_factory=list)
    is_gmat: bool = False
    had_resources: bool = False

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


def recognise_all(files: Sequence[File], reading: Reading) -> list[Content]:
    contents, titles = [], Retitling(_LAYOUTS, reading)
    for file in files:
        with reading.going_on():
            contents.append(_recognise(file, titles, _ANY_FILE, reading))
    if len(contents) == len(files):
        titles.refuse_unused()
    return contents


def take_resource_tables(contents: Sequence[Content], resources: Plan, reading: Reading) -> Records:
    """Takes the tables that are not of tasks out of the contents."""
    has_storage = any(satellite.storage for satellite in resources.satellites)
    records: Records = {}
    for content in contents:
        for grid in list(content.grids):
            is_report = content.is_gmat or stk.has_stk_header(grid)
            if sheet := not is_report and sheet_by_titles(grid, has_storage, reading):
                faults_before, rows = len(reading.faults), records_of(grid, SHEETS[sheet], reading)
                if not rows and len(reading.faults) == faults_before:
                    reading.warn(grid.place, f"lists no {sheet.lower()}")
                records.setdefault(sheet, []).extend(rows)
                content.grids.remove(grid)
                content.had_resources = True
    return records


def read_resource_tables(file: File, instead: str, reading: Reading) -> Records:
    """Of a file that must hold nothing else. `instead` is what else the caller takes, for a refusal."""
    expected = f"{instead}, or a table of stations, masks, outages or acquisitions"
    content = _recognise(file, Retitling((), reading), expected, reading)
    records = take_resource_tables([content], NO_RESOURCES, reading)
    reading.raise_faults()
    if content.plan or content.grids or not records:
        found = "a plan" if content.plan else "a table of tasks"
        raise refusal(file.name, f"is {found}, and not {expected}")
    return records


def _recognise(file: File, titles: Retitling, expected: str, reading: Reading) -> Content:
    if is_workbook(file.data):
        return read_workbook(file, reading, titles.grid)
    text = decode(file, reading)
    try:
        content = _recognise_text(text, file.name, lambda row: is_header(titles.row(row)), expected, reading)
        content.grids = list(map(titles.grid, content.grids))
        return content
    except InvalidInputError:
        # Only now, since a list of observations may carry the elements that it was made from.
        if _ELEMENTS.search(text[:10_000]) or _EMBEDDED_TLE.search(text[:10_000]):
            raise refusal(file.name, "holds orbits; give it to `POST /v1/passes`") from None
        raise


def _recognise_text(
    text: str, name: str, is_known: Callable[[Row], bool], expected: str, reading: Reading
) -> Content:
    if _is_document(text, name):
        document = plan_document_in(text, name, reading)
        if sites.is_geojson(document):
            return Content(name, grids=[sites.geojson_grid(document, name, reading)])
        is_plan = isinstance(document, dict) and not document.keys().isdisjoint(Plan.model_fields)
        records = None if is_plan and not _lists_sites(document) else records_in(document)
        if records and is_known((grid := records_grid(records, name, reading.limits)).rows[0]):
            return Content(name, grids=[grid])
        return Content(name, plan=_plan_of(_plan_document(document, name), name, reading))
    reading.limits.check_text(name, text)
    if grids := _grids_of_a_program(text, name, reading):
        return Content(name, grids=grids)
    spaced = text.replace("\xa0", " ")
    if gmat.is_gmat(spaced) or stk.is_stk_text(spaced):
        return Content(name, grids=[read_aligned(spaced, name)], is_gmat=gmat.is_gmat(spaced))
    if separator := find_separator(text, is_known):
        return Content(name, grids=[read_delimited(text, name, separator)])
    if separator := find_separator(text, _is_nearly_header):
        raise _no_header(read_delimited(text, name, separator))
    first_line = quoted(text.strip().partition("\n")[0])
    raise refusal(name, f"is not {expected}; it begins {first_line}")


def _is_document(text: str, name: str) -> bool:
    return bool(_DOCUMENT.search(text[:100_000])) or name.lower().endswith((".json", ".yaml", ".yml"))


def plan_document_in(text: str, name: str, reading: Reading) -> Any:
    """JSON is taken as it stands, since programs write it."""
    document = parse_document(text, name, reading.limits)
    is_json = text[:1000].lstrip().startswith("{") and not name.lower().endswith((".yaml", ".yml"))
    return document if is_json else with_bands_alike(document, reading)


def _lists_sites(document: dict[str, Any]) -> bool:
    """Whether its `stations` are another program's records, which lack the antennas that a plan's have."""
    stations = document.get("stations")
    is_alone = isinstance(stations, list) and document.keys() & Plan.model_fields.keys() == {"stations"}
    return is_alone and all(
        isinstance(each, dict) and "antennas" not in each for each in document["stations"]
    )


def _grids_of_a_program(text: str, name: str, reading: Reading) -> list[Grid]:
    """Empty if the text is in none of these formats."""
    if exported.is_calendar(text):
        return [exported.contacts_grid(exported.calendar_rows(text, name), name, reading, as_tasks=True)]
    if _XML.match(text):
        root = parse_xml(text, name)
        if tag_of(root) == "kml":
            return [sites.kml_grid(root, name, reading)]
        if tag_of(root) == "simpleSchedule":
            return [exported.contacts_grid(exported.ccsds_rows(root), name, reading, as_tasks=True)]
        raise refusal(
            name, f"is XML with the root {quoted(tag_of(root))}; KML and CCSDS Simple Schedules are read"
        )
    if sites.is_qth(text):
        return [sites.qth_grid(text, name, reading)]
    if sites.is_aem(text):
        return [sites.aem_grid(text, name)]
    return gpredict.gpredict_grids(text, name) if gpredict.is_gpredict(text) else []


def read_resources(file: File | Plan, reading: Reading) -> Plan:
    """A list of stations; or a plan whose tasks, and even satellites, may be missing or wrong."""
    if isinstance(file, Plan):
        return file
    if is_workbook(file.data):
        grids = read_sheets(file, reading)
        if has_stations(grids):
            return read_resource_sheets(grids, file.name, reading)
        if not any(sheet_by_titles(grid, False, reading) == "Stations" for grid in grids):
            raise refusal(
                file.name, "has no Stations sheet; `GET /v1/template` gives a workbook to start from"
            )
    elif (plan := _resources_in_document(file, reading)) is not None:
        return plan
    return with_records(NO_RESOURCES, read_resource_tables(file, "a plan", reading), file.name, reading)


def _resources_in_document(file: File, reading: Reading) -> Plan | None:
    """None if the file is a table, in JSON or not."""
    own = replace(reading, warnings=[])  # A table is decoded again.
    text = decode(file, own)
    if not _is_document(text, file.name):
        return None
    document = plan_document_in(text, file.name, own)
    is_table = _lists_sites(document) if isinstance(document, dict) else isinstance(document, list)
    records = records_in(document) if is_table else None
    if sites.is_geojson(document) or (
        records and is_header(records_grid(records, "", reading.limits).rows[0])
    ):
        return None
    reading.warnings += own.warnings
    document = _plan_document(document, file.name)
    try:
        return _plan_of(document, file.name, reading)
    except InvalidInputError:
        if not isinstance(satellites := document["satellites"], list):
            raise
    plan = _plan_of(
        document | {"tasks": [], "satellites": satellites + awaited_satellites(document)}, file.name, reading
    )
    return plan.model_copy(update={"satellites": plan.satellites[: len(satellites)]})


def read_workbook(
    file: File, reading: Reading, retitled: Callable[[Grid], Grid] = lambda grid: grid
) -> Content:
    grids = list(map(retitled, read_sheets(file, reading)))
    content = Content(file.name)
    # Where the stations may be assumed, a list of their names alone would only be in the way.
    if has_stations(grids) and not (reading.offers_options and len(grids) > 1 and is_look_up_list(grids)):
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
        is_alone = not has_whole_table and not content.plan
        if (is_tasks and is_meant and resource_sheet(grid) != "Outages") or (
            is_alone and any(map(is_header, header_candidates(grid)))
        ):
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
