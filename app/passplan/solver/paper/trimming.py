"""Section 3.1's five principles for trimming.

The first three (only imagers' downlinks, only normal priority, never below the least length) are in each
candidate's `shortest_s`, which for any other task is its whole window. A pinned time is in its ranges.
"""

from passplan.solver.compile.jit import kernel
from passplan.solver.model.levels import CONTACT_S, UNSHARED
from passplan.solver.model.tables import NONE
from passplan.solver.search.moves.insertion import has_room, place_within
from passplan.solver.search.state.contacts import lift, place, recorder_hold, recorder_sharers, undo_move
from passplan.solver.search.state.journal import begin_move
from passplan.solver.search.state.lanes import OVERLOADED, slot_at, slot_near, slot_reaching, starts_before
from passplan.solver.search.state.memory import IMPOSSIBLE, Search
from passplan.solver.search.state.scoring import price_gains

_PAIR_S = 1e-3  # Sharing a recorder, and after it chance, only break ties between cuts of one length.


@kernel
def trim_to_fit(s: Search, task: int) -> None:
    """Principles 4 and 5: fit the task in by cutting it or its neighbours, and lose the fewest seconds."""
    s.weights[CONTACT_S], s.weights[UNSHARED], s.energy.noise = 1.0, _PAIR_S, _PAIR_S / 2
    price_gains(s)
    most, best_candidate, best_slot, best_choice = IMPOSSIBLE, NONE, NONE, NONE
    for candidate in range(s.tasks[task].first_candidate, s.tasks[task].end_candidate):
        terms = s.candidates[candidate]
        first_slot = slot_reaching(s, terms.antenna, terms.earliest_start)
        for slot in range(first_slot, slot_at(s, terms.antenna, terms.latest_end + terms.trail_s) + 1):
            # First with no recorder named. Only if none has room are the tasks on each of them cut.
            for n in range(terms.first_choice - 1, terms.end_choice):
                choice = n if n >= terms.first_choice else NONE
                fitted = _insert(s, candidate, slot, choice)
                if fitted and s.energy.gain > most:
                    most, best_candidate, best_slot, best_choice = s.energy.gain, candidate, slot, choice
                undo_move(s)
                if fitted and choice == NONE:
                    break
    if best_candidate != NONE and not _insert(s, best_candidate, best_slot, best_choice):
        undo_move(s)


@kernel
def _insert(s: Search, candidate: int, slot: int, choice: int) -> bool:
    """Before the hold at `slot`. The task takes the gap there, and of its neighbours only what it must."""
    begin_move(s)
    terms = s.candidates[candidate]
    lane, switch_s = s.lanes[terms.antenna], terms.trail_s
    earlier = s.holds[slot - 1].task if slot > lane.first else NONE
    later = s.holds[slot].task if slot < lane.end else NONE
    start = earliest = terms.earliest_start
    end = latest = terms.latest_end
    if earlier != NONE:
        start = max(start, s.placements[earlier].end + switch_s)
        earliest = max(earliest, s.placements[earlier].end - _spare_tail_s(s, earlier) + switch_s)
    if later != NONE:
        end = min(end, s.placements[later].start - switch_s)
        latest = min(latest, s.placements[later].start + _spare_head_s(s, later) - switch_s)
    if not has_room(s, candidate, earliest, latest):
        return False
    start = min(start, latest - terms.shortest_s, terms.latest_start)
    end = max(end, start + terms.shortest_s, terms.earliest_end)
    if earlier != NONE:
        _cut(s, earlier, 0, max(0, s.placements[earlier].end + switch_s - start))
    if later != NONE:
        _cut(s, later, max(0, end + switch_s - s.placements[later].start), 0)
    if choice == NONE:
        return place_within(s, candidate, start, end)
    return _cut_into_recorder(s, candidate, start, end, choice)


@kernel
def _cut_into_recorder(s: Search, candidate: int, start: int, end: int, choice: int) -> bool:
    """Cut the recorder's tasks clear of this contact, the cheapest first, until it has room."""
    recorder, held_from, held_until = recorder_hold(s, candidate, start, end, choice)
    while recorder_sharers(s, candidate, start, end, choice) == OVERLOADED:
        cheapest, head_s, tail_s = NONE, 0, 0
        slot = slot_near(s, recorder, held_from)
        while starts_before(s, recorder, slot, held_until):
            hold = s.holds[slot]
            cut_s = min(hold.end - held_from, held_until - hold.start)
            is_head = cut_s == held_until - hold.start
            spare_s = _spare_head_s(s, hold.task) if is_head else _spare_tail_s(s, hold.task)
            if 0 < cut_s <= spare_s and (cheapest == NONE or cut_s < head_s + tail_s):
                cheapest = hold.task
                head_s = cut_s if is_head else 0
                tail_s = cut_s - head_s
            slot += 1
        if cheapest == NONE:
            return False
        _cut(s, cheapest, head_s, tail_s)
    place(s, candidate, start, end, choice)
    return True


@kernel
def _spare_head_s(s: Search, task: int) -> int:
    at = s.placements[task]
    terms = s.candidates[at.candidate]
    return min(at.end - terms.shortest_s, terms.latest_start) - at.start


@kernel
def _spare_tail_s(s: Search, task: int) -> int:
    at = s.placements[task]
    terms = s.candidates[at.candidate]
    return at.end - max(at.start + terms.shortest_s, terms.earliest_end)


@kernel
def _cut(s: Search, task: int, head_s: int, tail_s: int) -> None:
    if head_s + tail_s > 0:
        at = s.placements[task]
        candidate, start, end, choice = at.candidate, at.start + head_s, at.end - tail_s, at.choice
        lift(s, task)
        place(s, candidate, start, end, choice)
