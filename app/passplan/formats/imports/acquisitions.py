"""A table of acquisitions, added to the storage of the resources' satellites."""

from collections import defaultdict
from collections.abc import Sequence

from passplan.domain.errors import InvalidInputError
from passplan.domain.plan.model import Plan, Satellite
from passplan.domain.plan.storage import Acquisition
from passplan.domain.shapes import parse_as
from passplan.formats.imports.drafts import as_document, place_in
from passplan.formats.imports.names import Names
from passplan.formats.imports.recognition import Content
from passplan.formats.imports.sheet_layouts import SHEETS
from passplan.formats.imports.task_table import TASKS
from passplan.formats.reading import Reading, quoted
from passplan.formats.tables.grid import Row
from passplan.formats.tables.records import read_records
from passplan.formats.tables.table import Record, table_of

_LAYOUT = SHEETS["Acquisitions"]


def take_acquisitions(contents: Sequence[Content], resources: Plan, reading: Reading) -> Plan:
    """Takes such tables out of the contents. With no storage in the resources, a table is one of tasks."""
    if not any(satellite.storage for satellite in resources.satellites):
        return resources
    records: list[Record] = []
    for content in contents:
        for grid in list(content.grids):
            if table := table_of(grid, lambda row: _is_header(row, reading)):
                records += read_records(table, _LAYOUT, reading)
                content.grids.remove(grid)
                content.had_acquisitions = True
    names, added = (
        Names(each.id for each in resources.satellites if each.storage),
        defaultdict[str, list[Acquisition]](list),
    )
    for record in records:
        if name := names.find(record.values["satellite"]):
            added[name] += _acquisition(record, reading)
        else:
            message = f"the resources give {quoted(record.values['satellite'])} no storage"
            reading.refuse(record.place("satellite"), message, record.values["satellite"])
    return resources.model_copy(
        update={"satellites": [_with(each, added[each.id]) for each in resources.satellites]}
    )


def _is_header(row: Row, reading: Reading) -> bool:
    as_tasks = TASKS.keys_in(row)
    is_of_tasks = "station" in as_tasks or (reading.options.station and "channel_rates_mbps" in as_tasks)
    return not is_of_tasks and set(_LAYOUT.required) <= _LAYOUT.keys_in(row)


def _acquisition(record: Record, reading: Reading) -> list[Acquisition]:
    try:
        return [
            parse_as(Acquisition, {key: as_document(record.values[key]) for key in Acquisition.model_fields})
        ]
    except InvalidInputError as error:
        for fault in error.faults:
            reading.refuse(place_in(record, fault.path), fault.message, fault.value)
        return []


def _with(satellite: Satellite, new: list[Acquisition]) -> Satellite:
    """One that it already has is not added again, so that a table can be imported twice."""
    if not satellite.storage:
        return satellite
    known = set(satellite.storage.acquisitions)
    acquisitions = [*satellite.storage.acquisitions, *(each for each in new if each not in known)]
    return satellite.model_copy(
        update={"storage": satellite.storage.model_copy(update={"acquisitions": acquisitions})}
    )
