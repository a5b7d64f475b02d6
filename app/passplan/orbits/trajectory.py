"""A satellite's path from all that is known of it.

Each time uses the last-made ephemeris that covers it, or else the set of elements whose epoch is nearest.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from passplan.orbits.ephemeris import Ephemeris
from passplan.orbits.horizon import Horizons, Indexes, length
from passplan.orbits.orbit import DecayedError, Floats, Orbit, Seconds
from passplan.orbits.passes import FIRST_STEP_S, CheckIn, Pass, find_passes

_PIECE_S = 1200  # No orbit has two peaks of elevation in so short a time.
_SAMPLES = np.linspace(0, 1, 9)
_PIECES_AT_ONCE = 512  # Few, since a change can be paused only in between.
_NEVER = 2**62


class Trajectory:
    def __init__(
        self,
        sets: Sequence[Orbit],
        ephemerides: Sequence[Ephemeris] = (),
        unused: Sequence[tuple[int, int]] = (),
    ) -> None:
        """In the times that are `unused`, the path counts as unknown."""
        self.sets = sorted(sets, key=lambda orbit: orbit.epoch_s)
        self.ephemerides = list(ephemerides)
        self._sources: list[Orbit | Ephemeris] = [
            *self.sets,
            *sorted(ephemerides, key=lambda each: each.made_s),
        ]
        self.place = self._sources[-1].place
        halfway = (round((one.epoch_s + later.epoch_s) / 2) for one, later in pairwise(self.sets))
        spans = list(pairwise([-_NEVER, *halfway, _NEVER])) if sets else []
        spans += [(each.start, each.end) for each in self._sources if isinstance(each, Ephemeris)]
        edges = np.unique([(-_NEVER, _NEVER), *spans, *unused])
        users = np.full(len(edges) - 1, -1)
        for number, (first, last) in enumerate(np.searchsorted(edges, spans).tolist()):
            users[first:last] = number
        for first, last in np.searchsorted(edges, unused).tolist():
            users[first:last] = -1
        changes = np.flatnonzero(np.diff(users)) + 1
        self._changes: list[int] = edges[changes].tolist()
        self._users = users[[0, *changes]]  # The source between each two changes, or -1.

    @property
    def newest_elements(self) -> Orbit | None:
        return self.sets[-1] if self.sets else None

    def without(self, times: Sequence[tuple[int, int]]) -> "Trajectory":
        trajectory = Trajectory(self.sets, self.ephemerides, times)
        trajectory.place = self.place
        return trajectory

    def spells(self, start: int, end: int) -> Iterator[tuple[Orbit | Ephemeris, int, int]]:
        """The sources in use between two times, each with its part of that range."""
        edges = [start, *(min(max(change, start), end) for change in self._changes), end]
        for number, (since, until) in zip(self._users.tolist(), pairwise(edges), strict=True):
            if since < until and number >= 0:
                yield self._sources[number], since, until

    def covered(self, start: int, end: int) -> list[tuple[int, int]]:
        """The parts of the range in which the path is known."""
        spans: list[tuple[int, int]] = []
        for _, since, until in self.spells(start, end):
            spans.append((spans.pop()[0] if spans and spans[-1][1] == since else since, until))
        return spans

    def passes(
        self, horizons: Horizons, start: int, end: int, check_in: CheckIn
    ) -> tuple[list[Pass], DecayedError | None]:
        """By station, then time. If the satellite re-enters, they end there."""
        pieces: list[Pass] = []
        decay = None
        for orbit, since, until in self.spells(start, end):
            decay = None  # A later set shows that the satellite is still up.
            while since < until:
                try:
                    pieces += find_passes(orbit, horizons, since, until, check_in)
                    break
                except DecayedError as error:
                    decay, until = error, min(until, error.time_s) - 2 * FIRST_STEP_S
        passes: list[Pass] = []
        for piece in sorted(pieces):
            if passes and (passes[-1].site, passes[-1].end) == (piece.site, piece.start):
                passes[-1] = passes[-1]._replace(end=piece.end)  # The source changed during this pass.
            else:
                passes.append(piece)
        return passes, decay

    def peaks(
        self, horizons: Horizons, passes: Sequence[Pass], check_in: CheckIn
    ) -> tuple[list[float], Seconds]:
        """The highest elevation of each pass, to a tenth of a degree, and when that is."""
        if not passes:
            return [], np.empty(0, np.int64)
        sites, starts, ends = np.array(passes).T
        counts = (ends - starts) // _PIECE_S + 1
        owners = np.repeat(np.arange(len(passes)), counts)
        firsts = starts[owners] + _PIECE_S * (np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners])
        lasts = np.minimum(firsts + _PIECE_S, ends[owners])
        sines, times = np.empty(len(owners)), np.empty(len(owners), np.int64)
        for offset in range(0, len(owners), _PIECES_AT_ONCE):
            check_in(len(passes))
            some = slice(offset, offset + _PIECES_AT_ONCE)
            sines[some], times[some] = self._highest(horizons, sites[owners[some]], firsts[some], lasts[some])
        best = np.lexsort((sines, owners))[np.cumsum(counts) - 1]
        return np.degrees(np.arcsin(sines[best])).round(1).tolist(), times[best]

    def _highest(
        self, horizons: Horizons, sites: Indexes, firsts: Seconds, lasts: Seconds
    ) -> tuple[Floats, Seconds]:
        """The sine and time of each piece's peak. It samples the piece, and then around the best sample."""
        rows = np.arange(len(sites))
        while True:
            times = (firsts[:, None] + (lasts - firsts)[:, None] * _SAMPLES).round().astype(np.int64)
            seen = horizons.seen_from(sites.repeat(len(_SAMPLES)), self._positions_km(times.ravel()))
            sines = (seen[2] / length(seen)).reshape(times.shape)
            best = sines.argmax(axis=1)
            if (lasts - firsts).max() < len(_SAMPLES):
                return sines[rows, best], times[rows, best]
            firsts, lasts = (times[rows, np.clip(best + step, 0, len(_SAMPLES) - 1)] for step in (-1, 1))

    def _positions_km(self, times: Seconds) -> Floats:
        before = self._users[np.searchsorted(self._changes, times)]
        after = self._users[np.searchsorted(self._changes, times, "right")]
        numbers, positions = np.where(before < 0, after, before), np.empty((3, len(times)))
        for number in np.unique(numbers).tolist():
            positions[:, numbers == number] = self._sources[number].positions_km(times[numbers == number])
        return positions
