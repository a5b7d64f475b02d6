"""One satellite's SGP4 elements, and where they put it over the turning Earth."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from sgp4.api import SGP4_ERRORS, Satrec
from sgp4.propagation import gstime

from passplan.domain.times import format_time

Floats = NDArray[np.float64]
Seconds = NDArray[np.int64]

DAY_S = 86_400
JULIAN_1970 = 2_440_587.5
EARTH_RAD_S = 7.2921158553e-5
GM_KM3_S2 = 398_600.8  # SGP4's.
_DECAYED = 6  # SGP4's error code.
_MOST_GROWTH = 1.2  # Of the apogee. The Moon and drag change a real orbit by far less.
_CHECKS_SINCE_EPOCH = 256


def sidereal_angle_rad(time_s: int) -> float:
    return float(gstime(JULIAN_1970 + time_s / DAY_S))


def turned(positions_km: Floats, angles_rad: Floats) -> Floats:
    """From TEME to the Earth's own axes, by its sidereal angle."""
    (x, y, z), cos, sin = positions_km, np.cos(angles_rad), np.sin(angles_rad)
    return np.stack((cos * x + sin * y, cos * y - sin * x, z))


class UnusableOrbitError(Exception):
    """Its message follows the satellite's name."""


class DecayedError(UnusableOrbitError):
    def __init__(self, time_s: int) -> None:
        super().__init__(f"has decayed by {format_time(time_s)}, according to its elements")
        self.time_s = time_s


class Orbit(NamedTuple):
    """One set of elements."""

    name: str
    number: int | None  # In the satellite catalogue.
    elements: Satrec
    place: str  # Where the user's files have it.
    lines: tuple[str, str] | None = None  # If it came as a TLE.

    @property
    def epoch_s(self) -> float:
        return (self.elements.jdsatepoch - JULIAN_1970 + self.elements.jdsatepochF) * DAY_S

    def positions_km(self, times: Seconds) -> Floats:
        """Earth-fixed, with shape (3, times). UT1 is taken as UTC, which is at most 0.4 km off in LEO."""
        days, rest_s = np.divmod(times, DAY_S)
        errors, inertial, _ = self.elements.sgp4_array(days + JULIAN_1970, rest_s / DAY_S)
        x, y, z = inertial.T
        self._check(times, errors, np.sqrt(x * x + y * y + z * z))
        epoch_s = round(self.epoch_s)
        angle = sidereal_angle_rad(epoch_s) + EARTH_RAD_S * (times - epoch_s)
        return turned(inertial.T, angle)

    def check_lasts_until(self, time_s: int) -> None:
        """After an orbit decays, SGP4's polynomial lifts it back through plausible heights with no error."""
        self.positions_km(np.linspace(self.epoch_s, time_s, _CHECKS_SINCE_EPOCH).astype(np.int64))

    def _check(self, times: Seconds, errors: NDArray[np.uint8], radii_km: Floats) -> None:
        apogee_km = (self.elements.alta + 1) * self.elements.radiusearthkm
        failed = (errors != 0) | ~(radii_km < _MOST_GROWTH * apogee_km)  # NaN fails too.
        if not failed.any():
            return
        first = int(failed.argmax())
        when, error = format_time(int(times[first])), int(errors[first])
        if math.isclose(times[first], self.epoch_s, abs_tol=1, rel_tol=0) and error != _DECAYED:
            raise UnusableOrbitError(
                f"has elements that SGP4 cannot use ({SGP4_ERRORS.get(error, 'no orbit')})"
            )
        if times[first] < self.epoch_s - 1:
            raise UnusableOrbitError(f"has elements that do not reach back to {when}")
        raise DecayedError(int(times[first]))
