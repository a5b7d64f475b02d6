"""The passes that a view shows: a mission's satellites' at any station, or any satellite's at a station."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pydantic import BaseModel, Field

from passplan.domain.errors import InvalidInputError, fault, shown
from passplan.domain.plan.goals import Kind
from passplan.domain.plan.measures import Window
from passplan.domain.plan.model import Satellite, Station, Task
from passplan.domain.times import Time
from passplan.formats.elements.satellites import Tracked
from passplan.formats.elements.sky import Sky
from passplan.formats.options import KIND_WINDOWS
from passplan.network.orbits import KeptOrbit, trajectories
from passplan.network.permissions import ForbiddenError
from passplan.network.refreshed_satellites import with_options
from passplan.network.skies import NoOrbitError, Skies, check_count, check_pair_days
from passplan.network.state import State
from passplan.network.vacancy import Vacancies
from passplan.network.views.view import View
from passplan.orbits.orbit import DAY_S
from passplan.orbits.passes import Pass

_MARGIN_S = 3600  # A pass that lies across an end of the range is whole, unless it goes on for longer.


class PassRow(BaseModel):
    satellite: str
    station: str
    start: Time
    end: Time
    peak_at: Time
    peak_elevation_deg: float
    free: bool = Field(
        description="A normal request for all of it would be booked, and no firm booking moved."
    )


class Wanted(NamedTuple):
    satellites: Sequence[str]  # With none, all that are in view.
    stations: Sequence[str]
    start: int
    end: int
    kind: Kind | None  # These three are the request's. Without them, the satellite's `passes` says.
    setup_s: int | None
    teardown_s: int | None


class Found(NamedTuple):
    row: PassRow  # Not yet free.
    request: Task


def find(state: State, kept: list[KeptOrbit], view: View, wanted: Wanted, skies: Skies) -> list[Found]:
    """By start, satellite and station. They are the passes of which a refresh would make tasks."""
    satellites, stations = _chosen(state, view, wanted)
    paths = trajectories(kept, satellites)
    for name in wanted.satellites:
        if name not in paths:
            raise NoOrbitError(f"The network has no orbit of {shown(name)!r}. Post one to its /orbits.")
    check_pair_days(len(paths) * len(stations) * (wanted.end - wanted.start) / DAY_S)
    found: list[Found] = []
    for satellite in satellites:
        if stations and satellite.id in paths:
            start, end = wanted.start - _MARGIN_S, wanted.end + _MARGIN_S
            tracked = Tracked(satellite.id, satellite.norad_id, paths[satellite.id], satellite)
            if sky := skies.of(
                with_options(tracked, state.pass_options.get(satellite.id)), stations, start, end
            ):
                found += _found_in(sky, satellite, stations, wanted)
                check_count(len(found))
    return sorted(found, key=lambda each: (each.row.start, each.row.satellite, each.row.station))


def with_vacancies(state: State, now: int, found: Sequence[Found], skies: Skies) -> list[PassRow]:
    to_come = [each for each in found if each.row.start >= now]
    if to_come:
        vacancies = Vacancies(state, now, [each.request for each in to_come])
        for row, request in to_come:
            skies.check_in()
            row.free = vacancies.is_free(request)
    return [each.row for each in found]


def _chosen(state: State, view: View, wanted: Wanted) -> tuple[list[Satellite], list[Station]]:
    plan = state.resources
    own = view.own_satellites(plan)
    satellites = {each.id: each for each in plan.satellites if not view.missions or each.id in own}
    stations = {each.id: each for each in plan.stations if not view.stations or each.id in view.stations}
    for kind, names, known, is_limited in (
        ("satellite", wanted.satellites, satellites.keys(), view.missions),
        ("station", wanted.stations, stations.keys(), view.stations),
    ):
        for name in names:
            if name not in known and is_limited:
                raise ForbiddenError(f"{shown(name)!r} is not a {kind} of yours.")
            if name not in known:
                raise InvalidInputError([fault([kind], name, f"the plan has no {kind} {shown(name)!r}")])
    for name in wanted.stations or view.stations:
        if name in stations:
            check_sited(stations[name])
    return (
        [satellites[name] for name in sorted(set(wanted.satellites or satellites))],
        [stations[name] for name in sorted(set(wanted.stations or stations)) if is_sited(stations[name])],
    )


def is_sited(station: Station) -> bool:
    return station.latitude_deg is not None


def check_sited(station: Station) -> None:
    if not is_sited(station):
        raise NoOrbitError(f"The station {shown(station.id)!r} has no `latitude_deg` and `longitude_deg`.")


def _found_in(sky: Sky, satellite: Satellite, stations: Sequence[Station], wanted: Wanted) -> Iterator[Found]:
    settings = sky.settings
    kind = wanted.kind or settings.kind or "downlink"
    passes = [
        _cut(each, wanted)
        for each, is_long_enough in sky.pieces(kind == "ttc").items()
        if is_long_enough and wanted.start < each.end and each.start < wanted.end
    ]
    for each, peak in zip(passes, sky.peaks(passes), strict=True):
        station = stations[each.site]
        limits_deg = (settings.min_peak_elevation_deg, station.min_peak_elevation_deg)
        if not peak.is_light or any(least is not None and peak.elevation_deg < least for least in limits_deg):
            continue
        spans = {
            name: each if name == "downlink" else sky.longest_uplink(each) for name in KIND_WINDOWS[kind]
        }
        request = Task.model_construct(
            id="",  # No task has this id.
            satellite=satellite.id,
            station=station.id,
            downlink=_window(spans.get("downlink")),
            ttc=_window(spans.get("ttc")),
            duration_s=None if kind == "combined" else each.end - each.start,
            setup_s=(settings.setup_s or 0) if wanted.setup_s is None else wanted.setup_s,
            teardown_s=(settings.teardown_s or 0) if wanted.teardown_s is None else wanted.teardown_s,
        )
        row = PassRow(
            satellite=satellite.id,
            station=station.id,
            start=each.start,
            end=each.end,
            peak_at=peak.at,
            peak_elevation_deg=peak.elevation_deg,
            free=False,
        )
        yield Found(row, request)


def _window(span: Pass | None) -> Window | None:
    return Window.model_construct(start=span.start, end=span.end) if span else None


def _cut(whole: Pass, wanted: Wanted) -> Pass:
    start = wanted.start if whole.start <= wanted.start - _MARGIN_S else whole.start
    end = wanted.end if whole.end >= wanted.end + _MARGIN_S else whole.end
    return Pass(whole.site, start, end)
