"""Each resource's holds, in time order."""

from passplan.solver.compile.jit import kernel
from passplan.solver.model.tables import NONE
from passplan.solver.search.state.memory import Search

OVERLOADED = NONE


@kernel
def slot_at(s: Search, resource: int, time: int) -> int:
    """The slot of the first hold that starts at `time` or later."""
    slot = s.lanes[resource].first
    span = s.lanes[resource].end - slot
    while span > 0:  # Written without a branch, which could not be predicted.
        half = span >> 1
        slot += (span - half) * (s.holds[slot + half].start < time)
        span = half
    return slot


@kernel
def slot_reaching(s: Search, resource: int, time: int) -> int:
    """On a resource that is held by one task at a time, the slot of the first hold that ends after `time`."""
    slot = slot_at(s, resource, time)
    return slot - 1 if slot > s.lanes[resource].first and s.holds[slot - 1].end > time else slot


@kernel
def slot_near(s: Search, recorder: int, time: int) -> int:
    """On a recorder, where holds overlap: no hold before this slot ends after `time`."""
    return slot_at(s, recorder, time - s.lanes[recorder].longest_s)


@kernel
def starts_before(s: Search, resource: int, slot: int, time: int) -> bool:
    """Whether there is a hold at this slot, and it starts before `time`."""
    return slot < s.lanes[resource].end and s.holds[slot].start < time


@kernel
def is_free(s: Search, resource: int, start: int, end: int) -> bool:
    return not starts_before(s, resource, slot_reaching(s, resource, start), end)


@kernel
def add_hold(s: Search, resource: int, start: int, end: int, task: int) -> None:
    lane = s.lanes[resource]
    lane.longest_s = max(lane.longest_s if lane.end > lane.first else 0, end - start)
    slot = lane.end
    while slot > lane.first and s.holds[slot - 1].start > start:
        s.holds[slot] = s.holds[slot - 1]
        slot -= 1
    hold = s.holds[slot]
    hold.start, hold.end, hold.task = start, end, task
    lane.end += 1


@kernel
def remove_hold(s: Search, resource: int, start: int, task: int) -> None:
    slot = slot_at(s, resource, start)
    while s.holds[slot].task != task:
        slot += 1
    s.lanes[resource].end -= 1
    for later in range(slot, s.lanes[resource].end):
        s.holds[later] = s.holds[later + 1]


@kernel
def sharers(s: Search, recorder: int, start: int, end: int) -> int:
    """How many holds overlap this time."""
    count = 0
    slot = slot_near(s, recorder, start)
    while starts_before(s, recorder, slot, end):
        count += s.holds[slot].end > start
        slot += 1
    return count


@kernel
def sharers_if_room(s: Search, task: int, recorder: int, start: int, end: int) -> int:
    """How many holds the task would share the recorder with, or OVERLOADED."""
    count = 0
    first = slot = slot_near(s, recorder, start)
    while starts_before(s, recorder, slot, end):
        if s.holds[slot].end > start:
            count += 1
            # The load is highest just as some hold begins.
            instant = max(start, s.holds[slot].start)
            channels, rate_kbps = s.tasks[task].channels, s.tasks[task].rate_kbps
            for earlier in range(first, slot + 1):
                if s.holds[earlier].end > instant:
                    channels += s.tasks[s.holds[earlier].task].channels
                    rate_kbps += s.tasks[s.holds[earlier].task].rate_kbps
            if channels > s.resources[recorder].channels or rate_kbps > s.resources[recorder].rate_kbps:
                return OVERLOADED
        slot += 1
    return count
