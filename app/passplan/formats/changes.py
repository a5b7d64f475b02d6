"""A list of changes from a file: JSON or YAML, or a table of stations, masks, outages or acquisitions."""

import re
from collections.abc import Callable
from typing import Any

from passplan.domain.derive.changes import PlanChanges
from passplan.domain.errors import InvalidInputError
from passplan.domain.occupancy.outages import owners_of
from passplan.domain.plan.model import Plan
from passplan.formats.documents.parsing import parse_document
from passplan.formats.imports.recognition import read_resource_tables
from passplan.formats.imports.resources import with_records
from passplan.formats.imports.sites import is_geojson
from passplan.formats.plans import Warn, pass_on
from passplan.formats.reading import DEFAULT_LIMITS, File, Limits, Reading
from passplan.formats.tables.sheets import is_workbook
from passplan.formats.text import decode

_FIELDS = "|".join([*PlanChanges.model_fields, "note", "revert_to"])
_DOCUMENT = re.compile(rf"\A\s*\{{|^[ \t]*[\"']?({_FIELDS})[\"']? ?:", re.MULTILINE)


def read_changes(
    data: bytes,
    filename: str,
    resources: Callable[[], Plan],
    *,
    limits: Limits = DEFAULT_LIMITS,
    warn: Warn | None = None,
) -> object:
    """Their document. `resources` is called only for a table, which is told by how it makes them differ."""
    file, reading = File(filename, data), Reading(limits=limits, offers_options=False)
    text = "" if is_workbook(data) else decode(file, reading)
    if _DOCUMENT.search(text[:100_000]) and not is_geojson(
        document := parse_document(text, filename, limits)
    ):
        pass_on(reading.warnings, warn)
        return document
    reading.warnings.clear()  # The file is decoded again.
    try:
        records = read_resource_tables(file, "changes in JSON or YAML", reading)
    except InvalidInputError:
        if mapping := _mapping_in(text, filename, limits):  # Its keys are misspelled.
            return mapping
        raise
    before = resources()
    after = with_records(before, records, filename, reading)
    pass_on(reading.warnings, warn)
    return {field: rows for field, rows in _differences(before, after).items() if rows}


def _mapping_in(text: str, name: str, limits: Limits) -> object:
    try:
        document = parse_document(text, name, limits)
    except InvalidInputError:
        return None
    return document if isinstance(document, dict) and not is_geojson(document) else None


def _differences(before: Plan, after: Plan) -> dict[str, list[dict[str, Any]]]:
    """Tables only add outages and acquisitions, so the new ones are those after the old."""
    changes: dict[str, list[dict[str, Any]]] = {"set_stations": [], "add_outages": [], "add_acquisitions": []}
    no_outages: Any = {key: {"__all__": {"outages"}} for key in ("antennas", "recorders")} | {"outages": True}
    stations = {station.id: station for station in before.stations}
    for station in after.stations:
        old = stations.get(station.id)
        document = station.model_dump(mode="json", exclude=no_outages, exclude_defaults=True)
        if old is None or document != old.model_dump(mode="json", exclude=no_outages, exclude_defaults=True):
            changes["set_stations"].append(document)
    counts = {owner: len(part.outages) for _, owner, part in owners_of(before)}
    for _, owner, part in owners_of(after):
        for outage in part.outages[counts.get(owner, 0) :]:
            changes["add_outages"].append({owner.kind: owner.id, **outage.model_dump(exclude_none=True)})
    for earlier, satellite in zip(before.satellites, after.satellites, strict=True):
        if earlier.storage and satellite.storage:
            for each in satellite.storage.acquisitions[len(earlier.storage.acquisitions) :]:
                changes["add_acquisitions"].append(
                    {"satellite": satellite.id, **each.model_dump(mode="json")}
                )
    return changes
