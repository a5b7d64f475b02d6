"""One satellite's passes as its own settings and the stations' limits leave them."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from passplan.domain.plan.model import PassSettings, Station
from passplan.formats.elements.satellites import Tracked
from passplan.orbits.cutting import in_pieces, within, without
from passplan.orbits.horizon import Horizons
from passplan.orbits.passes import CheckIn, Pass
from passplan.orbits.sun import sun_elevations_deg
from passplan.orbits.trajectory import Trajectory


class Peak(NamedTuple):
    elevation_deg: float
    at: int
    is_light: bool  # Whether the Sun is high enough then.


class _Cones:
    """The sky above an elevation, at those stations that have one."""

    def __init__(self, stations: Sequence[Station], limit_deg: Callable[[Station], float | None]) -> None:
        self.sites = [site for site, station in enumerate(stations) if limit_deg(station) is not None]
        self.by_station = {stations[site].id: site for site in self.sites}
        own = [
            stations[site].model_copy(
                update={"min_elevation_deg": limit_deg(stations[site]), "horizon_mask": []}
            )
            for site in self.sites
        ]
        self._horizons = Horizons(own) if own else None

    def passes(self, trajectory: Trajectory, start: int, end: int, check_in: CheckIn) -> list[Pass]:
        found = trajectory.passes(self._horizons, start, end, check_in)[0] if self._horizons else []
        return [each._replace(site=self.sites[each.site]) for each in found]


class Sites:
    def __init__(self, stations: Sequence[Station]) -> None:
        self.horizons_above = lru_cache(maxsize=4)(partial(Horizons, stations))
        self.keyholes = _Cones(stations, lambda station: station.max_elevation_deg)
        self.uplinks = _Cones(stations, lambda station: station.min_ttc_elevation_deg)


class Sky:
    def __init__(self, satellite: Tracked, sites: Sites, start: int, end: int, check_in: CheckIn) -> None:
        self.settings = (satellite.known and satellite.known.passes) or PassSettings()
        self._trajectory, self._range, self._check_in = satellite.trajectory, (start, end), check_in
        floor_deg = self.settings.min_elevation_deg
        self._horizons = sites.horizons_above(-90 if floor_deg is None else floor_deg)
        above, self.decay = self._trajectory.passes(self._horizons, start, end, check_in)
        keyholes = sites.keyholes.passes(self._trajectory, start, end, check_in)
        self.in_view = [part for each in above for part in without(each, keyholes)] if keyholes else above
        self._uplinks = sites.uplinks.passes(self._trajectory, start, end, check_in)
        self.limited_sites = sites.uplinks.by_station  # Those with a limit for TT&C.

    def uplinks(self, whole: Pass) -> list[Pass]:
        """The parts in which the station may transmit."""
        is_limited = whole.site in self.limited_sites.values()
        return list(within(whole, self._uplinks)) if is_limited else [whole]

    def longest_uplink(self, whole: Pass) -> Pass | None:
        return max(self.uplinks(whole), key=lambda part: part.end - part.start, default=None)

    def pieces(self, is_ttc: bool) -> dict[Pass, bool]:
        """What may become a task, each with whether its pass is long enough. One that fills the range is."""
        passes = [part for each in self.in_view for part in self.uplinks(each)] if is_ttc else self.in_view
        least_s, most_s = self.settings.min_length_s or 0, self.settings.max_length_s
        if most_s:
            self._check_in(sum(each.end - each.start for each in passes) // most_s)
        pieces = {}
        for each in passes:
            length_s = math.inf if (each.start, each.end) == self._range else each.end - each.start
            for piece in in_pieces(each, most_s) if most_s and length_s > most_s else [each]:
                pieces[piece] = length_s >= least_s
        return pieces

    def peaks(self, passes: Sequence[Pass]) -> list[Peak]:
        peaks_deg, times = self._trajectory.peaks(self._horizons, passes, self._check_in)
        least_deg = self.settings.min_sun_elevation_deg
        if least_deg is None or not passes:
            are_light = [True] * len(passes)
        else:
            sun_deg = sun_elevations_deg(self._horizons, np.array([each.site for each in passes]), times)
            are_light = (sun_deg >= least_deg).tolist()
        return list(map(Peak, peaks_deg, times.tolist(), are_light))
