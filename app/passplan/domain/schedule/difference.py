"""What differs between two schedules."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import zip_longest
from operator import attrgetter, not_

from pydantic import BaseModel, Field

from passplan.domain.booking import Booking
from passplan.domain.schedule.model import Contact
from passplan.domain.times import Time


class Slot(BaseModel):
    antenna: str
    recorder: str | None
    start: Time
    end: Time
    part: int = Field(0, exclude_if=not_)


class Change(BaseModel):
    task: str
    before: Slot | None
    after: Slot | None


class Difference(BaseModel):
    """Each list is in order of task id. A task with several rows has an entry for each that differs."""

    added: list[Change] = []
    dropped: list[Change] = []
    moved: list[Change] = Field([], description="On another antenna or recorder, or shifted in time.")
    shortened: list[Change] = Field([], description="On the same devices, within its old time.")
    lengthened: list[Change] = Field([], description="On the same devices, around its old time.")
    unchanged: int = 0


def difference(before: Iterable[Booking | Contact], after: Iterable[Booking | Contact]) -> Difference:
    old_slots, new_slots = _slots(before), _slots(after)
    result = Difference()
    for task in sorted(old_slots.keys() | new_slots.keys()):
        olds, news = old_slots[task], new_slots[task]
        result.unchanged += olds.keys() == news.keys()
        for old, new in _pairs(
            [s for k, s in olds.items() if k not in news], [s for k, s in news.items() if k not in olds]
        ):
            _list_for(result, old, new).append(Change(task=task, before=old, after=new))
    return result


def _slots(contacts: Iterable[Booking | Contact]) -> defaultdict[str, dict[object, Slot]]:
    slots: defaultdict[str, dict[object, Slot]] = defaultdict(dict)
    for c in sorted(contacts, key=attrgetter("start")):
        for antenna in c.antennas if isinstance(c, Booking) else [c.antenna]:
            recorder = c.recorder if antenna == c.antenna else None
            slot = Slot(antenna=antenna, recorder=recorder, start=c.start, end=c.end, part=abs(c.part))
            slots[c.task][antenna, recorder, c.start, c.end] = slot
    return slots


def _pairs(olds: list[Slot], news: list[Slot]) -> Iterator[tuple[Slot | None, Slot | None]]:
    """Those that overlap on one antenna go together, and the rest in order."""
    for old in list(olds):
        near = (
            new for new in news if new.antenna == old.antenna and new.start < old.end and old.start < new.end
        )
        if new := next(near, None):
            olds.remove(old)
            news.remove(new)
            yield old, new
    yield from zip_longest(olds, news)


def _list_for(result: Difference, old: Slot | None, new: Slot | None) -> list[Change]:
    if old is None:
        return result.added
    if new is None:
        return result.dropped
    if (old.antenna, old.recorder) == (new.antenna, new.recorder):
        if old.start <= new.start and new.end <= old.end:
            return result.shortened
        if new.start <= old.start and old.end <= new.end:
            return result.lengthened
    return result.moved
