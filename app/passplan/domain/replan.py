"""What an earlier schedule, and a freeze, mean for a plan that has changed since."""

from collections.abc import Mapping, Sequence, Set
from operator import attrgetter
from typing import NamedTuple

from passplan.domain.booking import Booking, Identity, by_task, numbered
from passplan.domain.occupancy.holds import Occupancy
from passplan.domain.occupancy.placing import HOLDS, Way, rooms, way_of
from passplan.domain.occupancy.rulebook import Rulebook, Terms
from passplan.domain.plan.goals import Pacing
from passplan.domain.plan.model import PRIORITIES, Option, Plan, Task
from passplan.domain.score.levels import Stability

Parts = Mapping[str, Sequence[Booking]]  # By task id, each in order of time.


class Freeze(NamedTuple):
    """The time before which contacts stay as they are, and no new one starts. A station may have its own."""

    before: int
    by_station: Mapping[str, int] = {}
    by_antenna: Mapping[str, int] = {}  # The same times.
    now: int = -(2**62)  # A contact that follows its window gains no time before this.
    further: Set[Identity] = frozenset()  # These are frozen too, however far ahead they are.

    def of(self, option: Option) -> int:
        if option.array:
            return self._on(option.array)
        return self.by_station.get(option.station, self.before)

    def covers(self, booking: Booking) -> bool:
        if self.further and booking.identity in self.further:
            return True
        return booking.start < (self._on(booking.antennas) if self.by_antenna else self.before)

    def _on(self, antennas: Sequence[str]) -> int:
        return max(self.by_antenna.get(name, self.before) for name in antennas)


def freeze_in(plan: Plan, now: int, lead_s: int) -> Freeze:
    """`lead_s` is for the stations that have none of their own."""
    own = [(station, now + station.lead_s) for station in plan.stations if station.lead_s is not None]
    by_antenna = {antenna.id: time for station, time in own for antenna in station.antennas}
    return Freeze(now + lead_s, {station.id: time for station, time in own}, by_antenna, now)


class Replan(NamedTuple):
    baseline: Parts = {}  # Only the tasks that are still in the plan.
    freeze: Freeze | None = None
    frozen: Parts = {}  # Begun, and must run exactly so. Each has its old `part`; further ones are free.
    lost: Parts = {}  # Begun, but cannot be kept: must stay unscheduled.
    stability: Stability = "low"

    # Only a network has the rest.
    firm: Set[str] | None = None  # The baseline's tasks that `firm_changed` counts.
    intact: Set[Booking] = frozenset()  # Of the baseline. They change unless all of their time is kept.
    agreed: Set[Booking] = frozenset()  # Of the baseline. They change even if they only get longer.
    trailing: Sequence[tuple[Task, Booking]] = ()  # They have left the plan, but still hold their devices.
    pacing: Pacing = Pacing()


class Neighbourhood(NamedTuple):
    """The part of a plan that is solved again."""

    free: Set[str]
    standing: Parts  # The contacts of all other tasks. They stay as they are, and count for the goals.
    border: Set[str]  # The standing tasks that could be in the way, or that drain a free task's storage.


def all_bookings(parts: Parts) -> list[Booking]:
    return [booking for own in parts.values() for booking in own]


def prepare_replan(
    plan: Plan,
    baseline: Sequence[Booking],
    freeze_before: int | Freeze | None,
    stability: Stability = "low",
    ended: Sequence[tuple[Task, Booking]] = (),
) -> Replan:
    """Keep each contact that has begun on its devices, as near to its old times as the rules now allow.

    `ended` are contacts that have left the plan, but may still hold their devices.
    """
    freeze = Freeze(freeze_before) if isinstance(freeze_before, int) else freeze_before
    book = Rulebook(plan)
    earlier = by_task(booking for booking in baseline if booking.task in book.tasks)
    earlier = {
        name: numbered(parts) if parts[1:] or parts[0].part else parts for name, parts in earlier.items()
    }
    begun = [old for old in all_bookings(earlier) if freeze.covers(old)] if freeze else []
    choices = {old: options_near(book, old) for old in begun}

    def least_able_to_give_way(old: Booking) -> tuple[bool, int, int, str]:
        flexible = any(
            book.shortest_on(terms, old.antennas) < terms.end - terms.start for terms in choices[old]
        )
        return flexible, PRIORITIES.index(book.tasks[old.task].priority), old.start, old.task

    occupancy, now = Occupancy(book), freeze.now if freeze else 0
    frozen: dict[str, list[Booking]] = {}
    for old in sorted(begun, key=least_able_to_give_way):
        fits = [(terms, new) for terms in choices[old] if (new := _nearest_fit(occupancy, terms, old))]
        fits = [(terms, new) for terms, new in fits if _may_join(terms.task, frozen.get(old.task, []), new)]
        fits = [(terms, new) for terms, new in fits if new.start >= min(old.start, now)]
        if fits:
            terms, new = min(fits, key=lambda fit: abs(fit[1].start - old.start) + abs(fit[1].end - old.end))
            occupancy.add(terms, new)
            frozen[old.task] = sorted(
                [*frozen.get(old.task, []), new._replace(part=old.part)], key=attrgetter("start")
            )
    lost = by_task(old for old in begun if old.task not in frozen)
    trailing = [(task, held) for task, old in ended if (held := _still_held(occupancy, task, old))]
    return Replan(earlier, freeze, frozen, lost, stability, trailing=trailing)


def _still_held(occupancy: Occupancy, task: Task, old: Booking) -> Booking | None:
    """As much of its holds as the frozen contacts leave. They meet only if a rule has changed since."""
    book, terms = occupancy.book, occupancy.book.terms(task, old.option or 0)
    if not all(name in book.antennas for name in old.antennas):
        return None
    recorders = [old.recorder, None] if old.recorder in book.recorders else [None]
    way = Way(terms, [old.antenna], recorders, old.start, old.end, old.end - old.start)
    held = next(rooms(occupancy, way, HOLDS), None)
    if held:
        occupancy.add(terms, held, is_over=True)
    return held


def _may_join(task: Task, kept: list[Booking], new: Booking) -> bool:
    lengths_s = [part.end - part.start for part in (*kept, new)]
    return not kept or (
        len(lengths_s) <= (task.max_parts or 1)
        and min(lengths_s) >= (task.min_part_s or 0)
        and sum(lengths_s) <= (task.duration_s or 0)
        and all(part.end <= new.start or new.end <= part.start for part in kept)
    )


def way_on_devices_of(book: Rulebook, terms: Terms, old: Booking) -> Way | None:
    way = way_of(book, terms)
    antennas = [name for name in way.antennas if sorted(terms.antennas_with(name)) == sorted(old.antennas)]
    return (
        way._replace(
            antennas=antennas, recorders=[old.recorder], length_s=book.shortest_on(terms, old.antennas)
        )
        if antennas and old.recorder in way.recorders
        else None
    )


def intact_bookings(book: Rulebook, baseline: Parts) -> set[Booking]:
    """Those that still fit an option whole, so that no other option is an excuse to cut them."""
    return {
        old
        for old in all_bookings(baseline)
        if book.tasks[old.task].options
        for terms in options_near(book, old)
        if terms.start <= old.start and old.end <= terms.end and way_on_devices_of(book, terms, old)
    }


def fits_as_it_is(book: Rulebook, old: Booking) -> bool:
    """Whether one of its task's options still allows these devices and these very times."""
    for terms in options_near(book, old):
        way = way_on_devices_of(book, terms, old)
        is_inside = terms.start <= old.start and old.end <= terms.end
        if way and is_inside and way.length_s <= old.end - old.start <= terms.longest_s:
            return True
    return False


def options_near(book: Rulebook, old: Booking) -> list[Terms]:
    """The usable options that overlap the contact. Its own comes first, but numbers may have changed."""
    near = [
        terms
        for terms in book.all_terms(book.tasks[old.task])
        if terms.start < old.end and old.start < terms.end and terms.shortest_s <= terms.longest_s
    ]
    return sorted(near, key=lambda terms: terms.number != old.option)


def _nearest_fit(occupancy: Occupancy, terms: Terms, old: Booking) -> Booking | None:
    way = way_on_devices_of(occupancy.book, terms, old)
    if way is None:
        return None
    # It follows a window that has moved. For any other cause it can only be cut short, and never slides.
    start, end = max(way.start, old.start), min(way.end, old.end)
    if start >= end:
        return None
    length_s = min(max(end - start, way.length_s), terms.longest_s)
    start = min(start, way.end - length_s)
    if start < way.start:
        return None
    within = way._replace(start=start, end=start + length_s)
    return next(rooms(occupancy, within), None)  # The earliest part is the one that is under way.
