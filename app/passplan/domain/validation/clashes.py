"""Sets of tasks that must all run, yet cannot.

Each set found is a proof. The effort is limited, so a clash that only a long search would show is left for
the solver to report.
"""

from collections.abc import Container, Iterator, Mapping, Sequence

from passplan.domain.booking import Booking
from passplan.domain.explain.obstacles import MOST_NAMED, Obstacles
from passplan.domain.occupancy.holds import Occupancy
from passplan.domain.occupancy.placing import EVERYTHING, Way, first_place, rooms
from passplan.domain.occupancy.rulebook import Rulebook

_LARGEST_SEARCH = 10  # Tasks.
_TRIES_FOR_ONE_CLASH = 20_000  # A try is one task on one device.
_TRIES_FOR_A_PLAN = 200_000
_TRIES_FOR_NEIGHBOURS = 200
_MOST_UNPLACED = _TRIES_FOR_A_PLAN // _TRIES_FOR_NEIGHBOURS
_SCANS_FOR_A_PLAN = 1_000_000
_SCANS_FOR_EACH_TASK = 50

Ways = Mapping[str, Sequence[Way]]  # By task id.


def clashes(empty: Occupancy, ways: Ways, first: Container[str]) -> Iterator[list[str]]:
    """Place the tasks greedily. Where one finds no room, see whether it and its neighbours ever could."""
    occupancy = Occupancy(empty.book, empty.outages)
    search = _Search(empty, ways)
    reported = set()
    for name in _place_greedily(occupancy, ways, first):
        if search.tries_left < 0:
            return
        search.tries_left -= _TRIES_FOR_NEIGHBOURS
        names = _neighbours(occupancy, ways, name)
        if len(ways) <= _LARGEST_SEARCH:
            names += sorted(ways.keys() - names)
        clash = _outnumbering(empty.book, ways, names) or search.clash_among(names[:_LARGEST_SEARCH])
        if clash and frozenset(clash) not in reported:
            reported.add(frozenset(clash))
            yield clash


def _place_greedily(occupancy: Occupancy, ways: Ways, first: Container[str]) -> list[str]:
    """Returns the tasks that found no room."""

    def least_choice(name: str) -> tuple[bool, bool, int, str]:
        way = ways[name][0]
        has_choice = len(ways[name]) > 1 or len(way.antennas) > 1 or _slides(way)
        return name not in first, has_choice, way.start, name

    unplaced: list[str] = []
    most_scans = _SCANS_FOR_A_PLAN + _SCANS_FOR_EACH_TASK * len(ways)
    for count, name in enumerate(sorted(ways, key=least_choice)):
        if len(unplaced) == _MOST_UNPLACED or (count % 64 == 0 and occupancy.scanned() > most_scans):
            break
        if found := first_place(occupancy, ways[name], EVERYTHING):
            occupancy.add(found[0].terms, found[1])
        else:
            unplaced.append(name)
    return unplaced


def _slides(way: Way) -> bool:
    return way.length_s < way.end - way.start


def _neighbours(occupancy: Occupancy, ways: Ways, name: str) -> list[str]:
    """The task, then those in its way, then those in theirs."""
    names = [name]
    for member in names:
        obstacles = Obstacles(occupancy)
        for way in ways[member][:MOST_NAMED]:
            obstacles.on_devices(way.terms, way.antennas, way.recorders, way.start, way.end)
            obstacles.on_satellite(way.terms, way.start, way.end)
        names += [other for other in obstacles.tasks if other not in names]
        if len(names) >= _LARGEST_SEARCH:
            break
    return names


def _outnumbering(book: Rulebook, ways: Ways, names: list[str]) -> list[str]:
    """The first task and others that each hold an antenna at one moment, with too few between them."""
    certain = {}  # When a task holds an antenna wherever in its window it runs.
    for name in names:
        way, *others = ways[name]
        if not others:
            task, switch_s = way.terms.task, min(book.antenna_switch_s[antenna] for antenna in way.antennas)
            free_at = way.start + way.length_s + task.teardown_s + switch_s
            certain[name] = range(way.end - way.length_s - task.setup_s, free_at)
    for moment in sorted(
        {held.start for held in certain.values() if held.start in certain.get(names[0], ())}
    ):
        crowd: list[str] = []
        antennas: set[str] = set()
        for name in (name for name, held in certain.items() if moment in held):
            crowd.append(name)
            antennas.update(ways[name][0].antennas)
            if len(crowd) > len(antennas):
                return crowd
    return []


class _Search:
    """Exhaustive for a few tasks: on given devices and in a given order, starting earliest loses nothing."""

    def __init__(self, empty: Occupancy, ways: Ways) -> None:
        self._empty, self._ways = empty, ways
        self.tries_left = _TRIES_FOR_A_PLAN
        self._give_up_at = 0

    def clash_among(self, names: list[str]) -> list[str]:
        """Some of the tasks that cannot all run, with none to spare; empty if that could not be shown."""
        self._give_up_at = self.tries_left - _TRIES_FOR_ONE_CLASH
        prefixes = (names[:count] for count in range(2, len(names) + 1))
        clash = next((prefix for prefix in prefixes if not self._may_fit(prefix, [])), [])
        for name in reversed(clash[:-1]):
            fewer = [other for other in clash if other != name]
            if not self._may_fit(fewer, []):
                clash = fewer
        return clash

    def _may_fit(self, names: list[str], placed: list[tuple[Way, Booking]]) -> bool:
        self.tries_left -= sum(
            len(way.antennas) + len(way.recorders) for name in names for way in self._ways[name]
        )
        if not names or self.tries_left < self._give_up_at:
            return True
        occupancy = Occupancy(self._empty.book, self._empty.outages)
        for way, booking in placed:
            occupancy.add(way.terms, booking)
        if not all(first_place(occupancy, self._ways[name], EVERYTHING) for name in names):
            return False
        fixed = [name for name in names if not any(map(_slides, self._ways[name]))]
        return any(
            self._may_fit([other for other in names if other != name], [*placed, place])
            for name in fixed[:1] or names  # Order matters only among tasks that can slide.
            for place in self._earliest_places(occupancy, name)
        )

    def _earliest_places(self, occupancy: Occupancy, name: str) -> Iterator[tuple[Way, Booking]]:
        for way in self._ways[name]:
            tried = set()
            for room in rooms(occupancy, way):
                if (room.antenna, room.recorder) not in tried:
                    tried.add((room.antenna, room.recorder))
                    yield way, way.shortest_in(room)
