"""Follows a store through time, from a change until its level is as it was."""

from passplan.solver.compile.jit import kernel
from passplan.solver.model.levels import DATA
from passplan.solver.model.tables import Record
from passplan.solver.search.state.lanes import add_hold, remove_hold, slot_near
from passplan.solver.search.state.memory import Search


@kernel
def post_downlink(s: Search, store: Record, task: int, start: int, end: int, sign: int) -> None:
    if sign > 0:
        add_hold(s, store.lane, start, end, task)
    else:
        remove_hold(s, store.lane, start, task)
    more_kbit = _follow(s, store, start, end, True)
    s.score[DATA] += more_kbit
    s.energy.gain += s.weights[DATA] * more_kbit


@kernel
def data_gain(s: Search, store: Record, task: int, start: int, end: int) -> int:
    """How much more would come down with this downlink."""
    add_hold(s, store.lane, start, end, task)
    more_kbit = _follow(s, store, start, end, False)
    remove_hold(s, store.lane, start, task)
    return more_kbit


@kernel
def _follow(s: Search, store: Record, start: int, end: int, saves: bool) -> int:
    """How much more is sent than the segments say, when the lane has changed between these times."""
    number, span = store.first_segment, store.end_segment - store.first_segment
    while span > 1:
        half = span >> 1
        number += half * (s.segments[number + half].start <= start)
        span -= half
    level, more_kbit = s.segments[number].level_kbit, 0
    slot, end_slot = slot_near(s, store.lane, s.segments[number].start), s.lanes[store.lane].end
    while number + 1 < store.end_segment:
        segment = s.segments[number]
        if segment.start >= end and level == segment.level_kbit:
            break
        time, closes, sent, opening_level = segment.start, s.segments[number + 1].start, 0, level
        while time < closes:
            while slot < end_slot and s.holds[slot].end <= time:
                slot += 1
            until, rate_kbps = _steady_from(s, slot, end_slot, time, closes)
            level += segment.filling_kbps * (until - time)
            piece = min(level, rate_kbps * (until - time))
            time, sent, level = until, sent + piece, min(store.capacity_kbit, level - piece)
        more_kbit += sent - segment.sent_kbit
        if saves:
            segment.level_kbit, segment.sent_kbit = opening_level, sent
        number += 1
    return more_kbit


@kernel
def _steady_from(s: Search, first_slot: int, end_slot: int, time: int, until: int) -> tuple[int, int]:
    """Until when the same downlinks run, and the rate of the fastest."""
    rate_kbps = 0
    for slot in range(first_slot, end_slot):
        hold = s.holds[slot]
        if hold.start > time:
            return min(until, hold.start), rate_kbps
        if hold.end > time:
            until, rate_kbps = min(until, hold.end), max(rate_kbps, s.tasks[hold.task].rate_kbps)
    return until, rate_kbps
