"""Faults in how a plan's parts refer to, or contradict, each other.

These checks read the raw document and pass over whatever has the wrong shape, so that one answer can list
their findings together with the faults of shape.
"""

from collections.abc import Iterator
from contextlib import suppress
from difflib import get_close_matches
from typing import Any

from passplan.domain.errors import MOST_FAULTS, Fault, InvalidInputError, Location, fault, shown
from passplan.domain.plan.model import MOST_ARRAYED
from passplan.domain.times import parse_time

Row = dict[str, Any]

_OPTION_FIELDS = ("station", "downlink", "ttc", "antennas", "array", "peak_elevation_deg", "peak_at")
_SUGGESTIONS = 20  # Each compares an id with every known one.


def reference_faults(document: object) -> list[Fault]:
    faults: list[Fault] = []
    if isinstance(document, dict):
        with suppress(InvalidInputError):  # There are more than can be listed.
            _Checker(document, faults)
    return faults


def _rows(parent: Row, key: str, at: Location = ()) -> Iterator[tuple[Location, Row]]:
    rows = parent.get(key)
    if isinstance(rows, list):
        yield from (((*at, key, index), row) for index, row in enumerate(rows) if isinstance(row, dict))


def _named(row: Row, key: str) -> str | None:
    name = row.get(key)
    return name if isinstance(name, str) and name else None


class _Checker:
    def __init__(self, document: Row, faults: list[Fault]) -> None:
        self.faults = faults
        self._known: dict[str, dict[str, Row]] = {
            kind: {} for kind in ("station", "antenna", "recorder", "satellite", "mission", "task", "goal")
        }
        # With a whole list missing, calling every reference to it unknown would bury the real fault.
        self._unreadable = set()
        if not isinstance(document.get("stations"), list):
            self._unreadable |= {"station", "antenna", "recorder"}
        if not isinstance(document.get("satellites"), list):
            self._unreadable |= {"satellite", "mission"}
        self._antenna_station: dict[str | None, str | None] = {}
        for at, station in _rows(document, "stations"):
            self._check_station(at, station)
        for at, satellite in _rows(document, "satellites"):
            self._check_satellite(at, satellite)
        for at, task in _rows(document, "tasks"):
            self._check_task(at, task)
        for at, goal in _rows(document, "goals"):
            self._check_goal(at, goal)

    def _refuse(self, at: Location, value: object, message: str) -> None:
        self.faults.append(fault(at, value, message))
        if len(self.faults) > MOST_FAULTS:
            raise InvalidInputError(self.faults)

    def _declare(self, kind: str, at: Location, row: Row) -> None:
        name = _named(row, "id")
        if name in self._known[kind]:
            self._refuse((*at, "id"), name, f"another {kind} has this id")
        elif name:
            self._known[kind][name] = row

    def _look_up(self, kind: str, name: object, *at: str | int) -> Row | None:
        if not isinstance(name, str) or not name or kind in self._unreadable:
            return None
        known = self._known[kind]
        if name not in known:
            self._refuse(at, name, f"the plan has no {kind} with this id{self._suggestion(name, known)}")
        return known.get(name)

    def _suggestion(self, name: str, known: dict[str, Row]) -> str:
        affordable = len(self.faults) < _SUGGESTIONS and len(known) <= 1000 and len(name) <= 50
        close = get_close_matches(name, known, n=1, cutoff=0.75) if affordable else []
        return f"; did you mean {close[0]!r}?" if close else ""

    def _check_station(self, at: Location, station: Row) -> None:
        self._declare("station", at, station)
        for place, antenna in _rows(station, "antennas", at):
            self._declare("antenna", place, antenna)
            self._antenna_station.setdefault(_named(antenna, "id"), _named(station, "id"))
        for place, recorder in _rows(station, "recorders", at):
            self._declare("recorder", place, recorder)
        for given, missing in (("latitude_deg", "longitude_deg"), ("longitude_deg", "latitude_deg")):
            if station.get(given) is not None and station.get(missing) is None:
                self._refuse((*at, missing), None, f"this field is required beside {given}")

    def _check_satellite(self, at: Location, satellite: Row) -> None:
        self._declare("satellite", at, satellite)
        if mission := _named(satellite, "mission") or _named(satellite, "id"):
            self._known["mission"][mission] = satellite
        for kind in ("antenna", "recorder"):
            ranks = satellite.get(f"{kind}_ranks")
            for name, rank in ranks.items() if isinstance(ranks, dict) else ():
                if name == "":
                    self._refuse((*at, f"{kind}_ranks"), name, "an id must not be empty")
                elif rank is not None:
                    self._look_up(kind, name, *at, f"{kind}_ranks", name)

    def _check_goal(self, at: Location, goal: Row) -> None:
        self._declare("goal", at, goal)
        for kind in ("satellite", "mission", "station"):
            names = goal.get(f"{kind}s")
            for index, name in enumerate(names) if isinstance(names, list) else ():
                self._look_up(kind, name, *at, f"{kind}s", index)

    def _check_task(self, at: Location, task: Row) -> None:
        self._declare("task", at, task)
        satellite = self._look_up("satellite", task.get("satellite"), *at, "satellite")
        if task.get("options") is None:
            options = [(at, task)]
            if task.get("station") is None:
                self._refuse((*at, "station"), None, "this field is required, unless the task has options")
        else:
            options = list(_rows(task, "options", at))
            for field in _OPTION_FIELDS:
                if task.get(field) is not None:
                    self._refuse(
                        (*at, field), task[field], "not allowed beside options: put it in each option"
                    )
        for place, option in options:
            station = self._check_option(place, option)
            needs_rates = (
                satellite and station and (station.get("recorders") or satellite.get("storage") is not None)
            )
            if satellite and station and needs_rates and option.get("downlink") is not None:
                self._check_rates(at, task, satellite, station)
        if "duration_s" in task or "min_duration_s" in task:
            self._check_durations(at, task, [option for _, option in options])
        if "max_parts" in task or "min_part_s" in task:
            self._check_parts(at, task)
        if isinstance(pin := task.get("pin"), dict):
            self._check_pin((*at, "pin"), pin)

    def _check_option(self, at: Location, option: Row) -> Row | None:
        station = self._look_up("station", option.get("station"), *at, "station")
        if option.get("downlink") is None and option.get("ttc") is None:
            self._refuse(at, None, "needs a downlink window, a ttc window or both")
        antennas = option.get("antennas")
        for index, name in enumerate(antennas) if isinstance(antennas, list) else ():
            known = self._look_up("antenna", name, *at, "antennas", index)
            if known and station and self._antenna_station[name] != station["id"]:
                there, here = shown(self._antenna_station[name]), shown(station["id"])
                message = f"this antenna is at {there!r}, not at {here!r}"
                self._refuse((*at, "antennas", index), name, message)
        if isinstance(array := option.get("array"), list) and array:
            self._check_array((*at, "array"), array, option, station)
        return station

    def _check_array(self, at: Location, array: list[Any], option: Row, station: Row | None) -> None:
        if option.get("antennas") is not None:
            self._refuse(at, array, "not allowed beside antennas")
        if len(array) < 2:
            self._refuse(at, array, "needs two antennas or more; for one, use antennas")
        for index, name in enumerate(array[:MOST_ARRAYED]):
            known = self._look_up("antenna", name, *at, index)
            if known and name in array[:index]:
                self._refuse((*at, index), name, "is listed twice")
            elif known and station and index == 0 and self._antenna_station[name] != station["id"]:
                self._refuse(
                    (*at, 0), name, f"the first antenna of an array must be at {shown(station['id'])!r}"
                )

    def _check_parts(self, at: Location, task: Row) -> None:
        given = [name for name in ("max_parts", "min_part_s") if task.get(name) is not None]
        for name in ("max_parts", "min_part_s", "duration_s") if given else ():
            if task.get(name) is None:
                self._refuse((*at, name), None, f"this field is required beside {given[0]}")
        duration_s, least_s, pin = task.get("duration_s"), task.get("min_part_s"), task.get("pin")
        if isinstance(duration_s, int | float) and isinstance(least_s, int | float) and least_s > duration_s:
            self._refuse((*at, "min_part_s"), least_s, "must not be above duration_s")
        if given and isinstance(pin, dict) and any(value is not None for value in pin.values()):
            self._refuse((*at, "pin"), pin, "a task with parts takes no pin but {}")

    def _check_rates(self, at: Location, task: Row, satellite: Row, station: Row) -> None:
        if task.get("channel_rates_mbps") is None and satellite.get("channel_rates_mbps") is None:
            place = (*at, "channel_rates_mbps")
            if not self.faults or self.faults[-1].path != fault(place, None, "").path:
                owner, user = shown(satellite["id"]), shown(station["id"])
                why = f"{user!r} has recorders" if station.get("recorders") else "it has storage"
                self._refuse(place, None, f"required here or on the satellite {owner!r}, as {why}")

    def _check_durations(self, at: Location, task: Row, options: list[Row]) -> None:
        duration_s, least_s = task.get("duration_s"), task.get("min_duration_s")
        if any(option.get("downlink") is not None and option.get("ttc") is not None for option in options):
            for field in ("duration_s", "min_duration_s"):
                if task.get(field) is not None:
                    self._refuse(
                        (*at, field), task[field], "not allowed on a combined task, which runs whole"
                    )
        if isinstance(duration_s, int | float) and isinstance(least_s, int | float) and least_s > duration_s:
            self._refuse((*at, "min_duration_s"), least_s, "must not be above duration_s")

    def _check_pin(self, at: Location, pin: Row) -> None:
        for kind in ("antenna", "recorder"):
            self._look_up(kind, pin.get(kind), *at, kind)
        try:
            backwards = parse_time(pin.get("end")) < parse_time(pin.get("start"))
        except ValueError:
            return  # One is left out, or is already refused as a time.
        if backwards:
            self._refuse(at, pin, "its end is before its start")
