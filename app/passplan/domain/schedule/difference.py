"""What differs between two schedules."""

from collections.abc import Iterable

from pydantic import BaseModel, Field

from passplan.domain.booking import Booking
from passplan.domain.schedule.model import Contact
from passplan.domain.times import Time


class Slot(BaseModel):
    antenna: str
    recorder: str | None
    start: Time
    end: Time


class Change(BaseModel):
    task: str
    before: Slot | None
    after: Slot | None


class Difference(BaseModel):
    """A task is in one list at most. Each list is in order of task id."""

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
        old, new = old_slots.get(task), new_slots.get(task)
        if old == new:
            result.unchanged += 1
        else:
            _list_for(result, old, new).append(Change(task=task, before=old, after=new))
    return result


def _slots(contacts: Iterable[Booking | Contact]) -> dict[str, Slot]:
    return {c.task: Slot(antenna=c.antenna, recorder=c.recorder, start=c.start, end=c.end) for c in contacts}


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
