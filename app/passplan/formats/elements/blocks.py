"""What the formats of ephemerides share: rows of states, their checks, and where they must be cut."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC
from typing import TypeVar

import numpy as np

from passplan.formats.reading import listed, quoted, refusal
from passplan.formats.tables.dates import Convention, parse_moment
from passplan.orbits.ephemeris import Ephemeris
from passplan.orbits.frames import Frame
from passplan.orbits.orbit import GM_KM3_S2, Floats

Meaning = TypeVar("Meaning")

_RADII_KM = 6300, 2_000_000  # Beyond the last, light time matters, and the search's bounds do not hold.
_LONGEST_STEP_RAD = 1.2  # Of a circular orbit at that height. In low orbit, it is about 17 minutes.


@dataclass
class Block:
    names: tuple[str, ...]
    place: str
    frame: Frame
    made_s: float | None = None
    usable_s: tuple[float, float] = (-math.inf, math.inf)
    times_s: list[float] = field(default_factory=list)
    states: list[list[float]] = field(default_factory=list)

    def add(self, place: str, time_s: float, state: list[float]) -> None:
        """The state is in km and km/s."""
        if self.times_s and time_s <= self.times_s[-1]:
            if time_s == self.times_s[-1] and state == self.states[-1]:
                return
            raise refusal(place, "is out of order: its time is not after that of the state before it")
        radius_km = math.hypot(*state[:3])
        if not _RADII_KM[0] <= radius_km <= _RADII_KM[1]:
            where = f"is {radius_km:,.6g} km from the Earth's centre"
            raise refusal(place, f"{where}, outside {_RADII_KM[0]:,} to {_RADII_KM[1]:,}; check its units")
        self.times_s.append(time_s)
        self.states.append(state)

    def ephemerides(self) -> Iterator[Ephemeris]:
        """More than one, where a step is too long to interpolate across."""
        times_s, states = np.array(self.times_s), np.array(self.states)
        if len(times_s) < 2:
            return
        radii_km = np.linalg.norm(states[:, :3], axis=1)
        steps_rad = np.diff(times_s) * np.sqrt(GM_KM3_S2 / np.minimum(radii_km[:-1], radii_km[1:]) ** 3)
        cuts = np.flatnonzero(steps_rad > _LONGEST_STEP_RAD) + 1
        made_s = times_s[0] if self.made_s is None else self.made_s
        for own_s, own in zip(np.split(times_s, cuts), np.split(states, cuts), strict=True):
            start, end = round(max(own_s[0], self.usable_s[0])), round(min(own_s[-1], self.usable_s[1]))
            if start < end:
                sound = own if _has_velocities(own_s, own) else own[:, :3]
                yield Ephemeris(self.names, self.place, made_s, self.frame, own_s, sound, start, end)


def _has_velocities(times_s: Floats, states: Floats) -> bool:
    """Some programs fill these columns with zeros."""
    if states.shape[1] == 3:
        return False
    by_positions = np.diff(states[:, :3], axis=0) / np.diff(times_s)[:, None]
    errors = np.linalg.norm(by_positions - (states[:-1, 3:] + states[1:, 3:]) / 2, axis=1)
    return bool(np.median(errors) <= 0.2 * np.median(np.linalg.norm(by_positions, axis=1)))


def time_in(text: str, place: str) -> float:
    try:
        return parse_moment(text, Convention(UTC)).timestamp()
    except ValueError as error:
        raise refusal(place, f"the time {quoted(text)} {error}") from None


def numbers_in(words: Sequence[str], place: str) -> list[float]:
    try:
        numbers = [float(word) for word in words]
    except ValueError:
        numbers = [math.nan]
    if not all(abs(number) < 1e12 for number in numbers):
        raise refusal(place, f"{quoted(' '.join(words), 120)} must be numbers")
    return numbers


def one_of(known: Mapping[str, Meaning], stated: str, keyword: str, place: str) -> Meaning:
    for name, meaning in known.items():
        if name.upper() == stated.upper():
            return meaning
    raise refusal(place, f"has the {keyword} {quoted(stated)}; passplan reads only {listed(list(known))}")
