"""Where stations stand, and the lowest elevation that each can track in each direction."""

from collections.abc import Sequence
from itertools import pairwise, takewhile

import numpy as np
from numpy.typing import NDArray

from passplan.domain.plan.model import Station
from passplan.orbits.orbit import Floats

Indexes = NDArray[np.intp]

WGS84_RADIUS_KM = 6378.137
WGS84_ECCENTRICITY_SQUARED = 6.69437999014e-3
_SECTORS = 512
_SECTOR_DEG = 360 / _SECTORS
_REACHES = 9  # Level k of a table covers 2**k sectors to each side, so the last covers the circle.


class Horizons:
    """Several stations at once. `sites` arguments index them; `seen` is east, north and up in km."""

    def __init__(self, stations: Sequence[Station], floor_deg: float = -90) -> None:
        """`floor_deg` is a satellite's own lowest elevation."""
        self.count = len(stations)
        frames = [_frame(station) for station in stations]
        self._axes = np.stack([axes for axes, _ in frames])
        self._offsets_km = np.stack([axes @ position for axes, position in frames])
        self._floors_deg = np.array([max(station.min_elevation_deg, floor_deg) for station in stations])
        self._floor_sines = np.sin(np.radians(self._floors_deg))
        self._is_masked = any(station.horizon_mask for station in stations)
        if self._is_masked:
            masks = [_closed_mask(station) for station in stations]
            # One polyline for all, with each station's turn a thousand degrees after the last.
            self._azimuths_deg = np.concatenate([1000 * n + mask[0] for n, mask in enumerate(masks)])
            self._elevations_deg = np.concatenate([mask[1] for mask in masks])
            extremes = np.stack([_extremes_deg(*mask) for mask in masks], axis=1)
            self._extreme_sines = np.sin(np.radians(np.maximum(extremes, self._floors_deg[:, None, None])))

    def seen_from_all(self, positions_km: Floats) -> Floats:
        """With shape (3, stations, times)."""
        return np.einsum("sij,jt->ist", self._axes, positions_km) - self._offsets_km.T[:, :, None]

    def seen_from(self, sites: Indexes, positions_km: Floats) -> Floats:
        return np.einsum("nij,jn->in", self._axes[sites], positions_km) - self._offsets_km[sites].T

    def is_visible(self, sites: Indexes, seen: Floats) -> NDArray[np.bool_]:
        sines = self._floor_sines[sites]
        if self._is_masked:
            mask_deg = np.interp(1000 * sites + azimuth_deg(seen), self._azimuths_deg, self._elevations_deg)
            sines = np.maximum(sines, np.sin(np.radians(mask_deg)))
        return seen[2] >= sines * length(seen)

    def limit_sines(self, sites: Indexes, seen: Floats, within_km: Floats) -> tuple[Floats, Floats]:
        """The sines of the lowest and the highest limit for any point this close to the one seen."""
        if not self._is_masked:
            return self._floor_sines[sites], self._floor_sines[sites]
        ratio = within_km / np.maximum(np.hypot(seen[0], seen[1]), within_km)
        reach_deg = np.where(ratio < 1, np.degrees(np.arcsin(ratio)), 180)
        levels = np.ceil(np.log2(np.maximum(reach_deg / _SECTOR_DEG, 1))).astype(np.intp)
        sectors = (azimuth_deg(seen) / _SECTOR_DEG).astype(np.intp) % _SECTORS
        lowest, highest = self._extreme_sines[:, sites, levels, sectors]
        return lowest, highest


def length(vectors: Floats) -> Floats:
    return np.sqrt(np.einsum("in,in->n", vectors, vectors))


def azimuth_deg(seen: Floats) -> Floats:
    return np.degrees(np.arctan2(seen[0], seen[1])) % 360


def _frame(station: Station) -> tuple[Floats, Floats]:
    """Its east, north and up as rows, and its Earth-fixed position in km."""
    latitude, longitude = np.radians([station.latitude_deg or 0, station.longitude_deg or 0])
    east = np.array([-np.sin(longitude), np.cos(longitude), 0])
    up = np.array(
        [np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)]
    )
    normal_km = WGS84_RADIUS_KM / np.sqrt(1 - WGS84_ECCENTRICITY_SQUARED * np.sin(latitude) ** 2)
    position_km = (normal_km + station.altitude_m / 1000) * up
    position_km[2] -= WGS84_ECCENTRICITY_SQUARED * normal_km * np.sin(latitude)
    return np.stack((east, np.cross(up, east), up)), position_km


def _closed_mask(station: Station) -> tuple[Floats, Floats]:
    """Azimuths from 0 to 360 with their elevations. Two points at one azimuth are a wall."""
    points = _clockwise(
        [(point.azimuth_deg % 360, point.elevation_deg) for point in station.horizon_mask] or [(0, -90)]
    )
    (first_deg, first_elevation), (last_deg, last_elevation) = points[0], points[-1]
    north = float(np.interp(360, [last_deg, first_deg + 360], [last_elevation, first_elevation]))
    azimuths_deg, elevations_deg = np.array([(0, north), *points, (360, north)]).T
    return azimuths_deg, elevations_deg


def _clockwise(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """In order of azimuth from north, with the two sides of each wall in the order that they are met."""
    steps_deg = [(after - before) % 360 for (before, _), (after, _) in pairwise([*points, points[0]])]
    if (
        sum(steps_deg) > 361 > sum(-step % 360 for step in steps_deg)
    ):  # The list goes once round the other way.
        points = points[::-1]
    # The list is a ring. Points that end it where it began come before those that begin it.
    closing = len(list(takewhile(lambda point: point[0] == points[0][0], reversed(points))))
    cut = len(points) - (1 if closing == len(points) else closing)
    return sorted(points[cut:] + points[:cut], key=lambda point: point[0])


def _extremes_deg(azimuths_deg: Floats, elevations_deg: Floats) -> Floats:
    """The mask's lowest and highest elevation around each sector, with shape (2, reaches, sectors)."""
    edges = np.interp(np.arange(_SECTORS + 1) * _SECTOR_DEG, azimuths_deg, elevations_deg)
    corners = (azimuths_deg / _SECTOR_DEG).astype(np.intp)
    tables = []
    for extreme in (np.minimum, np.maximum):
        around = extreme(edges[:-1], edges[1:])
        for sectors in (corners % _SECTORS, np.ceil(azimuths_deg / _SECTOR_DEG).astype(np.intp) - 1):
            extreme.at(around, sectors, elevations_deg)
        levels = []
        for level in range(_REACHES):
            shift = max(1, 2**level // 2)
            around = extreme(around, extreme(np.roll(around, shift), np.roll(around, -shift)))
            levels.append(around)
        tables.append(levels)
    return np.array(tables)
