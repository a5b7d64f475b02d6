"""Pins that cannot be kept, as far as that can be known without solving."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from passplan.domain.booking import Booking
from passplan.domain.explain.obstacles import MOST_NAMED
from passplan.domain.explain.reasons import usable_ways, why_lost, why_no_room
from passplan.domain.goals.accounts import Accounts
from passplan.domain.occupancy.holds import Occupancy
from passplan.domain.occupancy.placing import OUTAGES, Way, first_place
from passplan.domain.occupancy.rulebook import Rulebook
from passplan.domain.plan.model import Pin, Plan, Task
from passplan.domain.replan import Freeze, Replan, all_bookings
from passplan.domain.rules.pin import departures_from
from passplan.domain.times import format_span, format_time
from passplan.domain.validation.clashes import clashes
from passplan.domain.validation.limited_pins import limit_clashes
from passplan.domain.wording import listed


class PinClash(NamedTuple):
    tasks: list[str]  # Pinned tasks that cannot all be kept. The message is about the first.
    message: str


def pin_clashes(plan: Plan, replan: Replan | None = None) -> Iterator[PinClash]:
    pins = {task.id: task.pin for task in plan.tasks if task.pin}
    if not pins:
        return
    empty = Occupancy(Rulebook(plan))
    replan = replan or Replan()
    frozen, lost = replan.frozen, replan.lost
    ways: dict[str, Sequence[Way]] = {
        name: [_frozen_way(empty.book, kept[-1])] for name, kept in frozen.items()
    }
    for name, pin in pins.items():
        if name in frozen:
            why = " ".join(breach.message for breach in departures_from(pin, frozen[name][0]))
            why = why and f"its contact began before the freeze. {why.removesuffix('.')}"
        elif name in lost:
            why = why_lost(empty, lost[name][0]).detail
        else:
            own_ways, why = _pinned_ways(empty, empty.book.tasks[name], pin, replan.freeze)
            if own_ways:
                ways[name] = own_ways
        if why:
            yield PinClash([name], f"the pin of {name} cannot be kept: {why}")
    begun_contacts = [(_frozen_way(empty.book, kept).terms, kept) for kept in all_bookings(frozen)]
    past = Accounts(empty.book, begun_contacts, all_bookings(frozen))
    for tasks, why in limit_clashes(past, {name: own for name, own in ways.items() if name not in frozen}):
        yield PinClash(tasks, f"the pin of {tasks[0]} cannot be kept: {why}")
    for clash in clashes(empty, ways, frozen):
        pinned = [name for name in clash if name not in frozen]
        begun = [name for name in clash if name in frozen]
        message = f"the pin of {pinned[0]} cannot be kept: there is no room for it beside"
        if pinned[1:]:
            message += f" the pinned {listed(pinned[1:], MOST_NAMED)}{' and' if begun else ''}"
        yield PinClash(pinned, f"{message} the frozen {listed(begun, MOST_NAMED)}" if begun else message)


def _frozen_way(book: Rulebook, kept: Booking) -> Way:
    terms = book.terms(book.tasks[kept.task], kept.option or 0)
    return Way(terms, [kept.antenna], [kept.recorder], kept.start, kept.end, kept.end - kept.start)


def _pinned_ways(empty: Occupancy, task: Task, pin: Pin, freeze: Freeze | None) -> tuple[list[Way], str]:
    """The ways that keep the pin if the task is alone; or why there are none."""
    free_ways, never = usable_ways(empty.book, empty.book.all_terms(task), freeze)
    if never:
        return [], never.detail
    narrowed = [_narrowed(empty.book, way, pin) for way in free_ways]
    ways = [way for way in narrowed if isinstance(way, Way)]
    if not ways:
        return [], f"{'it fits none of its options; for one, ' if narrowed[1:] else ''}{narrowed[0]}"
    if not first_place(empty, ways, OUTAGES):
        return [], f"as pinned, {why_no_room(empty, ways).detail}"
    return ways, ""


def _narrowed(book: Rulebook, way: Way, pin: Pin) -> Way | str:
    """The way with only what the pin allows, or why nothing is left."""
    terms = way.terms
    if pin.antenna is not None:
        if objection := book.antenna_objection(terms, pin.antenna):
            return objection
        if not terms.option.array:
            way = way._replace(antennas=[pin.antenna], length_s=book.shortest_on(terms, [pin.antenna]))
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
    if not way.length_s <= end - start <= terms.longest_s:
        limit = f"at least {way.length_s}" if end - start < way.length_s else f"at most {terms.longest_s}"
        return f"it would last {end - start} s, and must last {limit} s"
    return way._replace(start=start, end=end, length_s=end - start)
