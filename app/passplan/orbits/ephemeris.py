"""A table of a satellite's positions, and where that puts it between the rows."""

from dataclasses import dataclass

import numpy as np

from passplan.orbits.frames import Frame, earth_fixed_km
from passplan.orbits.horizon import Indexes
from passplan.orbits.orbit import Floats, Seconds

_LAGRANGE_POINTS = 8
_HERMITE_POINTS = 4


@dataclass(frozen=True, eq=False)
class Ephemeris:
    """One block or segment of a file. Nothing is interpolated across two of them."""

    names: tuple[str, ...]  # The object's name, and its id.
    place: str  # Where the user's files have it.
    made_s: float
    frame: Frame
    times_s: Floats  # Rising, and at least two.
    states: Floats  # A row for each time: the position in km, and perhaps the velocity in km/s.
    start: int  # It may be used from this second to `end`.
    end: int

    def positions_km(self, times: Seconds) -> Floats:
        """Earth-fixed, with shape (3, times)."""
        inside_s = np.clip(times.astype(np.float64), self.times_s[0], self.times_s[-1])
        positions_km, beyond_s = self._interpolated_km(inside_s), times - inside_s
        if (is_beyond := beyond_s != 0).any():
            # A search's last step ends outside. What it finds there is dropped, but the path must be smooth.
            back_s = np.sign(beyond_s[is_beyond]) * 0.01
            moved_km = positions_km[is_beyond] - self._interpolated_km(inside_s[is_beyond] - back_s)
            positions_km[is_beyond] += moved_km * (beyond_s[is_beyond] / back_s)[:, None]
        return earth_fixed_km(positions_km.T, times, self.frame)

    def _interpolated_km(self, times_s: Floats) -> Floats:
        if self.states.shape[1] == 3:
            rows = self._rows_around(times_s, _LAGRANGE_POINTS)
            weights, _ = _lagrange_basis(self.times_s[rows], times_s)
            return np.einsum("tn,tnx->tx", weights, self.states[rows])
        rows = self._rows_around(times_s, _HERMITE_POINTS)
        positions_km = self._hermite_km(rows, times_s)
        # Short steps beside long ones mark a burn, which would make a wide polynomial swing.
        steps_s = np.diff(self.times_s[rows])
        is_uneven = steps_s.max(axis=1) > 2 * steps_s.min(axis=1)
        positions_km[is_uneven] = self._hermite_km(
            self._rows_around(times_s[is_uneven], 2), times_s[is_uneven]
        )
        return positions_km

    def _rows_around(self, times_s: Floats, count: int) -> Indexes:
        count = min(count, len(self.times_s))
        firsts = np.clip(np.searchsorted(self.times_s, times_s) - count // 2, 0, len(self.times_s) - count)
        return firsts[:, None] + np.arange(count)

    def _hermite_km(self, rows: Indexes, times_s: Floats) -> Floats:
        """The polynomial that has each row's position and velocity."""
        weights, slopes = _lagrange_basis(self.times_s[rows], times_s)
        since_s, states = times_s[:, None] - self.times_s[rows], self.states[rows]
        of_positions, of_velocities = (1 - 2 * slopes * since_s) * weights**2, since_s * weights**2
        return np.einsum("tn,tnx->tx", of_positions, states[:, :, :3]) + np.einsum(
            "tn,tnx->tx", of_velocities, states[:, :, 3:]
        )


def _lagrange_basis(nodes_s: Floats, times_s: Floats) -> tuple[Floats, Floats]:
    """Each node's polynomial at the row's time, and its slope at the node itself."""
    weights, slopes = np.ones_like(nodes_s), np.zeros_like(nodes_s)
    for one, other in zip(*np.nonzero(1 - np.eye(nodes_s.shape[1])), strict=True):
        apart_s = nodes_s[:, one] - nodes_s[:, other]
        weights[:, one] *= (times_s - nodes_s[:, other]) / apart_s
        slopes[:, one] += 1 / apart_s
    return weights, slopes
