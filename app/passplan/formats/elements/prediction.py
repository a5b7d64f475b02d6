"""Orbit files and stations, to a plan of passes."""

import time
from collections.abc import Iterator, Sequence
from typing import Any

from passplan.domain.garbage import collector_paused
from passplan.domain.plan.model import Plan, Station
from passplan.domain.times import format_time
from passplan.domain.validation.plans import parse_plan
from passplan.formats.elements.orbit_files import named_as_in, one_for_each_satellite, read_orbits
from passplan.formats.imports.assembly import assemble
from passplan.formats.imports.drafts import Draft, Origin
from passplan.formats.imports.names import PlanNames
from passplan.formats.imports.pass_ids import PassIds
from passplan.formats.imports.recognition import read_resources
from passplan.formats.options import KIND_WINDOWS, ImportOptions, PassOptions
from passplan.formats.reading import DEFAULT_LIMITS, File, Imported, Limits, Parse, Reading, listed, refusal
from passplan.orbits.horizon import Horizons
from passplan.orbits.orbit import DAY_S, Orbit, UnusableOrbitError
from passplan.orbits.passes import Pass, find_passes

OLD_AFTER_DAYS = 14
_MAX_STATIONS = 2000
_LOOK_BACK_S = 3600  # A pass in progress at the start is named after its real rise.
_LESS_WORK = "ask for fewer days, satellites or stations"


@collector_paused()
def plan_passes(
    files: Sequence[File],
    resources: File | Plan,
    options: PassOptions,
    limits: Limits = DEFAULT_LIMITS,
    parse: Parse = parse_plan,
) -> Imported:
    shared = ImportOptions(encoding=options.encoding, channel_rates_mbps=options.channel_rates_mbps)
    reading = Reading(shared, limits, parse)
    resources = read_resources(resources, reading)
    orbits = _wanted_orbits(files, resources, options, reading)
    stations = _sited_stations(resources, reading)
    _check_work(len(orbits) * len(stations) * (options.end - options.start) / DAY_S, reading)
    tasks = _Tasks(stations, PassIds(resources.tasks), options, reading)
    drafts: list[Draft] = []
    for orbit, passes in _predict(orbits, stations, options, reading):
        made = tasks.each_period(orbit, passes) if options.contact_s else tasks.each_pass(orbit, passes)
        drafts += (Draft(task, Origin(words=f"{orbit.place}, task")) for task in made)
        reading.check_task_count(len(drafts))
    return Imported(assemble(resources, drafts, reading), reading.warnings)


def _wanted_orbits(
    files: Sequence[File], resources: Plan, options: PassOptions, reading: Reading
) -> list[Orbit]:
    satellites = PlanNames(resources).satellites
    orbits = one_for_each_satellite(read_orbits(files, reading), (options.start + options.end) // 2, reading)
    orbits = named_as_in(satellites, orbits)
    found = {orbit.name for orbit in orbits}
    if missing := [satellite.id for satellite in resources.satellites if satellite.id not in found]:
        reading.warn("satellites", f"in the resources, but with no elements: {listed(missing)}")
    if options.listed_only:
        orbits = [orbit for orbit in orbits if satellites.find(orbit.name)]
    if not orbits:
        raise refusal(
            "listed_only", "the resources list none of these satellites, by name or catalogue number"
        )
    return orbits


def _sited_stations(resources: Plan, reading: Reading) -> list[Station]:
    stations = [station for station in resources.stations if station.latitude_deg is not None]
    if not stations:
        raise refusal("resources", "no station has the `latitude_deg` and `longitude_deg` that passes need")
    if len(stations) > _MAX_STATIONS:
        raise refusal("resources", f"passes are found for at most {_MAX_STATIONS} stations at once")
    if unsited := [station.id for station in resources.stations if station.latitude_deg is None]:
        reading.warn("stations", f"with no latitude and longitude, so with no passes: {listed(unsited)}")
    return stations


def _check_work(pair_days: float, reading: Reading) -> None:
    """A low orbit passes a station a few times a day, so this much work would be too many tasks as well."""
    if pair_days > reading.limits.max_tasks:
        work = f"satellites times stations times days is {pair_days:.0f}"
        raise refusal("end", f"{work}, over the limit of {reading.limits.max_tasks}; {_LESS_WORK}")


def _predict(
    orbits: list[Orbit], stations: list[Station], options: PassOptions, reading: Reading
) -> Iterator[tuple[Orbit, list[Pass]]]:
    limit_s = reading.limits.max_prediction_s
    deadline = time.monotonic() + limit_s

    def keep_limits(passes: int) -> None:
        reading.check_task_count(passes)
        if time.monotonic() > deadline:
            raise refusal("end", f"the prediction takes over the limit of {limit_s:g} s; {_LESS_WORK}")

    horizons, unusable, unseen = Horizons(stations), [], []
    for orbit in orbits:
        try:
            passes = find_passes(orbit, horizons, options.start - _LOOK_BACK_S, options.end, keep_limits)
        except UnusableOrbitError as error:
            reading.warn(orbit.place, f"{orbit.name} is left out: it {error}", orbit.name)
            unusable.append(reading.warnings[-1])
            continue
        _warn_if_old(orbit, options, reading)
        if any(each.end > options.start for each in passes):
            yield orbit, passes
        else:
            unseen.append(orbit.name)
    if len(unusable) == len(orbits):
        reading.faults += unusable
    if unseen:
        reading.warn("satellites", f"with no pass in this time: {listed(unseen)}")


def _warn_if_old(orbit: Orbit, options: PassOptions, reading: Reading) -> None:
    days = max(options.end - orbit.epoch_s, orbit.epoch_s - options.start) / DAY_S
    if days > OLD_AFTER_DAYS:
        dated = format_time(int(orbit.epoch_s))[:10]
        message = f"{orbit.name} has old elements: they are of {dated}, up to {days:.0f} days from its passes"
        reading.warn(orbit.place, f"{message}, which may be minutes off", orbit.name)


class _Tasks:
    def __init__(self, stations: list[Station], ids: PassIds, options: PassOptions, reading: Reading) -> None:
        self._stations = stations
        self._ids = ids
        self._options = options
        self._reading = reading
        self._options_made = 0

    def each_pass(self, orbit: Orbit, passes: list[Pass]) -> Iterator[dict[str, Any]]:
        for site, start, end in passes:
            # Passes before the start are named too, or the second of an hour would take the first's id.
            name = self._ids.name(orbit.name, self._stations[site].id, start, end)
            if end > self._options.start:
                option = self._option(Pass(site, max(start, self._options.start), end))
                yield {"id": name, "satellite": orbit.name} | option

    def each_period(self, orbit: Orbit, passes: list[Pass]) -> Iterator[dict[str, Any]]:
        """One task a period, whose options are the passes cut to that period."""
        options, contact_s = self._options, self._options.contact_s or 0
        periods: dict[int, list[Pass]] = {
            at: [] for at in range(options.start, options.end, options.period_s)
        }
        for site, start, end in sorted(passes, key=lambda each: each.start):
            first = options.start + max(start - options.start, 0) // options.period_s * options.period_s
            for at in range(first, end, options.period_s):
                periods[at].append(Pass(site, max(start, at), min(end, at + options.period_s)))
                self._options_made += 1
            self._reading.check_task_count(self._options_made)
        for at, parts in periods.items():
            # With only short passes the task stays, so that the schedule says why it cannot run.
            if usable := [part for part in parts if part.end - part.start >= contact_s] or parts:
                task = {"id": f"{orbit.name}/{format_time(at)[:16]}", "satellite": orbit.name}
                yield task | {"duration_s": contact_s, "options": [self._option(part) for part in usable]}
        if empty := [format_time(at) for at, parts in periods.items() if not parts]:
            message = f"{orbit.name} has no pass, and so no task, in the periods from {listed(empty)}"
            self._reading.warn(orbit.place, message, orbit.name)

    def _option(self, found: Pass) -> dict[str, Any]:
        window = {"start": format_time(found.start), "end": format_time(found.end)}
        return {"station": self._stations[found.site].id} | dict.fromkeys(
            KIND_WINDOWS[self._options.kind], window
        )
