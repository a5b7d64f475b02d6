"""Rows of stations, devices, satellites, goals and outages, put into a plan's resources."""

import re
from collections import defaultdict
from dataclasses import replace
from itertools import product
from pathlib import PurePath
from typing import Any, NamedTuple

from passplan.domain.errors import InvalidInputError
from passplan.domain.plan.model import Plan
from passplan.domain.validation.plans import dump_plan
from passplan.formats.bands import with_bands_alike
from passplan.formats.imports.drafts import as_document, place_in
from passplan.formats.imports.names import Names
from passplan.formats.imports.sheet_layouts import HISTORY_PARTS, STATION_PARTS
from passplan.formats.imports.sheet_rows import acquisition_in, antennas_in, period_in
from passplan.formats.imports.spells import without_reissued
from passplan.formats.reading import Reading, listed, quoted
from passplan.formats.tables import cells
from passplan.formats.tables.table import Record

Fields = dict[str, Any]
Records = dict[str, list[Record]]  # By the name of a sheet. One that the files lack has no entry.

NO_RESOURCES = Plan(stations=[], satellites=[], tasks=[])
_PATH_STEP = re.compile(r"\w+(\[\d+\])?")
_OWNERS = ("station", "antenna", "recorder")
# By their columns. A column `until` is another title for `end`.
_OUTAGE_FIELDS = {
    "start": "start",
    "end": "end",
    "reason": "reason",
    "every_s": "every_s",
    "repeat_until": "until",
}


def with_records(base: Plan, records: Records, name: str, reading: Reading) -> Plan:
    """The base's tasks are kept as they are. `name` is for the faults that no row is to blame for."""
    own = replace(reading, faults=[])
    bare = dump_plan(base.model_copy(update={"tasks": []}))
    awaited = awaited_satellites(bare)
    document = _Document(bare, defaultdict(list, records), "Antennas" in records, own)
    content = with_bands_alike(document.content, own)
    try:
        plan = reading.parse(content | {"satellites": content["satellites"] + awaited})
    except InvalidInputError as error:
        for fault in error.faults:
            own.refuse(document.place(fault.path) or f"{name}, {fault.path}", fault.message, fault.value)
    own.raise_faults()
    return plan.model_copy(
        update={"satellites": plan.satellites[: len(content["satellites"])], "tasks": base.tasks}
    )


def awaited_satellites(document: Fields) -> list[Fields]:
    """A goal may name a satellite that is yet to be added. The plan that is made at last is checked again."""

    def rows(key: str) -> list[Fields]:
        found = document.get(key)
        return [row for row in found if isinstance(row, dict)] if isinstance(found, list) else []

    lists = [goal["satellites"] for goal in rows("goals") if isinstance(goal.get("satellites"), list)]
    named = {name for names in lists for name in names if name and isinstance(name, str)}
    known = [satellite.get("id") for satellite in rows("satellites")]
    return [{"id": name} for name in sorted(named) if name not in known]


class _Part(NamedTuple):
    path: str
    fields: Fields

    def parts(self, key: str) -> list["_Part"]:
        rows = enumerate(self.fields.get(key, []))
        return [_Part(f"{self.path}.{key}[{index}]".removeprefix("."), row) for index, row in rows]


class _Document:
    """Nests the rows as a plan has them, and remembers which row became which part."""

    def __init__(self, content: Fields, records: Records, lists_antennas: bool, reading: Reading) -> None:
        self.content = content
        self._root, self._reading = _Part("", content), reading
        self._origins: dict[str, Record] = {}
        self._parts: dict[str, dict[str, _Part]] = {}
        self._names: dict[str, Names] = {}
        self._add_stations(records["Stations"], lists_antennas)
        for sheet in ("Antennas", "Recorders"):
            key = STATION_PARTS[sheet]
            for record in records[sheet]:
                if station := self._find("station", record):
                    self._add(station, key, record)
            self._index(
                key.removesuffix("s"),
                [part for each in self._root.parts("stations") for part in each.parts(key)],
            )
        self._set_masks(records["Masks"])
        for record in records["Satellites"]:
            self._add_satellite(record)
        self._index("satellite", self._root.parts("satellites"))
        self._add_outages(records["Outages"])
        self._add_acquisitions(records["Acquisitions"])
        for record in records["Rules"]:
            self._set_rules(record)
        self._add_goals(records["Goals"])
        for sheet, key in HISTORY_PARTS.items():
            for record in records[sheet]:
                self._add(_Part("history", content.setdefault("history", {})), key, record, record.values)
        for record in records["Predicted"]:
            self._add(self._root, "predicted", record)

    def place(self, path: str) -> str | None:
        for step in reversed(list(_PATH_STEP.finditer(path))):
            if record := self._origins.get(path[: step.end()]):
                return place_in(record, path[step.end() :])
        return None

    def _add(self, owner: _Part, key: str, record: Record, values: Fields | None = None) -> _Part:
        if values is None:
            values = {name: value for name, value in record.values.items() if name not in _OWNERS}
        siblings = owner.fields.setdefault(key, [])
        path = f"{owner.path}.{key}[{len(siblings)}]".removeprefix(".")
        siblings.append({name: as_document(value) for name, value in values.items()})
        self._origins[path] = record
        return _Part(path, siblings[-1])

    def _index(self, kind: str, parts: list[_Part]) -> None:
        self._parts[kind] = {part.fields["id"]: part for part in parts}
        self._names[kind] = Names(self._parts[kind])

    def _find(self, kind: str, record: Record, name: str | None = None) -> _Part | None:
        name = name or record.values[kind]
        if found := self._names[kind].find(name):
            return self._parts[kind][found]
        whose = "the workbook has" if record.table.grid.sheet else "the resources have"
        self._reading.refuse(record.place(kind), f"{whose} no {kind} {quoted(name)}", name)
        return None

    def _add_stations(self, records: list[Record], lists_antennas: bool) -> None:
        """A station that the plan has already keeps its devices, and gets the row's site."""
        self._index("station", self._root.parts("stations"))
        assumed = []
        for record in records:
            site = {name: value for name, value in record.values.items() if name not in ("antennas", "bands")}
            if "provider_json" in site:  # A column `provider` is often only a company's name.
                site["provider"] = site.pop("provider_json")
            known = self._parts["station"].get(self._names["station"].resolve(site["id"]))
            if known:
                known.fields.update(site | {"id": known.fields["id"]})
                self._origins[known.path] = record
            else:
                antennas = [] if lists_antennas else antennas_in(record, self._reading)
                self._add(self._root, "stations", record, site | {"antennas": antennas})
            if known or lists_antennas:
                for key in record.values.keys() & {"antennas", "bands"}:
                    self._reading.warn(
                        record.place(key), "is ignored, as the station's antennas are listed elsewhere"
                    )
            elif "antennas" not in record.values:
                assumed.append(site["id"])
        if assumed:
            self._reading.warn(
                records[0].table.grid.place, f"lists no antennas, so one is assumed at {listed(assumed)}"
            )
        self._index("station", self._root.parts("stations"))

    def _set_masks(self, records: list[Record]) -> None:
        """Each takes the place of the mask that its station had."""
        sources: dict[str, str] = {}
        for record in records:
            station, place = self._station_of_mask(record), record.table.grid.place
            if station is None:
                continue
            if station.path not in sources and station.fields.pop("horizon_mask", None):
                self._reading.warn(place, f"replaces the mask that {station.fields['id']} had")
            if sources.setdefault(station.path, place) != place:
                self._reading.refuse(
                    place, f"is a second mask for {station.fields['id']}, after {sources[station.path]}"
                )
            else:
                self._add(station, "horizon_mask", record)

    def _station_of_mask(self, record: Record) -> _Part | None:
        if "station" in record.values:
            return self._find("station", record)
        if "station" in record.table.columns:
            self._reading.refuse(record.place("station"), "is empty")
            return None
        place, stations = record.table.grid.place, self._parts["station"]
        only = next(iter(stations)) if len(stations) == 1 else None
        if name := self._reading.options.station or self._names["station"].find(PurePath(place).stem) or only:
            return self._find("station", record, name)
        self._reading.refuse(
            place, f"names no station; name the file after its station{self._reading.or_set('station')}"
        )
        return None

    def _add_outages(self, records: list[Record]) -> None:
        wanted: defaultdict[str, list[tuple[Record, Fields]]] = defaultdict(list)
        owners = {}
        for record in records:
            values = record.values
            outage = {name: as_document(values[key]) for key, name in _OUTAGE_FIELDS.items() if key in values}
            for owner in self._owners_out(record):
                owners[owner.path] = owner
                wanted[owner.path].append((record, outage))
        for path, owner in owners.items():
            self._add_spells(owner, "outages", wanted[path])

    def _owners_out(self, record: Record) -> list[_Part]:
        named = [kind for kind in ("satellite", *_OWNERS) if kind in record.values]
        if not named:
            self._reading.refuse(record.place(), "names no antenna, recorder, station or satellite")
        elif record.values.get("whole_station") and named != ["station"]:
            self._reading.refuse(record.place("whole_station"), "needs a row that names only a station")
        elif "satellite" in named and named[1:]:
            message = f"is in a row that also names its {named[1]}; a satellite is out at every station"
            self._reading.refuse(record.place("satellite"), message)
        elif "satellite" in named or record.values.get("whole_station"):
            return list(filter(None, [self._find(named[0], record)]))
        else:
            return self._devices_out(record)
        return []

    def _devices_out(self, record: Record) -> list[_Part]:
        """A row with only a station is of each of its antennas."""
        station = self._find("station", record) if "station" in record.values else None
        found = []
        for kind in ("antenna", "recorder"):
            if typed := record.values.get(kind):
                names = [typed] if self._names[kind].find(typed) else cells.ids(typed)
                found += [self._find(kind, record, name) for name in names]
        devices = list(filter(None, found))
        for device in devices:
            if station and not device.path.startswith(f"{station.path}."):
                self._reading.refuse(record.place("station"), f"has no device {quoted(device.fields['id'])}")
        return station.parts("antennas") if station and not found else devices

    def _add_acquisitions(self, records: list[Record]) -> None:
        wanted: defaultdict[str, list[tuple[Record, Fields]]] = defaultdict(list)
        for record in records:
            name = record.values["satellite"]
            owner = self._parts["satellite"].get(self._names["satellite"].resolve(name))
            if owner is None or "storage" not in owner.fields:
                message = f"{quoted(name)} has no storage, which an acquisition needs; give it a capacity"
                self._reading.refuse(record.place("satellite"), message, name)
            elif acquisition := acquisition_in(record, self._reading):
                wanted[owner.fields["id"]].append((record, acquisition))
        for name, own in wanted.items():
            owner = self._parts["satellite"][name]
            self._add_spells(_Part(f"{owner.path}.storage", owner.fields["storage"]), "acquisitions", own)

    def _add_spells(self, owner: _Part, key: str, wanted: list[tuple[Record, Fields]]) -> None:
        owner.fields[key], new = without_reissued(owner.fields.get(key, []), wanted, key, self._reading)
        for record, values in new:
            self._add(owner, key, record, values)

    def _add_satellite(self, record: Record) -> None:
        satellite = self._add(self._root, "satellites", record).fields
        _nest(satellite, "passes", "storage", "transmitter")
        for kind in ("antenna", "recorder"):
            if ranks := satellite.get(f"{kind}_ranks"):
                satellite[f"{kind}_ranks"] = {self._names[kind].resolve(k): rank for k, rank in ranks.items()}

    def _add_goals(self, records: list[Record]) -> None:
        missions = Names({each.get("mission") or each["id"] for each in self.content["satellites"]})
        names = {
            "satellites": self._names["satellite"],
            "stations": self._names["station"],
            "missions": missions,
        }
        for record in records:
            goal = self._add(self._root, "goals", record).fields
            for key in names.keys() & goal.keys():
                goal[key] = list(map(names[key].resolve, goal[key]))
            if every_s := period_in(record, self._reading):
                goal["every_s"] = every_s
            _nest(goal, "wants", "limits")

    def _set_rules(self, record: Record) -> None:
        if "rules" in self._origins:
            self._reading.refuse(record.place(), "is a second row of rules; the sheet has one")
        self.content["rules"] = dict(record.values)
        self.content["name"] = self.content["rules"].pop("name", None)
        for name in ("since", "wants_until"):
            if time := self.content["rules"].pop(f"history_{name}", None):
                self.content.setdefault("history", {})[name] = as_document(time)
        self._origins["rules"] = record


def _nest(fields: Fields, *parts: str) -> None:
    """Moves `wants_share` to `share` inside `wants`, and so on."""
    for part, key in product(parts, list(fields)):
        if key.startswith(f"{part}_"):
            fields.setdefault(part, {})[key.removeprefix(f"{part}_")] = fields.pop(key)
