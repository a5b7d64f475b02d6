"""What an earlier schedule, and a freeze, mean for a plan that has changed since."""

from collections.abc import Mapping, Sequence
from operator import attrgetter
from typing import NamedTuple

from passplan.domain.booking import Booking, by_task, numbered
from passplan.domain.occupancy.holds import Occupancy
from passplan.domain.occupancy.placing import Way, rooms, way_of
from passplan.domain.occupancy.rulebook import Rulebook, Terms
from passplan.domain.plan.model import PRIORITIES, Plan, Task
from passplan.domain.score.levels import Stability

Parts = Mapping[str, Sequence[Booking]]  # By task id, each in order of time.


class Replan(NamedTuple):
    baseline: Parts  # Only the tasks that are still in the plan.
    freeze_before: int | None  # No contact but the frozen ones may start before this.
    frozen: Parts  # Begun, and must run exactly so. Each has its old `part`; further ones are free.
    lost: Parts  # Begun, but cannot be kept: must stay unscheduled.
    stability: Stability = "low"


def all_bookings(parts: Parts) -> list[Booking]:
    return [booking for own in parts.values() for booking in own]


def prepare_replan(
    plan: Plan, baseline: Sequence[Booking], freeze_before: int | None, stability: Stability = "low"
) -> Replan:
    """Keep each contact that has begun on its devices, as near to its old times as the rules now allow."""
    book = Rulebook(plan)
    earlier = by_task(booking for booking in baseline if booking.task in book.tasks)
    earlier = {
        name: numbered(parts) if parts[1:] or parts[0].part else parts for name, parts in earlier.items()
    }
    begun = (
        [old for old in all_bookings(earlier) if old.start < freeze_before]
        if freeze_before is not None
        else []
    )
    choices = {old: _options_near(book, old) for old in begun}

    def least_able_to_give_way(old: Booking) -> tuple[bool, int, int, str]:
        flexible = any(terms.shortest_s < terms.end - terms.start for terms in choices[old])
        return flexible, PRIORITIES.index(book.tasks[old.task].priority), old.start, old.task

    occupancy = Occupancy(book)
    frozen: dict[str, list[Booking]] = {}
    for old in sorted(begun, key=least_able_to_give_way):
        fits = [(terms, new) for terms in choices[old] if (new := _nearest_fit(occupancy, terms, old))]
        fits = [(terms, new) for terms, new in fits if _may_join(terms.task, frozen.get(old.task, []), new)]
        if fits:
            terms, new = min(fits, key=lambda fit: abs(fit[1].start - old.start) + abs(fit[1].end - old.end))
            occupancy.add(terms, new)
            frozen[old.task] = sorted(
                [*frozen.get(old.task, []), new._replace(part=old.part)], key=attrgetter("start")
            )
    lost = by_task(old for old in begun if old.task not in frozen)
    return Replan(earlier, freeze_before, frozen, lost, stability)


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
        way._replace(antennas=antennas, recorders=[old.recorder])
        if antennas and old.recorder in way.recorders
        else None
    )


def _options_near(book: Rulebook, old: Booking) -> list[Terms]:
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
    length_s = min(max(end - start, terms.shortest_s), terms.longest_s)
    start = min(start, way.end - length_s)
    if start < way.start:
        return None
    within = way._replace(start=start, end=start + length_s)
    return next(rooms(occupancy, within), None)  # The earliest part is the one that is under way.
