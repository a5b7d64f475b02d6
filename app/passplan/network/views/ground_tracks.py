"""Where a satellite is over the ground. A mission may follow its own, and a station those that it serves."""

from typing import NamedTuple

import numpy as np
from pydantic import BaseModel, Field

from passplan.domain.errors import InvalidInputError, fault, shown
from passplan.domain.plan.model import Satellite, Station
from passplan.domain.times import Time
from passplan.network.orbits import KeptOrbit, trajectories
from passplan.network.permissions import ForbiddenError
from passplan.network.skies import NoOrbitError
from passplan.network.state import State
from passplan.network.views.passes import check_sited
from passplan.network.views.view import View
from passplan.orbits.ground import below
from passplan.orbits.orbit import UnusableOrbitError
from passplan.orbits.pointing import pointing


class GroundRow(BaseModel):
    at: Time
    latitude_deg: float
    longitude_deg: float = Field(description="From -180 to 180.")
    altitude_km: float
    azimuth_deg: float | None = Field(description="From `station`, if that is given. So is the next.")
    elevation_deg: float | None


class Followed(NamedTuple):
    satellite: Satellite
    station: Station | None


def followed(state: State, view: View, satellite: str, station: str | None) -> Followed:
    satellites = {each.id: each for each in state.resources.satellites}
    stations = {each.id: each for each in state.resources.stations}
    if not view.is_whole and satellite not in _satellites_in(state, view):
        raise ForbiddenError(f"{shown(satellite)!r} is not a satellite of yours.")
    if view.stations and station not in (None, *view.stations):
        raise ForbiddenError(f"{shown(station)!r} is not a station of yours.")
    for kind, name, known in (("satellite", satellite, satellites), ("station", station, stations)):
        if name is not None and name not in known:
            raise InvalidInputError([fault([kind], name, f"the plan has no {kind} {shown(name)!r}")])
    if station is None:
        return Followed(satellites[satellite], None)
    check_sited(stations[station])
    return Followed(satellites[satellite], stations[station])


def _satellites_in(state: State, view: View) -> set[str]:
    if view.missions:
        return view.own_satellites(state.resources)
    stations = (station for station in state.resources.stations if station.id in view.stations)
    antennas = {antenna.id for station in stations for antenna in station.antennas}
    booked = {
        entry.task.satellite
        for entry in state.entries.values()
        if any(antennas.intersection(part.antennas) for part in entry.bookings)
    }
    logged = {
        row.satellite
        for row in state.past.recent.values()
        if any(charge.station in view.stations for charge in row.charges)
    }
    return booked | logged


def ground_rows(wanted: Followed, kept: list[KeptOrbit], times: range) -> list[GroundRow]:
    """A time that no orbit covers has no row."""
    satellite, station = wanted
    name = shown(satellite.id)
    trajectory = trajectories(kept, [satellite]).get(satellite.id)
    if trajectory is None:
        raise NoOrbitError(f"The network has no orbit of {name!r}. Post one to its /orbits.")
    if not times:
        return []
    try:
        ground = below(trajectory, np.array(times))
        seen = pointing(trajectory, station, np.array(times)) if station else None
    except UnusableOrbitError as error:
        raise NoOrbitError(f"The satellite {name!r} {error}.") from None
    return [
        GroundRow(
            at=at,
            latitude_deg=round(ground.latitude_deg[index], 3),
            longitude_deg=round(ground.longitude_deg[index], 3),
            altitude_km=round(ground.altitude_km[index], 1),
            azimuth_deg=round(seen.azimuth_deg[index], 3) % 360 if seen else None,
            elevation_deg=round(seen.elevation_deg[index], 3) if seen else None,
        )
        for index, at in enumerate(times)
        if np.isfinite(ground.altitude_km[index])
    ]
