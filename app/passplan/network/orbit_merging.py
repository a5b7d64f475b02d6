"""Which orbits a network keeps when it is given more. Older ones never replace newer ones."""

import json
from collections import defaultdict
from collections.abc import Iterable, Sequence, Set

from passplan.domain.plan.model import Satellite
from passplan.domain.times import format_span, format_time
from passplan.formats.elements.satellites import Tracked
from passplan.formats.reading import Reading, refusal
from passplan.network.orbits import (
    KeptOrbit,
    OrbitChanges,
    kept_elements,
    kept_ephemeris,
    trajectories,
    trajectory_of,
)
from passplan.network.past import DAY_S, RECENT_S
from passplan.orbits.orbit import Orbit, UnusableOrbitError
from passplan.orbits.trajectory import Trajectory
from passplan.settings import variable

MOST_SATELLITE_BYTES = 16 * 2**20  # So that one mission cannot take all the room.
_UNLISTED_KEPT_S = 30 * DAY_S
_FAR = 2**61


class OrbitMerger:
    """A network's orbits during one change."""

    def __init__(self, stored: list[KeptOrbit], now: int, reading: Reading) -> None:
        self._stored, self._now, self._reading = stored, now, reading
        self._kept: defaultdict[str, list[KeptOrbit]] = defaultdict(list)
        for orbit in stored:
            self._kept[orbit.satellite].append(orbit)

    def forget(self, satellites: Iterable[str]) -> None:
        for satellite in satellites:
            self._kept.pop(satellite, None)

    def tracked(self, satellites: Sequence[Satellite]) -> list[Tracked]:
        """Those that have an orbit."""
        found = trajectories(self._stored, satellites)
        return [
            Tracked(each.id, each.norad_id, found[each.id], each) for each in satellites if each.id in found
        ]

    def merged(self, given: Tracked) -> Tracked:
        """The satellite with the best of what is given and what was kept."""
        known = [orbit for orbit in self._kept[given.id] if given.known is None or orbit.is_of(given.known)]
        sets = self._newer_sets(given, [orbit for orbit in known if orbit.kind == "elements"])
        blocks = self._blocks(given, [orbit for orbit in known if orbit.kind == "ephemeris"])
        own = [*sets, *blocks]
        if (size_bytes := _size_bytes(own)) > MOST_SATELLITE_BYTES:
            message = f"the orbits of {given.id} would take {size_bytes:,} bytes"
            raise refusal(given.place, f"{message}, and the limit is {MOST_SATELLITE_BYTES:,}", given.id)
        self._kept[given.id] = own
        if not own:  # The prediction says what is wrong with it.
            return given
        trajectory = trajectory_of(own)
        trajectory.place = given.place
        return given._replace(trajectory=trajectory)

    def changes(self, listed: Set[str], max_bytes: int) -> OrbitChanges:
        """`listed` has the plan's satellites. Another's orbits wait a while for a plan that has it again."""
        kept = [
            orbit
            for satellite, own in self._kept.items()
            for orbit in own
            if not self._is_over(orbit)
            and (satellite in listed or orbit.epoch_s > self._now - _UNLISTED_KEPT_S)
        ]
        if (size_bytes := _size_bytes(kept)) > max(max_bytes, _size_bytes(self._stored)):
            limit = f"the limit is {max_bytes:,} ({variable('max_orbit_bytes')})"
            raise refusal("orbits", f"the network's orbits would take {size_bytes:,} bytes, and {limit}")
        serials = {orbit.serial for orbit in kept}
        return OrbitChanges(
            [orbit for orbit in kept if orbit.serial is None],
            [orbit.serial for orbit in self._stored if orbit.serial and orbit.serial not in serials],
        )

    def _newer_sets(self, given: Tracked, known: list[KeptOrbit]) -> list[KeptOrbit]:
        """Of one epoch, those that were given last count as the newer."""
        sets = list(filter(_is_usable, given.trajectory.sets))
        if not sets:
            if known and given.trajectory.sets:
                message = f"{given.id} keeps its elements, as SGP4 cannot use the new ones"
                self._reading.warn(given.place, message, given.id)
            return known
        given_epoch = round(sets[-1].epoch_s)
        known_epoch = max((round(orbit.epoch_s) for orbit in known), default=given_epoch)
        if given_epoch < known_epoch:
            message = (
                f"the elements of {given.id} are of {format_time(given_epoch)}, "
                f"so the network keeps its newer ones, of {format_time(known_epoch)}"
            )
            self._reading.warn(given.place, message, given.id)
            return known
        in_use = (source for source, _, _ in Trajectory(sets).spells(self._now - RECENT_S, _FAR))
        return [kept_elements(given.id, source) for source in in_use if isinstance(source, Orbit)]

    def _blocks(self, given: Tracked, known: list[KeptOrbit]) -> list[KeptOrbit]:
        """Those that are used at some time, in the order in which they came."""
        blocks = [*known, *(kept_ephemeris(given.id, each) for each in given.trajectory.ephemerides)]
        if len(blocks) == len(known):
            return known
        trajectory = trajectory_of(blocks)
        self._warn_of_older(given, trajectory)
        in_use = {source for source, _, _ in trajectory.spells(self._now - RECENT_S, _FAR)}
        return [
            block for block, source in zip(blocks, trajectory.ephemerides, strict=True) if source in in_use
        ]

    def _warn_of_older(self, given: Tracked, merged: Trajectory) -> None:
        for offered, start, end in given.trajectory.spells(self._now, _FAR):
            if isinstance(offered, Orbit):
                continue
            for used, since, until in merged.spells(start, end):
                if not isinstance(used, Orbit) and used.made_s > offered.made_s:
                    message = (
                        f"the ephemeris of {given.id} was made at {format_time(round(offered.made_s))}, "
                        f"so from {format_span(since, until)} the network keeps its newer one, "
                        f"made at {format_time(round(used.made_s))}"
                    )
                    self._reading.warn(given.place, message, given.id)
                    return

    def _is_over(self, orbit: KeptOrbit) -> bool:
        return orbit.end is not None and orbit.end <= self._now - RECENT_S


def _is_usable(orbit: Orbit) -> bool:
    try:
        orbit.check_lasts_until(round(orbit.epoch_s))
    except UnusableOrbitError:
        return False
    return True


def _size_bytes(orbits: Iterable[KeptOrbit]) -> int:
    return sum(len(json.dumps(orbit.document)) + len(orbit.states) for orbit in orbits)
