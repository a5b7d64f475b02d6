"""The general move: force a task in, evict what clashes, refit the evicted, and regrow the neighbours."""

from passplan.solver.compile.jit import kernel
from passplan.solver.model.problem import NONE
from passplan.solver.search.moves.insertion import place_anywhere, place_best
from passplan.solver.search.state.contacts import (
    is_placed,
    is_touched,
    lift,
    place,
    push_pending,
    recorder_hold,
    recorder_sharers,
)
from passplan.solver.search.state.lanes import OVERLOADED, slot_at, slot_near, slot_reaching, starts_before
from passplan.solver.search.state.memory import Search
from passplan.solver.search.state.random import between, happens

_MOST_FORCED = 3


@kernel
def force_move(s: Search, task: int) -> bool:
    """False if the move broke off, and must be undone."""
    lift(s, task)
    return _force(s, task) and repair(s)


@kernel
def repair(s: Search) -> bool:
    """Give each pending task its best free place, or now and then force it in as well."""
    forced = 1
    while s.counts.pending > 0:
        evicted = _take_any_pending(s)
        insists = forced < _MOST_FORCED and happens(s, 0.15)
        placed = not insists and place_anywhere(s, evicted)
        if not placed and forced < _MOST_FORCED and happens(s, 0.7):
            forced += 1
            if not _force(s, evicted):
                return False
    _regrow_neighbours(s)
    return True


@kernel
def _take_any_pending(s: Search) -> int:
    n = between(s, 0, s.counts.pending)
    task = s.pending[n]
    s.counts.pending -= 1
    s.pending[n] = s.pending[s.counts.pending]
    return task


@kernel
def _force(s: Search, task: int) -> bool:
    old = s.before[task]
    candidate = between(s, s.tasks[task].first_candidate, s.tasks[task].end_candidate)
    if old.candidate != NONE and happens(s, 0.25):
        candidate = old.candidate
    limits = s.candidates[candidate]
    choice = NONE
    if limits.first_choice < limits.end_choice:
        stays = limits.first_choice <= old.choice < limits.end_choice and happens(s, 0.5)
        choice = old.choice if stays else between(s, limits.first_choice, limits.end_choice)

    start, end = _choose_times(s, candidate, choice)
    if not evict(s, candidate, start, end, choice, happens(s, 0.5)):
        return False
    place(s, candidate, start, end, choice)
    return True


@kernel
def _choose_times(s: Search, candidate: int, choice: int) -> tuple[int, int]:
    """Fix one edge at a useful time. The other is as far from it as may be, or at a useful time too."""
    limits = s.candidates[candidate]
    if happens(s, 0.5):
        start = _useful_time(s, candidate, choice, True, limits.earliest_start, limits.latest_start)
        low, high = max(limits.earliest_end, start + limits.shortest_s), start + limits.longest_s
        return start, _useful_time(s, candidate, choice, False, low, min(high, limits.latest_end))
    end = _useful_time(s, candidate, choice, False, limits.earliest_end, limits.latest_end)
    low, high = max(limits.earliest_start, end - limits.longest_s), end - limits.shortest_s
    return _useful_time(s, candidate, choice, True, low, min(high, limits.latest_start)), end


@kernel
def _useful_time(s: Search, candidate: int, choice: int, is_start: bool, low: int, high: int) -> int:
    """An edge of the range, or flush against a neighbour: as it is, or as it could be squeezed."""
    if low == high or happens(s, 0.3):
        return low if is_start == happens(s, 0.85) else high
    limits = s.candidates[candidate]
    device, margin_s = limits.antenna, limits.lead_s if is_start else limits.trail_s
    if choice != NONE and happens(s, 0.4):
        device = s.choices[choice].device
        margin_s = 0 if is_start else s.devices[device].switch_s
    elif s.tasks[limits.task].satellite != NONE and happens(s, 0.3):
        device, margin_s = s.tasks[limits.task].satellite, 0

    time = between(s, low, high + 1)
    slot = slot_at(s, device, time - margin_s) - 1 if is_start else slot_at(s, device, time + margin_s)
    if happens(s, 0.4):
        slot -= 1
    if not s.lanes[device].first <= slot < s.lanes[device].end:
        return low if is_start else high
    hold = s.holds[slot]
    neighbour = s.placements[hold.task]
    theirs = s.candidates[neighbour.candidate]
    squeezed = happens(s, 0.3)
    if is_start:
        time = hold.end + margin_s - squeezed * (neighbour.end - theirs.earliest_end)
    else:
        time = hold.start - margin_s + squeezed * (theirs.latest_start - neighbour.start)
    return min(max(time, low), high)


@kernel
def evict(s: Search, candidate: int, start: int, end: int, choice: int, may_share: bool) -> bool:
    """Make pending whatever is in this contact's way. False if a border task is."""
    limits = s.candidates[candidate]
    satellite = s.tasks[limits.task].satellite
    if not _clear(s, limits.antenna, start - limits.lead_s, end + limits.trail_s):
        return False
    if satellite != NONE and not _clear(s, satellite, start, end):
        return False
    while choice != NONE:
        pairs = recorder_sharers(s, candidate, start, end, choice)
        if pairs == 0 or (may_share and pairs != OVERLOADED):
            break
        sharer = any_free_sharer(s, candidate, start, end, choice)
        if sharer == NONE:
            return pairs != OVERLOADED
        lift(s, sharer)
        push_pending(s, sharer)
    return True


@kernel
def _clear(s: Search, device: int, start: int, end: int) -> bool:
    slot = slot_reaching(s, device, start)
    while starts_before(s, device, slot, end):
        task = s.holds[slot].task
        if task >= s.counts.free:
            return False
        lift(s, task)
        push_pending(s, task)
    return True


@kernel
def any_free_sharer(s: Search, candidate: int, start: int, end: int, choice: int) -> int:
    """At random, one of the movable tasks that hold this contact's recorder meanwhile; or NONE."""
    recorder, held_from, held_until = recorder_hold(s, candidate, start, end, choice)
    chosen, seen = NONE, 0
    slot = slot_near(s, recorder, held_from)
    while starts_before(s, recorder, slot, held_until):
        if s.holds[slot].end > held_from and s.holds[slot].task < s.counts.free:
            seen += 1
            if seen == 1 or between(s, 0, seen) == 0:
                chosen = s.holds[slot].task
        slot += 1
    return chosen


@kernel
def _regrow_neighbours(s: Search) -> None:
    """Lengthen the trimmed contacts that lay flush against a hold that has gone."""
    for n in range(s.counts.touched):
        task = s.touched[n]
        old = s.before[task]
        if old.candidate != NONE:
            limits = s.candidates[old.candidate]
            _regrow_beside(s, limits.antenna, old.start - limits.lead_s, old.end + limits.trail_s)
            if s.tasks[task].satellite != NONE:
                _regrow_beside(s, s.tasks[task].satellite, old.start, old.end)
        if old.choice != NONE:
            recorder, held_from, held_until = recorder_hold(s, old.candidate, old.start, old.end, old.choice)
            _regrow_beside(s, recorder, held_from, held_until)
    for n in range(s.counts.touched):
        if is_placed(s, s.touched[n]):
            _regrow(s, s.touched[n])


@kernel
def _regrow_beside(s: Search, device: int, start: int, end: int) -> None:
    slot = slot_near(s, device, start)
    while starts_before(s, device, slot, end + 1):
        hold = s.holds[slot]
        if (hold.end == start or hold.start == end) and not is_touched(s, hold.task):
            _regrow(s, hold.task)
        slot += 1


@kernel
def _regrow(s: Search, task: int) -> None:
    now = s.placements[task]
    candidate, start, end, choice = now.candidate, now.start, now.end, now.choice
    if end - start < s.candidates[candidate].longest_s:
        lift(s, task)
        if not place_best(s, candidate, candidate + 1):
            place(s, candidate, start, end, choice)
