"""Fast moves among antennas. Each is judged first, and made only if it would gain `least` energy or more."""

from passplan.solver.compile.jit import kernel
from passplan.solver.model.problem import NONE, Record
from passplan.solver.search.moves.edit_timing import candidate_at, could_follow, could_precede
from passplan.solver.search.moves.edits import antenna_slot, apply_edits, draft
from passplan.solver.search.state.contacts import is_placed
from passplan.solver.search.state.lanes import slot_at, slot_reaching, starts_before
from passplan.solver.search.state.memory import IMPOSSIBLE, MOST_EDITS, MOST_INCOMING, Search
from passplan.solver.search.state.random import between, happens, uniform

_MOST_SLOTS = 12  # Tried for one candidate.
_MOST_CANDIDATES = 32  # Tried for one task.
_EJECTION_TRIES = 4


@kernel
def chain_move(s: Search, task: int, least: float, ejections: int) -> bool:
    """The task takes another's place, which takes another's, until one finds room or is left out.

    Edit 0 is the hole that the task leaves, if it was placed. Each later edit takes in one task.
    """
    first_edit, home_gain = 1, 0.0
    if is_placed(s, task):
        antenna, slot = antenna_slot(s, task)
        first_edit, home_gain = 0, draft(s, 0, antenna, slot, slot + 1, 0, 0)
    gain, number = home_gain, 1
    while gain > IMPOSSIBLE:
        if number > 1 and first_edit == 0 and _close_cycle(s, task, least - gain + home_gain):
            return apply_edits(s, first_edit, number)
        if (number > 1 or ejections == 0 or first_edit) and _insert(
            s, task, first_edit, number, least - gain
        ):
            return apply_edits(s, first_edit, number + 1)
        if number > 1 and gain >= least and (number > ejections or happens(s, 0.3)):
            return apply_edits(s, first_edit, number)
        if number > min(ejections, MOST_EDITS - 2):
            break
        gain += _eject(s, task, first_edit, number)
        task = s.holds[s.edits[number].first].task if gain > IMPOSSIBLE else NONE
        number += 1
    return False


@kernel
def _close_cycle(s: Search, task: int, least: float) -> bool:
    """Put the task into the hole of edit 0."""
    home = s.edits[0]
    hole = s.holds[home.first]
    candidate = _candidate_on(s, task, home.antenna, hole.start, hole.end)
    if candidate == NONE or _draft_one(s, 0, candidate, home.first, home.end) < least:
        home.end_in = 0
        return False
    return True


@kernel
def _insert(s: Search, task: int, first_edit: int, number: int, least: float) -> bool:
    """Find any place between two holds that gains enough."""
    first, end = s.tasks[task].first_candidate, s.tasks[task].end_candidate
    candidate = between(s, first, end)
    for _ in range(min(end - first, _MOST_CANDIDATES)):
        limits = s.candidates[candidate]
        slot = slot_at(s, limits.antenna, limits.earliest_start)
        if (
            slot + _MOST_SLOTS < s.lanes[limits.antenna].end
            and s.holds[slot + _MOST_SLOTS].end < limits.latest_end
        ):
            slot = slot_at(s, limits.antenna, between(s, limits.earliest_start, limits.latest_start + 1))
        if not could_follow(s, limits.antenna, slot - 1, candidate):
            slot -= 1
        for _ in range(_MOST_SLOTS):
            if _draft_one(s, number, candidate, slot, slot) >= least and _is_apart(s, first_edit, number):
                return True
            if not starts_before(s, limits.antenna, slot, limits.latest_start):
                break
            slot += 1
        candidate = candidate + 1 if candidate + 1 < end else first
    return False


@kernel
def _eject(s: Search, task: int, first_edit: int, number: int) -> float:
    """Take the place of some other task."""
    for _ in range(_EJECTION_TRIES):
        candidate = between(s, s.tasks[task].first_candidate, s.tasks[task].end_candidate)
        limits = s.candidates[candidate]
        slot = slot_reaching(s, limits.antenna, between(s, limits.earliest_start, limits.latest_end))
        if not starts_before(s, limits.antenna, slot, limits.latest_end + limits.trail_s):
            slot -= 1
        if slot >= s.lanes[limits.antenna].first and s.holds[slot].task < s.counts.free:
            gain = _draft_one(s, number, candidate, slot, slot + 1)
            if gain > IMPOSSIBLE and _is_apart(s, first_edit, number):
                return gain
    return IMPOSSIBLE


@kernel
def _draft_one(s: Search, number: int, candidate: int, first: int, end: int) -> float:
    antenna = s.candidates[candidate].antenna
    if not (could_follow(s, antenna, first - 1, candidate) and could_precede(s, antenna, end, candidate)):
        return IMPOSSIBLE
    s.incoming[number] = candidate
    return draft(s, number, antenna, first, end, number, number + 1)


@kernel
def _is_apart(s: Search, first_edit: int, number: int) -> bool:
    """Edits were timed one by one, so an untouched hold must lie between any two."""
    edit = s.edits[number]
    for earlier in range(first_edit, number):
        other = s.edits[earlier]
        if other.antenna == edit.antenna and other.left <= edit.right and edit.left <= other.right:
            return False
    return True


@kernel
def _candidate_on(s: Search, task: int, antenna: int, start: int, end: int) -> int:
    """At random, one of the task's candidates on this antenna at about this time; or NONE."""
    chosen, seen = NONE, 0
    for candidate in range(s.tasks[task].first_candidate, s.tasks[task].end_candidate):
        limits = s.candidates[candidate]
        if limits.antenna > antenna:
            break
        if limits.antenna == antenna and limits.earliest_start < end and start < limits.latest_end:
            seen += 1
            if seen == 1 or between(s, 0, seen) == 0:
                chosen = candidate
    return chosen


@kernel
def swap_move(s: Search, task: int, least: float) -> bool:
    """Swap two antennas' runs of contacts: the task's, and whatever overlaps it by more than a tolerance."""
    here, there = s.edits[0], s.edits[1]
    here.antenna, here.first = antenna_slot(s, task)
    hold = s.holds[here.first]
    there.antenna = s.candidates[
        between(s, s.tasks[task].first_candidate, s.tasks[task].end_candidate)
    ].antenna
    if there.antenna == here.antenna:
        return _rotate(s, here.antenna, here.first, least)
    here.end = here.first + 1
    there.first = there.end = slot_reaching(s, there.antenna, (hold.start + hold.end) >> 1)
    tolerance_s = int(uniform(s) * uniform(s) * (hold.end - hold.start))
    while _grow(s, there, here, tolerance_s) and _grow(s, here, there, tolerance_s):
        if here.end - here.first + there.end - there.first > MOST_INCOMING:
            return False

    middle = here.end - here.first
    end = middle + there.end - there.first
    if end > MOST_INCOMING or not (
        _send(s, here, there.antenna, 0) and _send(s, there, here.antenna, middle)
    ):
        return False
    gain = draft(s, 1, there.antenna, there.first, there.end, 0, middle)
    if gain > IMPOSSIBLE:
        gain += draft(s, 0, here.antenna, here.first, here.end, middle, end)
    return gain >= least and apply_edits(s, 0, 2)


@kernel
def _grow(s: Search, run: Record, other: Record, tolerance_s: int) -> bool:
    """Add to a run the holds that overlap the other run. True if there were any."""
    size = run.end - run.first
    start, end = s.holds[other.first].start + tolerance_s, s.holds[other.end - 1].end - tolerance_s
    while run.first > s.lanes[run.antenna].first and s.holds[run.first - 1].end > start:
        run.first -= 1
    while starts_before(s, run.antenna, run.end, end):
        run.end += 1
    return run.end - run.first > size


@kernel
def _send(s: Search, run: Record, antenna: int, first_in: int) -> bool:
    """List the run's candidates on another antenna. False if a task has none."""
    for slot in range(run.first, run.end):
        hold = s.holds[slot]
        candidate = _candidate_on(s, hold.task, antenna, hold.start, hold.end)
        if candidate == NONE:
            return False
        s.incoming[first_in + slot - run.first] = candidate
    return True


@kernel
def _rotate(s: Search, antenna: int, first: int, least: float) -> bool:
    """Move the first of a few consecutive contacts to their end, or the last to their start."""
    size = min(between(s, 1, 5), s.lanes[antenna].end - first)
    shift = 1 if happens(s, 0.5) else size - 1
    for n in range(size):
        s.incoming[n] = candidate_at(s, first + (n + shift) % size)
    return draft(s, 0, antenna, first, first + size, 0, size) >= least and apply_edits(s, 0, 1)
