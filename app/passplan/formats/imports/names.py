"""Matching the names that people type to the ids of a plan."""

from collections import Counter
from collections.abc import Iterable

from passplan.domain.plan.model import Plan, catalogue_number
from passplan.formats.tables.grid import plain


class Names:
    """Letter case, spaces, STK's underscores and the spelling of a catalogue number make no difference."""

    def __init__(self, ids: Iterable[str]) -> None:
        self._found = {each: each for each in ids}
        spellings = Counter(loose(each) for each in self._found)
        self._by_spelling = {loose(each): each for each in self._found if spellings[loose(each)] == 1}

    def find(self, name: str) -> str | None:
        if name not in self._found and (match := self._by_spelling.get(loose(name))):
            self._found[name] = match
        return self._found.get(name)

    def resolve(self, name: str) -> str:
        """Its id, or the name itself for the plan's checks to refuse."""
        return self.find(name) or name

    def add(self, name: str) -> None:
        self._found[name] = name
        self._by_spelling.setdefault(loose(name), name)

    def find_or_add(self, name: str) -> str:
        if not self.find(name):
            self.add(name)
        return self.resolve(name)

    def add_alias(self, alias: str, name: str) -> None:
        self._by_spelling.setdefault(loose(alias), name)


class PlanNames:
    def __init__(self, plan: Plan) -> None:
        self.stations = Names(station.id for station in plan.stations)
        self.antennas = Names(device.id for station in plan.stations for device in station.antennas)
        self.has_antennas = any(station.antennas for station in plan.stations)
        self.recorders = Names(device.id for station in plan.stations for device in station.recorders)
        self.satellites = Names(satellite.id for satellite in plan.satellites)
        for satellite in plan.satellites:
            if satellite.norad_id is not None:
                self.satellites.add_alias(str(satellite.norad_id), satellite.id)

    def has(self, field: str, name: str) -> bool:
        names = {"satellite": self.satellites, "station": self.stations}.get(field)
        return bool(names and names.find(name))


def loose(name: str) -> str:
    spelled = " ".join(plain(name).replace("_", " ").split())
    return str(catalogue_number(spelled))
