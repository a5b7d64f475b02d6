"""The chain move, an ejection chain.

It is judged on the antennas first, and made only if it would gain `least` energy or more.
"""

from passplan.solver.compile.jit import kernel
from passplan.solver.model.tables import NONE
from passplan.solver.search import tuning
from passplan.solver.search.moves.edit_timing import could_follow, could_precede
from passplan.solver.search.moves.edits import antenna_slot, apply_edits, candidate_on, draft
from passplan.solver.search.state.contacts import is_placed
from passplan.solver.search.state.lanes import slot_at, slot_reaching, starts_before
from passplan.solver.search.state.memory import IMPOSSIBLE, MOST_EDITS, Search
from passplan.solver.search.state.random import between, happens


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
        if number > 1 and gain >= least and (number > ejections or happens(s, tuning.CHAIN_END_CHANCE)):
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
    candidate = candidate_on(s, task, home.antenna, hole.start, hole.end)
    if candidate == NONE or _draft_one(s, 0, candidate, home.first, home.end) < least:
        home.end_in = 0
        return False
    return True


@kernel
def _insert(s: Search, task: int, first_edit: int, number: int, least: float) -> bool:
    """Find any place between two holds that gains enough."""
    first, end = s.tasks[task].first_candidate, s.tasks[task].end_candidate
    candidate = between(s, first, end)
    for _ in range(min(end - first, tuning.MOST_CANDIDATES)):
        terms = s.candidates[candidate]
        slot = slot_at(s, terms.antenna, terms.earliest_start)
        if (
            slot + tuning.MOST_SLOTS < s.lanes[terms.antenna].end
            and s.holds[slot + tuning.MOST_SLOTS].end < terms.latest_end
        ):
            slot = slot_at(s, terms.antenna, between(s, terms.earliest_start, terms.latest_start + 1))
        if not could_follow(s, terms.antenna, slot - 1, candidate):
            slot -= 1
        for _ in range(tuning.MOST_SLOTS):
            if _draft_one(s, number, candidate, slot, slot) >= least and _is_apart(s, first_edit, number):
                return True
            if not starts_before(s, terms.antenna, slot, terms.latest_start):
                break
            slot += 1
        candidate = candidate + 1 if candidate + 1 < end else first
    return False


@kernel
def _eject(s: Search, task: int, first_edit: int, number: int) -> float:
    """Take the place of some other task."""
    for _ in range(tuning.EJECTION_TRIES):
        candidate = between(s, s.tasks[task].first_candidate, s.tasks[task].end_candidate)
        terms = s.candidates[candidate]
        slot = slot_reaching(s, terms.antenna, between(s, terms.earliest_start, terms.latest_end))
        if not starts_before(s, terms.antenna, slot, terms.latest_end + terms.trail_s):
            slot -= 1
        if slot >= s.lanes[terms.antenna].first and s.holds[slot].task < s.counts.free:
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
