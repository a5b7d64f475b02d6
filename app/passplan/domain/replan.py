"""What an earlier schedule, and a freeze, mean for a plan that has changed since."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from passplan.domain.booking import Booking
from passplan.domain.occupancy.holds import Occupancy
from passplan.domain.occupancy.placing import rooms, way_of
from passplan.domain.occupancy.rulebook import Rulebook, Terms
from passplan.domain.plan.model import PRIORITIES, Plan


class Replan(NamedTuple):
    baseline: dict[str, Booking]  # Only the tasks that are still in the plan.
    freeze_before: int | None  # No contact but the frozen ones may start before this.
    frozen: dict[str, Booking]  # Begun, and must run exactly so.
    lost: Mapping[str, Booking]  # Begun, but cannot be kept: must stay unscheduled.


def prepare_replan(plan: Plan, baseline: Sequence[Booking], freeze_before: int | None) -> Replan:
    """Keep each contact that has begun on its devices, as near to its old times as the rules now allow."""
    book = Rulebook(plan)
    earlier = {booking.task: booking for booking in baseline if booking.task in book.tasks}
    begun = [old for old in earlier.values() if freeze_before is not None and old.start < freeze_before]
    choices = {old.task: _options_near(book, old) for old in begun}

    def least_able_to_give_way(old: Booking) -> tuple[bool, int, int, str]:
        flexible = any(terms.shortest_s < terms.end - terms.start for terms in choices[old.task])
        return flexible, PRIORITIES.index(book.tasks[old.task].priority), old.start, old.task

    occupancy = Occupancy(book)
    frozen, lost = {}, {}
    for old in sorted(begun, key=least_able_to_give_way):
        fits = [(terms, new) for terms in choices[old.task] if (new := _nearest_fit(occupancy, terms, old))]
        if fits:
            terms, new = min(fits, key=lambda fit: abs(fit[1].start - old.start) + abs(fit[1].end - old.end))
            occupancy.add(terms, new)
            frozen[old.task] = new
        else:
            lost[old.task] = old
    return Replan(earlier, freeze_before, frozen, lost)


def _options_near(book: Rulebook, old: Booking) -> list[Terms]:
    """The usable options that overlap the contact. Its own comes first, but numbers may have changed."""
    near = [
        terms
        for terms in book.all_terms(book.tasks[old.task])
        if terms.start < old.end and old.start < terms.end and terms.shortest_s <= terms.longest_s
    ]
    return sorted(near, key=lambda terms: terms.number != old.option)


def _nearest_fit(occupancy: Occupancy, terms: Terms, old: Booking) -> Booking | None:
    way = way_of(occupancy.book, terms)
    if old.antenna not in way.antennas or old.recorder not in way.recorders:
        return None
    way = way._replace(
        antennas=[old.antenna],
        recorders=[old.recorder],
        start=max(way.start, old.start - way.length_s),
        end=min(way.end, old.end + way.length_s),
    )
    for room in rooms(occupancy, way):  # The earliest part is the one that is under way.
        start, end = max(room.start, old.start), min(room.end, old.end)
        if start < end:
            length_s = min(max(end - start, terms.shortest_s), terms.longest_s)
            start = min(start, room.end - length_s)
            return room._replace(start=start, end=start + length_s)
    return None
