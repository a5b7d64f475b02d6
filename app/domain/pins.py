"""Pins that cannot be kept, as far as that can be known without solving.

A refusal here is a proof. A clash that only a long search would show is left for the solver to report.
"""

from collections.abc import Iterator, Mapping, Sequence

from app.domain.obstacles import Obstacles
from app.domain.occupancy import Occupancy
from app.domain.placing import Heed, Way, first_place, rooms
from app.domain.plan import Pin, Plan, Task
from app.domain.reasons import usable_ways, why_lost, why_no_room
from app.domain.replan import Replan
from app.domain.rules import Rulebook
from app.domain.schedule import Booking
from app.domain.times import format_span, format_time
from app.domain.violations import pin_violations
from app.domain.wording import listed

_LARGEST_CLASH = 10  # Tasks.
_STEPS_FOR_ONE_CLASH = 1_000
_STEPS_FOR_A_PLAN = 10_000  # On top of those that each pin brings, so that the cost stays linear.
_STEPS_FOR_EACH_PIN = 2

Ways = Mapping[str, Sequence[Way]]  # By task id.


def pin_clashes(plan: Plan, replan: Replan | None = None) -> Iterator[tuple[str, str]]:
    """Each task whose pin cannot be kept, with a sentence that names what is in its way."""
    pins = {task.id: task.pin for task in plan.tasks if task.pin}
    if not pins:
        return
    empty = Occupancy(Rulebook(plan))
    _, freeze_before, frozen, lost = replan or Replan({}, None, {}, {})
    ways: dict[str, Sequence[Way]] = {name: [_frozen_way(empty.book, kept)] for name, kept in frozen.items()}
    for name, pin in pins.items():
        if name in frozen:
            why = " ".join(violation.message for violation in pin_violations(pin, frozen[name]))
            why = why and f"its contact began before the freeze. {why.removesuffix('.')}"
        elif name in lost:
            why = why_lost(empty, lost[name]).detail
        else:
            own_ways, why = _pinned_ways(empty, empty.book.tasks[name], pin, freeze_before)
            if own_ways:
                ways[name] = own_ways
        if why:
            yield name, f"the pin of {name} cannot be kept: {why}"
    for clash in _clashes(empty, ways, frozen):
        pinned, begun = (
            [name for name in clash if name not in frozen],
            [name for name in clash if name in frozen],
        )
        message = f"the pin of {pinned[0]} cannot be kept: there is no room for it beside"
        if pinned[1:]:
            message += f" the pinned {listed(pinned[1:], _LARGEST_CLASH)}{' and' if begun else ''}"
        yield pinned[0], f"{message} the frozen {listed(begun, _LARGEST_CLASH)}" if begun else message


def _frozen_way(book: Rulebook, kept: Booking) -> Way:
    terms = book.terms(book.tasks[kept.task], kept.option or 0)
    return Way(terms, [kept.antenna], [kept.recorder], kept.start, kept.end, kept.end - kept.start)


def _pinned_ways(empty: Occupancy, task: Task, pin: Pin, freeze_before: int | None) -> tuple[list[Way], str]:
    """The ways that keep the pin if the task is alone; or why there are none."""
    free_ways, never = usable_ways(empty.book, task, freeze_before)
    if never:
        return [], never.detail
    narrowed = [_narrowed(empty.book, way, pin) for way in free_ways]
    ways = [way for way in narrowed if isinstance(way, Way)]
    if not ways:
        return [], f"{'it fits none of its options; for one, ' if narrowed[1:] else ''}{narrowed[0]}"
    if not first_place(empty, ways, Heed.OUTAGES):
        return [], why_no_room(empty, ways).detail
    return ways, ""


def _narrowed(book: Rulebook, way: Way, pin: Pin) -> Way | str:
    """The way with only what the pin allows, or why nothing is left."""
    terms = way.terms
    if pin.antenna is not None:
        if objection := book.antenna_objection(terms, pin.antenna):
            return objection
        way = way._replace(antennas=[pin.antenna])
    if pin.recorder is not None:
        if not book.needs_recorder(terms):
            return f"it needs no recorder at {terms.option.station}"
        if objection := book.recorder_objection(terms, pin.recorder):
            return objection
        way = way._replace(recorders=[pin.recorder])
    if pin.start is not None:
        start, end = pin.start, pin.start + way.length_s if pin.end is None else pin.end
    elif pin.end is not None:
        start, end = pin.end - way.length_s, pin.end
    else:
        return way
    if start < terms.start or end > terms.end:
        window = format_span(terms.start, terms.end)
        return f"it would run from {format_span(start, end)}, outside its window from {window}"
    if start < way.start:
        return f"it would start at {format_time(start)}, before the freeze"
    if not terms.shortest_s <= end - start <= terms.longest_s:
        limit = (
            f"at least {terms.shortest_s}" if end - start < terms.shortest_s else f"at most {terms.longest_s}"
        )
        return f"it would last {end - start} s, and must last {limit} s"
    return way._replace(start=start, end=end, length_s=end - start)


def _clashes(empty: Occupancy, ways: Ways, frozen: Mapping[str, Booking]) -> Iterator[list[str]]:
    """Place the tasks greedily. Where one finds no room, try every arrangement of it and its neighbours."""

    def least_choice(name: str) -> tuple[bool, bool, int, str]:
        first = ways[name][0]
        has_choice = len(ways[name]) > 1 or len(first.antennas) > 1 or _slides(first)
        return name not in frozen, has_choice, first.start, name

    occupancy = Occupancy(empty.book, empty.outages)
    search = _Search(empty, ways)
    for name in sorted(ways, key=least_choice):
        if found := first_place(occupancy, ways[name], Heed.EVERYTHING):
            occupancy.add(found[0].terms, found[1])
        elif search.steps_left > 0 and (clash := search.clash_among(_neighbours(occupancy, ways, name))):
            yield clash


def _slides(way: Way) -> bool:
    return way.length_s < way.end - way.start


def _neighbours(occupancy: Occupancy, ways: Ways, name: str) -> list[str]:
    """The task, then those in its way, then those in theirs."""
    names = [name]
    for member in names:
        obstacles = Obstacles(occupancy)
        for way in ways[member]:
            obstacles.on_devices(way.terms, way.antennas, way.recorders, way.start, way.end)
            obstacles.on_satellite(way.terms, way.start, way.end)
        names += [other for other in obstacles.tasks if other not in names]
        if len(names) >= _LARGEST_CLASH:
            break
    return names[:_LARGEST_CLASH]


class _Search:
    """Exhaustive for a few tasks: on given devices and in a given order, starting earliest loses nothing."""

    def __init__(self, empty: Occupancy, ways: Ways) -> None:
        self._empty, self._ways = empty, ways
        self.steps_left = _STEPS_FOR_A_PLAN + _STEPS_FOR_EACH_PIN * len(ways)
        self._give_up_at = 0

    def clash_among(self, names: list[str]) -> list[str]:
        """Some of the tasks that cannot all run, with none to spare; empty if that could not be shown."""
        self._give_up_at = self.steps_left - _STEPS_FOR_ONE_CLASH
        prefixes = (names[:count] for count in range(2, len(names) + 1))
        clash = next((prefix for prefix in prefixes if not self._may_fit(prefix, [])), [])
        for name in clash[1:-1]:
            fewer = [other for other in clash if other != name]
            if not self._may_fit(fewer, []):
                clash = fewer
        return clash

    def _may_fit(self, names: list[str], placed: list[tuple[Way, Booking]]) -> bool:
        self.steps_left -= 1
        if not names or self.steps_left < self._give_up_at:
            return True
        occupancy = Occupancy(self._empty.book, self._empty.outages)
        for way, booking in placed:
            occupancy.add(way.terms, booking)
        if not all(first_place(occupancy, self._ways[name], Heed.EVERYTHING) for name in names):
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
                    yield way, room._replace(end=room.start + way.length_s)
