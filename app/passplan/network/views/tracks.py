"""Where to point during a task's contacts, at the stations that a view shows."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from pydantic import BaseModel, Field

from passplan.domain.errors import shown
from passplan.domain.plan.model import Satellite, Station
from passplan.domain.times import Time, format_span
from passplan.network.orbits import KeptOrbit, trajectories
from passplan.network.skies import NoOrbitError
from passplan.network.state import State
from passplan.network.views.passes import check_sited
from passplan.network.views.view import View
from passplan.orbits.orbit import UnusableOrbitError
from passplan.orbits.pointing import pointing

_LIGHT_KM_S = 299_792.458


class TrackRow(BaseModel):
    at: Time
    station: str
    azimuth_deg: float = Field(description="Clockwise from north.")
    elevation_deg: float = Field(description="With no refraction.")
    range_km: float
    range_rate_km_s: float = Field(description="Negative while the satellite comes nearer.")
    frequency_hz: int | None = Field(description="The satellite's `transmitter`, with its Doppler shift.")


class Sweep(NamedTuple):
    """One contact at one station."""

    station: Station
    times: range


class Track(NamedTuple):
    satellite: Satellite
    sweeps: Sequence[Sweep]


def track_of(state: State, name: str, view: View, step_s: int) -> Track | None:
    """None if the view shows no such task."""
    entry = state.entries.get(name)
    satellites = [each for each in state.resources.satellites if entry and each.id == entry.task.satellite]
    if entry is None or not satellites:
        return None
    [satellite] = satellites
    mission = satellite.mission or satellite.id
    sweeps = [
        Sweep(station, range(part.start, part.end + 1, step_s))
        for part in (entry.bookings if entry.status in ("open", "over") else ())
        for station in state.resources.stations
        if view.shows(mission, station.id) and any(each.id in part.antennas for each in station.antennas)
    ]
    is_shown = sweeps or view.is_whole or mission in view.missions
    return Track(satellite, sweeps) if is_shown else None


def track_rows(track: Track, kept: list[KeptOrbit], page: slice) -> Iterator[TrackRow]:
    """A track with a hole in it is refused on every page, so that no antenna starts on it."""
    satellite, name = track.satellite, shown(track.satellite.id)
    trajectory = trajectories(kept, [satellite]).get(satellite.id)
    passed = 0
    for station, times in track.sweeps:
        check_sited(station)
        start, end = times.start, times.stop - 1
        if trajectory is None or trajectory.covered(start, end) != [(start, end)]:
            span = format_span(start, end)
            raise NoOrbitError(f"The network has no orbit of {name!r} from {span}. Post one to its /orbits.")
        wanted = times[max(0, page.start - passed) : max(0, page.stop - passed)]
        passed += len(times)
        if not wanted:
            continue
        try:
            angles = pointing(trajectory, station, np.array(wanted))
        except UnusableOrbitError as error:
            raise NoOrbitError(f"The satellite {name!r} {error}.") from None
        for at, point in zip(wanted, np.column_stack(angles).tolist(), strict=True):
            yield _row(at, station, satellite, *point)


def _row(
    at: int,
    station: Station,
    satellite: Satellite,
    azimuth_deg: float,
    elevation_deg: float,
    range_km: float,
    rate_km_s: float,
) -> TrackRow:
    transmitter = satellite.transmitter
    return TrackRow(
        at=at,
        station=station.id,
        azimuth_deg=round(azimuth_deg, 4) % 360,
        elevation_deg=round(elevation_deg, 4),
        range_km=round(range_km, 3),
        range_rate_km_s=round(rate_km_s, 6),
        frequency_hz=round(transmitter.frequency_hz * (1 - rate_km_s / _LIGHT_KM_S)) if transmitter else None,
    )
