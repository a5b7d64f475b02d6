"""A network's passes, from the orbits that it keeps. What one question may cost is limited."""

import time
from collections.abc import Callable, Sequence

from passplan.domain.errors import PassplanError
from passplan.domain.plan.model import Station
from passplan.formats.elements.satellites import Tracked
from passplan.formats.elements.sky import Sites, Sky
from passplan.orbits.orbit import DAY_S, UnusableOrbitError

MOST_PAIR_DAYS = 20_000  # Satellites times stations times days. In low orbits, about 130,000 passes.
MOST_PASSES = 200_000
MOST_SECONDS = 60


class NoOrbitError(PassplanError):
    """The network lacks an orbit or a site that the answer needs."""


class TooMuchError(PassplanError):
    """Its message names the limit."""


class Skies:
    def __init__(self, wait_if_paused: Callable[[], None] = lambda: None) -> None:
        self._wait_if_paused = wait_if_paused
        self._deadline = time.monotonic() + MOST_SECONDS
        self._pair_days = 0.0
        self._passes = 0
        self._sites: dict[tuple[str, ...], Sites] = {}

    def of(self, satellite: Tracked, stations: Sequence[Station], start: int, end: int) -> Sky | None:
        """None if its orbit cannot be used for that time."""
        self._pair_days += len(stations) * (end - start) / DAY_S
        check_pair_days(self._pair_days)
        names = tuple(station.id for station in stations)
        if names not in self._sites:
            self._sites[names] = Sites(stations)
        try:
            sky = Sky(satellite, self._sites[names], start, end, self.check_in)
        except UnusableOrbitError:
            return None
        self._passes += len(sky.in_view)
        return sky

    def check_in(self, more_passes: int = 0) -> None:
        paused_at = time.monotonic()
        self._wait_if_paused()
        self._deadline += time.monotonic() - paused_at
        check_count(self._passes + more_passes)
        if time.monotonic() > self._deadline:
            raise TooMuchError(f"the passes take over {MOST_SECONDS} s to work out")


def check_count(passes: int) -> None:
    if passes > MOST_PASSES:
        raise TooMuchError(f"there are over {MOST_PASSES:,} passes")


def check_pair_days(pair_days: float) -> None:
    if pair_days > MOST_PAIR_DAYS:
        raise TooMuchError(f"satellites times stations times days is over {MOST_PAIR_DAYS:,}")
