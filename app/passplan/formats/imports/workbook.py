"""A whole plan as one workbook: the sheets of stations, devices, satellites and goals."""

import re
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

from passplan.domain.errors import InvalidInputError
from passplan.domain.plan.model import Plan
from passplan.formats.imports.drafts import as_document, place_in
from passplan.formats.imports.names import Names
from passplan.formats.imports.sheet_layouts import HISTORY_PARTS, SHEETS, STATION_PARTS
from passplan.formats.reading import Reading, quoted
from passplan.formats.tables.columns import (
    Layout,
)
from passplan.formats.tables.grid import Grid, word
from passplan.formats.tables.records import read_records
from passplan.formats.tables.table import Record, header_candidates, table_of

_CHINESE_NAMES = {"地面站": "Stations", "天线": "Antennas", "记录器": "Recorders", "卫星": "Satellites"}
_SHEET_NAMES = _CHINESE_NAMES | {word(name): sheet for sheet in SHEETS for name in (sheet, sheet[:-1])}
_PATH_STEP = re.compile(r"\w+(\[\d+\])?")


def resource_sheet(grid: Grid) -> str | None:
    """Which of `SHEETS` this is, by its name."""
    return _SHEET_NAMES.get(word(grid.sheet or ""))


def has_stations(grids: list[Grid]) -> bool:
    return any(resource_sheet(grid) == "Stations" for grid in grids)


def read_resource_sheets(grids: list[Grid], name: str, reading: Reading) -> Plan:
    """A plan with no tasks."""
    own = replace(reading, faults=[])
    records: dict[str, list[Record]] = {sheet: [] for sheet in SHEETS}
    for grid in grids:
        if (sheet := resource_sheet(grid)) and grid.rows:
            records[sheet] += _records(grid, SHEETS[sheet], own)
    own.raise_faults()  # With a station's row unread, each of its devices would be a fault too.
    document = _Document(records, own)
    try:
        plan = reading.parse(document.content)
    except InvalidInputError as error:
        for fault in error.faults:
            own.refuse(document.place(fault.path) or f"{name}, {fault.path}", fault.message, fault.value)
    own.raise_faults()
    return plan


def _records(grid: Grid, layout: Layout, reading: Reading) -> list[Record]:
    most = max(len(layout.keys_in(row)) for row in header_candidates(grid))
    table = table_of(grid, lambda row: len(layout.keys_in(row)) >= max(most, 1))
    if table is None:
        reading.refuse(grid.place, f"has no header; its columns are {', '.join(layout.fields)}")
        return []
    return read_records(table, layout, reading)


class _Part(NamedTuple):
    path: str
    fields: dict[str, Any]


class _Document:
    """Nests the sheets' rows as a plan has them, and remembers which row became which part."""

    def __init__(self, records: dict[str, list[Record]], reading: Reading) -> None:
        self.content: dict[str, Any] = {"stations": [], "satellites": [], "tasks": []}
        self._reading = reading
        self._origins: dict[str, Record] = {}
        self._parts: dict[str, dict[str, _Part]] = {}
        self._names: dict[str, Names] = {}
        self._index(
            "station", [self._add(_Part("", self.content), "stations", r) for r in records["Stations"]]
        )
        for sheet, key in STATION_PARTS.items():
            parts = self._add_to("station", key, records[sheet])
            if sheet != "Masks":
                self._index(key.removesuffix("s"), parts)
        for station in self.content["stations"]:
            station.setdefault("antennas", [])
        for record in records["Outages"]:
            self._add_outage(record)
        self._index("satellite", [self._add_satellite(record) for record in records["Satellites"]])
        self._add_acquisitions(records["Acquisitions"])
        for record in records["Rules"]:
            self._set_rules(record)
        for record in records["Goals"]:
            _nest(self._add(_Part("", self.content), "goals", record).fields, "wants", "limits")
        for sheet, key in HISTORY_PARTS.items():
            for record in records[sheet]:
                row = self._add(_Part("history", self.content.setdefault("history", {})), key, record).fields
                if "station" in record.values:
                    row["station"] = record.values["station"]

    def place(self, path: str) -> str | None:
        for step in reversed(list(_PATH_STEP.finditer(path))):
            if record := self._origins.get(path[: step.end()]):
                return place_in(record, path[step.end() :])
        return None

    def _add(self, owner: _Part, key: str, record: Record) -> _Part:
        siblings = owner.fields.setdefault(key, [])
        path = f"{owner.path}.{key}[{len(siblings)}]".removeprefix(".")
        values = record.values.items()
        siblings.append({k: as_document(v) for k, v in values if k not in ("station", "antenna", "recorder")})
        self._origins[path] = record
        return _Part(path, siblings[-1])

    def _index(self, kind: str, parts: list[_Part]) -> None:
        self._parts[kind] = {part.fields["id"]: part for part in parts}
        self._names[kind] = Names(self._parts[kind])

    def _add_to(self, kind: str, key: str, records: list[Record]) -> list[_Part]:
        parts = []
        for record in records:
            name = record.values[kind]
            if owner := self._names[kind].find(name):
                parts.append(self._add(self._parts[kind][owner], key, record))
            else:
                self._reading.refuse(record.place(kind), f"the workbook has no {kind} {quoted(name)}", name)
        return parts

    def _add_outage(self, record: Record) -> None:
        kinds = [kind for kind in ("antenna", "recorder") if kind in record.values]
        if not kinds:
            self._reading.refuse(record.place(), "names no antenna and no recorder")
        for kind in kinds:
            self._add_to(kind, "outages", [record])

    def _add_acquisitions(self, records: list[Record]) -> None:
        for record in records:
            name = record.values["satellite"]
            owner = self._parts["satellite"].get(self._names["satellite"].resolve(name))
            if owner and "storage" in owner.fields:
                storage = _Part(f"{owner.path}.storage", owner.fields["storage"])
                del self._add(storage, "acquisitions", record).fields["satellite"]
            else:
                message = f"the Satellites sheet gives {quoted(name)} no storage_capacity_gbit"
                self._reading.refuse(record.place("satellite"), message, name)

    def _add_satellite(self, record: Record) -> _Part:
        part = self._add(_Part("", self.content), "satellites", record)
        satellite = part.fields
        _nest(satellite, "passes", "storage")
        for kind in ("antenna", "recorder"):
            if ranks := satellite.get(f"{kind}_ranks"):
                satellite[f"{kind}_ranks"] = {self._names[kind].resolve(k): rank for k, rank in ranks.items()}
        return part

    def _set_rules(self, record: Record) -> None:
        if "rules" in self.content:
            self._reading.refuse(record.place(), "is a second row of rules; the sheet has one")
        self.content["rules"] = dict(record.values)
        self.content["name"] = self.content["rules"].pop("name", None)
        for name in ("since", "wants_until"):
            if time := self.content["rules"].pop(f"history_{name}", None):
                self.content.setdefault("history", {})[name] = as_document(time)
        self._origins["rules"] = record


def _nest(fields: dict[str, Any], *parts: str) -> None:
    """Moves `wants_share` to `share` inside `wants`, and so on."""
    for part, key in product(parts, list(fields)):
        if key.startswith(f"{part}_"):
            fields.setdefault(part, {})[key.removeprefix(f"{part}_")] = fields.pop(key)
