"""Orbit files and stations, to a plan of passes."""

import time
from collections.abc import Collection, Sequence
from typing import NamedTuple

from passplan.domain.errors import Fault, InvalidInputError
from passplan.domain.garbage import collector_paused
from passplan.domain.plan.model import Plan, Station
from passplan.domain.times import format_span, format_time
from passplan.domain.validation.plans import dump_plan, parse_plan
from passplan.formats.elements.changes import Refresh
from passplan.formats.elements.orbit_files import read_orbits
from passplan.formats.elements.pass_tasks import PassTasks
from passplan.formats.elements.provenance import Provenance
from passplan.formats.elements.refresh import Predicted, check_same_style, edited_passes, refreshed
from passplan.formats.elements.satellites import Tracked, tracked_satellites
from passplan.formats.elements.sky import Sites, Sky
from passplan.formats.imports.assembly import assemble
from passplan.formats.imports.drafts import Draft, Origin
from passplan.formats.imports.importing import warn_of_slips
from passplan.formats.imports.pass_ids import is_named_as_a_pass
from passplan.formats.imports.recognition import read_resources
from passplan.formats.imports.resources import NO_RESOURCES
from passplan.formats.options import ImportOptions, PassOptions, parse_station
from passplan.formats.plans import plan_to_update
from passplan.formats.reading import DEFAULT_LIMITS, File, Limits, Parse, Reading, listed, refusal
from passplan.orbits.orbit import DAY_S, Orbit, UnusableOrbitError

OLD_AFTER_DAYS = 14
_MAX_STATIONS = 2000
_LOOK_BACK_S = 3600  # A pass in progress at the start is named after its real rise.
_LESS_WORK = "ask for fewer days, satellites or stations"


class Prediction(NamedTuple):
    plan: Plan
    warnings: list[Fault]
    refresh: Refresh | None


@collector_paused()
def plan_passes(
    files: Sequence[File],
    resources: File | Plan | None,
    options: PassOptions,
    limits: Limits = DEFAULT_LIMITS,
    parse: Parse = parse_plan,
    *,
    is_update: bool = False,
) -> Prediction:
    """In an update, the resources are a plan whose tasks are kept."""
    reading = reading_for(options, limits, parse)
    base = _with_given_stations(_read_base(resources, is_update, reading), options, reading)
    if not is_update:
        _warn_of_lost_edits(base, reading)
    return passes_of(satellites_in(files, base, options, reading), base, options, reading, is_update)


def reading_for(options: PassOptions, limits: Limits, parse: Parse) -> Reading:
    shared = ImportOptions(
        encoding=options.encoding, channel_rates_mbps=options.channel_rates_mbps, objective=options.objective
    )
    return Reading(shared, limits, parse)


def passes_of(
    satellites: list[Tracked],
    base: Plan,
    options: PassOptions,
    reading: Reading,
    is_update: bool,
    tolerance_s: int = 0,
    unpredicted: Collection[str] = (),
) -> Prediction:
    """The `unpredicted` stations get their windows from elsewhere, and keep those that they have."""
    if is_update:
        check_same_style(base, options, reading)
    else:
        base = base.model_copy(update={"predicted": []})  # They are of tasks that are not kept.
    provenance = Provenance(base)
    stations = _sited_stations([each for each in base.stations if each.id not in unpredicted], reading)
    _check_work(len(satellites) * len(stations) * (options.end - options.start) / DAY_S, reading)

    tasks = PassTasks(stations, base, options, edited_passes(base) if is_update else (), reading)
    drafts, predicted = _predict(satellites, stations, tasks, provenance, options, reading)
    refresh = None
    if is_update:
        drafts, refresh = refreshed(
            base, drafts, predicted, {each.id for each in stations}, options, tolerance_s, reading
        )
    numbers = {each.id: each.number for each in satellites if each.number is not None}
    plan = assemble(base, drafts, reading, numbers=numbers)
    plan = plan.model_copy(update={"predicted": provenance.spans(plan, options.start)})
    warn_of_slips(plan, reading)
    return Prediction(plan, reading.warnings, refresh)


def _warn_of_lost_edits(resources: Plan, reading: Reading) -> None:
    edited = [
        task.id
        for task in resources.tasks
        if task.pin or task.priority != "normal" or not is_named_as_a_pass(task)
    ]
    if edited:
        lost = f"its tasks are not kept, nor their priorities and pins: {listed(edited)}"
        reading.warn("resources", f"{lost}; to keep them, give the plan as `update`")


def _read_base(resources: File | Plan | None, is_update: bool, reading: Reading) -> Plan:
    if resources and is_update:
        return plan_to_update(resources, reading)
    return read_resources(resources or NO_RESOURCES, reading)


def _with_given_stations(plan: Plan, options: PassOptions, reading: Reading) -> Plan:
    if not options.station:
        if not plan.stations:
            raise refusal("resources", "is needed, or else `station` with a name, a latitude and a longitude")
        return plan
    stations = [parse_station(text) for text in options.station]
    reading.warn("station", "each is given one antenna that serves every kind of task, and no recorder")
    try:
        return reading.parse(dump_plan(plan.model_copy(update={"stations": [*plan.stations, *stations]})))
    except InvalidInputError as error:
        raise InvalidInputError(
            each.model_copy(update={"path": "station"}) for each in error.faults
        ) from None


def satellites_in(
    files: Sequence[File], resources: Plan, options: PassOptions, reading: Reading
) -> list[Tracked]:
    satellites = tracked_satellites(read_orbits(files, reading), resources, reading)
    if options.listed_only:
        satellites = [each for each in satellites if each.known]
    if not satellites:
        raise refusal(
            "listed_only", "the resources list none of these satellites, by name or catalogue number"
        )
    return satellites


def _sited_stations(given: list[Station], reading: Reading) -> list[Station]:
    stations = [station for station in given if station.latitude_deg is not None]
    if not stations:
        raise refusal("resources", "no station has the `latitude_deg` and `longitude_deg` that passes need")
    if len(stations) > _MAX_STATIONS:
        raise refusal("resources", f"passes are found for at most {_MAX_STATIONS} stations at once")
    if unsited := [station.id for station in given if station.latitude_deg is None]:
        reading.warn("stations", f"with no latitude and longitude, so with no passes: {listed(unsited)}")
    return stations


def _check_work(pair_days: float, reading: Reading) -> None:
    """A low orbit passes a station a few times a day, so this much work would be too many tasks as well."""
    if pair_days > reading.limits.max_tasks:
        work = f"satellites times stations times days is {pair_days:.0f}"
        raise refusal("end", f"{work}, over the limit of {reading.limits.max_tasks}; {_LESS_WORK}")


def _predict(
    satellites: list[Tracked],
    stations: list[Station],
    tasks: PassTasks,
    provenance: Provenance,
    options: PassOptions,
    reading: Reading,
) -> tuple[list[Draft], dict[str, Predicted]]:
    """The tasks, and for each satellite the times in which its passes are now known."""
    limit_s = reading.limits.max_prediction_s
    deadline = time.monotonic() + limit_s

    def keep_limits(passes: int) -> None:
        reading.check_task_count(passes)
        if time.monotonic() > deadline:
            raise refusal("end", f"the prediction takes over the limit of {limit_s:g} s; {_LESS_WORK}")

    sites = Sites(stations)
    drafts: list[Draft] = []
    predicted, unusable, unseen = {}, [], []
    for given in satellites:
        name, place = given.id, given.place
        settled = provenance.better_known(given, options.start, options.end, reading)
        satellite = given._replace(trajectory=given.trajectory.without(settled)) if settled else given
        covered = satellite.trajectory.covered(options.start, options.end)
        if settled and not covered:
            continue
        try:
            sky = Sky(satellite, sites, options.start - _LOOK_BACK_S, options.end, keep_limits)
            predicted[name] = Predicted(covered, settled, sky)
            is_seen = any(each.end > options.start for each in sky.in_view)
            if sky.decay and not is_seen:
                raise sky.decay
        except UnusableOrbitError as error:
            reading.warn(place, f"{name} is left out: it {error}", name)
            unusable.append(reading.warnings[-1])
            continue
        if sky.decay:
            reading.warn(place, f"{name} {sky.decay}; only its passes before that are kept", name)
        provenance.note(satellite, options.start, options.end)
        _warn_if_old(satellite, options, reading)
        _warn_of_gaps(given, options, reading)
        if is_seen:
            drafts += (Draft(task, Origin(words=f"{place}, task")) for task in tasks.of(satellite, sky))
            reading.check_task_count(len(drafts))
        else:
            unseen.append(name)
    if len(unusable) == len(satellites):
        reading.faults += unusable
    if unseen:
        reading.warn("satellites", f"with no pass in this time: {listed(unseen)}")
    for cause, count in tasks.left_out.items() if not drafts else ():
        reading.warn("satellites", f"{'all ' * (len(tasks.left_out) == 1)}{count:,} passes {cause}")
    return drafts, predicted


def _warn_of_gaps(satellite: Tracked, options: PassOptions, reading: Reading) -> None:
    covered = satellite.trajectory.covered(options.start, options.end)
    edges = [options.start, *(edge for span in covered for edge in span), options.end]
    if gaps := [format_span(*gap) for gap in zip(edges[::2], edges[1::2], strict=True) if gap[0] < gap[1]]:
        message = f"the ephemeris of {satellite.id} does not cover {listed(gaps)}, so it has no passes then"
        reading.warn(satellite.place, message, satellite.id)


def _warn_if_old(satellite: Tracked, options: PassOptions, reading: Reading) -> None:
    spells = satellite.trajectory.spells(options.start, options.end)
    ages_s = {
        orbit.epoch_s: max(until - orbit.epoch_s, orbit.epoch_s - since)
        for orbit, since, until in spells
        if isinstance(orbit, Orbit)
    }
    if not ages_s:
        return
    epoch_s = max(ages_s, key=ages_s.__getitem__)
    if (days := ages_s[epoch_s] / DAY_S) > OLD_AFTER_DAYS:
        dated = f"they are of {format_time(int(epoch_s))[:10]}, up to {days:.0f} days from its passes"
        reading.warn(
            satellite.place,
            f"{satellite.id} has old elements: {dated}, which may be minutes off",
            satellite.id,
        )
