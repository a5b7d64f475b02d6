"""Edits to an antenna's sequence, which chains and swaps draft first and carry out if they are worth it."""

from passplan.solver.compile.jit import kernel
from passplan.solver.model.tables import NONE, Record
from passplan.solver.search import tuning
from passplan.solver.search.moves.edit_timing import time_edit
from passplan.solver.search.moves.force import evict, repair
from passplan.solver.search.moves.insertion import place_within
from passplan.solver.search.moves.reassign import force_recorder
from passplan.solver.search.state.contacts import fits, is_placed, lift, place, recorder_sharers
from passplan.solver.search.state.lanes import slot_at
from passplan.solver.search.state.memory import Search
from passplan.solver.search.state.random import between, happens


@kernel
def antenna_slot(s: Search, task: int) -> tuple[int, int]:
    placement = s.placements[task]
    terms = s.candidates[placement.candidate]
    return terms.antenna, slot_at(s, terms.antenna, placement.start - terms.lead_s)


@kernel
def draft(s: Search, number: int, antenna: int, first: int, end: int, first_in: int, end_in: int) -> float:
    """Describe edit `number`, and return what it would gain."""
    edit = s.edits[number]
    edit.antenna, edit.first, edit.end, edit.first_in, edit.end_in = antenna, first, end, first_in, end_in
    return time_edit(s, edit, 0)


@kernel
def apply_edits(s: Search, first_edit: int, end_edit: int) -> bool:
    """Carry them out. Recorders count now, and may trim a contact. False if one finds no room at all."""
    s.counts.rows = 0
    for number in range(first_edit, end_edit):
        time_edit(s, s.edits[number], s.counts.rows)
    _lift_changed(s, first_edit, end_edit)

    # Those that can stay on their recorders go first, so that a newcomer does not take their room.
    for n in range(s.counts.rows):
        if not is_placed(s, s.candidates[s.rows[n].candidate].task):
            _place_on_old_recorder(s, s.rows[n])
    crowded_out = 0
    for n in range(s.counts.rows):
        row = s.rows[n]
        if not is_placed(s, s.candidates[row.candidate].task) and not place_within(
            s, row.candidate, row.start, row.end
        ):
            s.rows[crowded_out] = row
            crowded_out += 1
    return crowded_out == 0 or (crowded_out == 1 and _crowd_in(s, s.rows[0]))


@kernel
def _lift_changed(s: Search, first_edit: int, end_edit: int) -> None:
    count = 0  # Lifting shifts the slots, so first list the tasks that leave them.
    for number in range(first_edit, end_edit):
        for slot in range(s.edits[number].first, s.edits[number].end):
            s.pending[count] = s.holds[slot].task
            count += 1
    for n in range(count):
        lift(s, s.pending[n])
    for n in range(s.counts.rows):
        row = s.rows[n]
        task = s.candidates[row.candidate].task
        if s.placements[task].start != row.start or s.placements[task].end != row.end:
            lift(s, task)


@kernel
def _place_on_old_recorder(s: Search, row: Record) -> None:
    terms = s.candidates[row.candidate]
    old = s.before[terms.task]
    if (
        terms.first_choice <= old.choice < terms.end_choice
        and terms.end_claim - terms.first_claim == 1  # The rows' times are only sure to fit the antenna.
        and recorder_sharers(s, row.candidate, row.start, row.end, old.choice) == 0
        and (not s.counts.has_arrays or fits(s, row.candidate, row.start, row.end, NONE))
    ):
        place(s, row.candidate, row.start, row.end, old.choice)


@kernel
def _crowd_in(s: Search, row: Record) -> bool:
    """Make room on a recorder, by moving others to other recorders or by evicting them."""
    terms = s.candidates[row.candidate]
    if is_placed(s, terms.task):
        return False
    if terms.first_choice == terms.end_choice or not fits(s, row.candidate, row.start, row.end, NONE):
        return False
    choice = between(s, terms.first_choice, terms.end_choice)
    if happens(s, tuning.BUMP_CHANCE):
        place(s, row.candidate, row.start, row.end, NONE)
        return force_recorder(s, terms.task, choice, NONE)
    if not evict(s, row.candidate, row.start, row.end, choice, True):
        return False
    place(s, row.candidate, row.start, row.end, choice)
    return repair(s)


@kernel
def candidate_on(s: Search, task: int, antenna: int, start: int, end: int) -> int:
    """At random, one of the task's candidates on this antenna at about this time; or NONE."""
    chosen, seen = NONE, 0
    for candidate in range(s.tasks[task].first_candidate, s.tasks[task].end_candidate):
        terms = s.candidates[candidate]
        if terms.antenna > antenna:
            break
        if terms.antenna == antenna and terms.earliest_start < end and start < terms.latest_end:
            seen += 1
            if seen == 1 or between(s, 0, seen) == 0:
                chosen = candidate
    return chosen
