"""The swap move: two antennas exchange runs of contacts, or one antenna's run changes its order."""

from passplan.solver.compile.jit import kernel
from passplan.solver.model.tables import NONE, Record
from passplan.solver.search.moves.edit_timing import candidate_at
from passplan.solver.search.moves.edits import antenna_slot, apply_edits, candidate_on, draft
from passplan.solver.search.state.lanes import slot_reaching, starts_before
from passplan.solver.search.state.memory import IMPOSSIBLE, MOST_INCOMING, Search
from passplan.solver.search.state.random import between, happens, uniform


@kernel
def swap_move(s: Search, task: int, least: float) -> bool:
    """Swap two antennas' runs of contacts: the task's, and whatever overlaps it by more than a tolerance.

    It is judged first, and made only if it would gain `least` energy or more.
    """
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
        candidate = candidate_on(s, hold.task, antenna, hold.start, hold.end)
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
