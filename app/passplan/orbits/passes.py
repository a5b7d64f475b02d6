"""When a satellite is in view, to the second.

The answer is that of looking at every second, at a small share of the cost. Time is cut into long steps. A
satellite cannot stray far from the straight line between a step's ends, so most steps are provably all
below the horizon or all above it. The others are halved until they are, or are one second long. Nothing
here assumes a period or a single peak, so geostationary and very elliptical orbits need no special care.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from passplan.orbits.ephemeris import Ephemeris
from passplan.orbits.horizon import Horizons, Indexes, length
from passplan.orbits.orbit import Floats, Orbit, Seconds

FIRST_STEP_S = 256  # A power of two.
_MOST_ACCELERATION_KM_S2 = 0.015  # Gravity at the surface, with the turning frame's terms out to the Moon.
_STEPS_AT_ONCE = 16_384  # Bounds memory, also where every step is halved down to seconds.


CheckIn = Callable[[int], None]  # Is often told about how many passes are found so far. It may raise to stop.


class Pass(NamedTuple):
    site: int
    start: int  # The first and the last whole second in view.
    end: int


class _Steps(NamedTuple):
    """Stretches of time of one length, each at one station."""

    sites: Indexes
    starts: Seconds
    first: Floats  # East, north and up at the start.
    last: Floats

    def where(self, chosen: NDArray[np.bool_] | slice) -> "_Steps":
        return _Steps(self.sites[chosen], self.starts[chosen], self.first[:, chosen], self.last[:, chosen])


def find_passes(
    orbit: Orbit | Ephemeris,
    horizons: Horizons,
    start: int,
    end: int,
    check_in: CheckIn = lambda passes: None,
) -> list[Pass]:
    """By station, then time; cut at `start` and `end`."""
    if isinstance(orbit, Orbit):
        orbit.check_lasts_until(start)
    search = _Search(orbit, horizons, check_in)
    times = np.arange(start, end + FIRST_STEP_S, FIRST_STEP_S)
    at_once = max(1, 2 * _STEPS_AT_ONCE // horizons.count)
    for offset in range(0, len(times) - 1, at_once):
        search.scan(times[offset : offset + at_once + 1])

    sites = np.arange(horizons.count)
    in_view = horizons.is_visible(sites, horizons.seen_from_all(orbit.positions_km(times[:1]))[:, :, 0])
    passes = []
    for site, changes in enumerate(search.changes):
        edges = [start] * int(in_view[site]) + sorted(changes) + [end + 1]
        for rise, gone in zip(edges[::2], edges[1::2], strict=False):
            if rise < (last := min(gone - 1, end)):
                passes.append(Pass(site, rise, last))
    return passes


class _Search:
    def __init__(self, orbit: Orbit | Ephemeris, horizons: Horizons, check_in: CheckIn) -> None:
        self._orbit = orbit
        self._horizons = horizons
        self._check_in = check_in
        # For each station, the seconds at which the view is not what it was a second before.
        self.changes: list[list[int]] = [[] for _ in range(horizons.count)]

    def scan(self, times: Seconds) -> None:
        count = self._horizons.count
        seen = self._horizons.seen_from_all(self._orbit.positions_km(times))
        sites, starts = np.repeat(np.arange(count), len(times) - 1), np.tile(times[:-1], count)
        steps = _Steps(sites, starts, seen[:, :, :-1].reshape(3, -1), seen[:, :, 1:].reshape(3, -1))
        self._refine(steps, FIRST_STEP_S)

    def _refine(self, steps: _Steps, step_s: int) -> None:
        self._check_in(sum(map(len, self.changes)) // 2)
        if step_s == 1:
            self._note_changes(steps)
            return
        steps = steps.where(self._may_change(steps, step_s))
        for offset in range(0, len(steps.sites), _STEPS_AT_ONCE):
            self._refine(
                self._halves(steps.where(slice(offset, offset + _STEPS_AT_ONCE)), step_s), step_s // 2
            )

    def _may_change(self, steps: _Steps, step_s: int) -> NDArray[np.bool_]:
        """Bounds the satellite's height over the cone of a limit, `up - sine * range`, during each step."""
        sag_km = _MOST_ACCELERATION_KM_S2 * step_s**2 / 8  # How far the path can be from its chord.
        chord_km = length(steps.last - steps.first)
        ranges_km = length(steps.first), length(steps.last)
        nearest_km = np.maximum((ranges_km[0] + ranges_km[1] - chord_km) / 2, 1e-9)
        # How far the range along the chord can be below a straight line between its ends' ranges.
        dip_km = np.minimum(chord_km / 2, chord_km**2 / (8 * nearest_km))
        lowest, highest = self._horizons.limit_sines(steps.sites, steps.first, chord_km + sag_km)

        def heights_km(sine: Floats) -> tuple[Floats, Floats]:
            return steps.first[2] - sine * ranges_km[0], steps.last[2] - sine * ranges_km[1]

        may_be_above = np.maximum(*heights_km(lowest)) + 2 * sag_km + np.maximum(lowest, 0) * dip_km >= 0
        may_be_below = np.minimum(*heights_km(highest)) - 2 * sag_km + np.minimum(highest, 0) * dip_km <= 0
        return may_be_above & may_be_below

    def _halves(self, steps: _Steps, step_s: int) -> _Steps:
        middles = steps.starts + step_s // 2
        seen = self._horizons.seen_from(steps.sites, self._orbit.positions_km(middles))
        return _Steps(
            np.tile(steps.sites, 2),
            np.concatenate((steps.starts, middles)),
            np.hstack((steps.first, seen)),
            np.hstack((seen, steps.last)),
        )

    def _note_changes(self, steps: _Steps) -> None:
        is_visible = self._horizons.is_visible
        changed = steps.where(is_visible(steps.sites, steps.first) != is_visible(steps.sites, steps.last))
        for site, start in zip(changed.sites.tolist(), changed.starts.tolist(), strict=True):
            self.changes[site].append(start + 1)
