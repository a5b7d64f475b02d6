"""A schedule in the format that its receiver wants, whole or in part."""

from collections.abc import Callable, Sequence
from pathlib import PurePath
from typing import Literal, NamedTuple

from passplan.domain.errors import InvalidInputError
from passplan.domain.plan.model import Plan, Task
from passplan.domain.schedule.model import Contact, Schedule, Withdrawn
from passplan.formats.exports.ccsds import Header, write_ccsds
from passplan.formats.exports.schedule_csv import write_csv
from passplan.formats.reading import finding, quoted, refusal

ExportFormat = Literal["json", "csv", "ics", "ccsds"]


class Export(NamedTuple):
    media_type: str
    extension: str
    write: Callable[[Schedule, Plan, Header], bytes]


class Filters(NamedTuple):
    """The ids to keep. None of a kind means all of that kind."""

    stations: Sequence[str] = ()
    antennas: Sequence[str] = ()
    satellites: Sequence[str] = ()


NO_FILTERS = Filters()
DEFAULT_HEADER = Header()


def _write_json(schedule: Schedule, plan: Plan, header: Header) -> bytes:
    return schedule.model_dump_json(indent=1).encode() + b"\n"


def _write_ics(schedule: Schedule, plan: Plan, header: Header) -> bytes:
    from passplan.formats.exports.ics import write_ics  # Its library is slow to import.

    return write_ics(schedule, plan, header)


EXPORTS: dict[ExportFormat, Export] = {
    "json": Export("application/json", ".json", _write_json),
    "csv": Export("text/csv; charset=utf-8", ".csv", write_csv),
    "ics": Export("text/calendar; charset=utf-8", ".ics", _write_ics),
    "ccsds": Export("application/xml", ".xml", write_ccsds),
}


def export_format_of(filename: str) -> ExportFormat:
    for name, export in EXPORTS.items():
        if PurePath(filename).suffix.lower() == export.extension:
            return name
    extensions = ", ".join(export.extension for export in EXPORTS.values())
    raise refusal(filename, f"the extension picks the format, and must be one of {extensions}")


def export_schedule(
    schedule: Schedule,
    plan: Plan,
    format: ExportFormat = "json",
    filters: Filters = NO_FILTERS,
    header: Header = DEFAULT_HEADER,
) -> bytes:
    return EXPORTS[format].write(filtered(schedule, plan, filters), plan, header)


def filtered(schedule: Schedule, plan: Plan, filters: Filters) -> Schedule:
    if any(filters):
        check_filters(filters, plan)
        tasks = {task.id: task for task in plan.tasks}
        contacts = [contact for contact in schedule.contacts if _keeps_contact(filters, contact)]
        unscheduled = [left for left in schedule.unscheduled if _keeps_unscheduled(filters, tasks[left.task])]
        if lineage := schedule.lineage:
            withdrawn = [old for old in lineage.withdrawn if _keeps_contact(filters, old)]
            lineage = lineage.model_copy(update={"withdrawn": withdrawn})
        schedule = schedule.model_copy(
            update={"contacts": contacts, "unscheduled": unscheduled, "lineage": lineage}
        )
    return schedule


def check_filters(filters: Filters, plan: Plan) -> None:
    """Refuses a mistyped id, which would otherwise look like a day with no contacts."""
    known = {
        "station": {station.id for station in plan.stations},
        "antenna": {antenna.id for station in plan.stations for antenna in station.antennas},
        "satellite": {satellite.id for satellite in plan.satellites},
    }
    faults = [
        finding(kind, f"the plan has no {kind} {quoted(wanted)}", wanted)
        for kind, ids in zip(known, filters, strict=True)
        for wanted in ids
        if wanted not in known[kind]
    ]
    if faults:
        raise InvalidInputError(faults)


def _keeps(wanted: Sequence[str], found: str) -> bool:
    return not wanted or found in wanted


def _keeps_contact(filters: Filters, contact: Contact | Withdrawn) -> bool:
    return (
        _keeps(filters.stations, contact.station)
        and _keeps(filters.antennas, contact.antenna)
        and _keeps(filters.satellites, contact.satellite)
    )


def _keeps_unscheduled(filters: Filters, task: Task) -> bool:
    return (
        not filters.antennas
        and _keeps(filters.satellites, task.satellite)
        and any(_keeps(filters.stations, option.station) for option in task.alternatives)
    )
