"""Section 3.2's heuristic rules, which make a particle valid where plain PSO would send it back."""

from passplan.solver.compile.jit import kernel
from passplan.solver.model.tables import NONE, Table
from passplan.solver.paper.population import Population, adopt, covers, devices_of
from passplan.solver.search.state.contacts import (
    assign_recorder,
    is_placed,
    lift,
    place,
    recorder_hold,
    recorder_sharers,
    release_recorder,
    undo_move,
)
from passplan.solver.search.state.journal import begin_move, pop_pending, push_pending
from passplan.solver.search.state.lanes import OVERLOADED, is_free, slot_near, slot_reaching, starts_before
from passplan.solver.search.state.memory import Search, stopping


@kernel
def repair(s: Search, population: Population, valid: Table, wanted: Table) -> None:
    """Rule 2: from the `valid` genes, each task takes its `wanted` devices, and those in its way move.

    If they have nowhere to go, that one task stays where it was.
    """
    adopt(s, population, valid)
    for task in range(s.counts.free):
        if is_placed(s, task) and not stopping(s):
            at = s.placements[task]
            candidate, choice = devices_of(s, wanted, task)
            if candidate != at.candidate and wanted[2 * task] != valid[2 * task]:
                move_to_antenna(s, candidate, at.start, at.end)
            choice = _same_recorder(s, at.candidate, choice)
            if choice != NONE and choice != at.choice and wanted[2 * task + 1] != valid[2 * task + 1]:
                move_to_recorder(s, task, choice)


@kernel
def move_to_antenna(s: Search, candidate: int, start: int, end: int) -> None:
    """Every task keeps its time and its recorder. Nothing changes unless all of them find an antenna."""
    terms = s.candidates[candidate]
    choice = s.placements[terms.task].choice
    if not _allows(s, candidate, start, end, choice):
        return
    begin_move(s)
    lift(s, terms.task)
    while not is_free(s, terms.antenna, start, end + terms.trail_s):
        rival = s.holds[slot_reaching(s, terms.antenna, start)].task
        lift(s, rival)
        push_pending(s, rival)
    place(s, candidate, start, end, _same_recorder(s, candidate, choice))
    while s.counts.pending > 0:
        if not take_best_antenna(s, pop_pending(s)):
            undo_move(s)
            return


@kernel
def move_to_recorder(s: Search, task: int, choice: int) -> None:
    """Those that hold it meanwhile choose again. Nothing changes unless all of them find a recorder."""
    at = s.placements[task]
    recorder, held_from, held_until = recorder_hold(s, at.candidate, at.start, at.end, choice)
    begin_move(s)
    release_recorder(s, task)
    slot = slot_near(s, recorder, held_from)
    while starts_before(s, recorder, slot, held_until):
        if s.holds[slot].end > held_from:
            push_pending(s, s.holds[slot].task)
            release_recorder(s, s.holds[slot].task)
        else:
            slot += 1
    assign_recorder(s, task, choice)
    while s.counts.pending > 0:
        if not take_best_recorder(s, pop_pending(s)):
            undo_move(s)
            return


@kernel
def take_best_antenna(s: Search, task: int) -> bool:
    """Rule 3: better antennas are tried before worse ones."""
    was = s.before[task]
    for candidate in range(s.tasks[task].first_candidate, s.tasks[task].end_candidate):
        terms = s.candidates[candidate]
        has_room = is_free(s, terms.antenna, was.start, was.end + terms.trail_s)
        if has_room and _allows(s, candidate, was.start, was.end, was.choice):
            place(s, candidate, was.start, was.end, _same_recorder(s, candidate, was.choice))
            return True
    return False


@kernel
def take_best_recorder(s: Search, task: int) -> bool:
    """Rule 3 for recorders, of which a shared one is the last resort."""
    at = s.placements[task]
    best, fewest = NONE, s.counts.free
    for choice in range(s.candidates[at.candidate].first_choice, s.candidates[at.candidate].end_choice):
        sharers = recorder_sharers(s, at.candidate, at.start, at.end, choice)
        if sharers != OVERLOADED and sharers < fewest:
            best, fewest = choice, sharers
    assign_recorder(s, task, best)
    return best != NONE


@kernel
def _allows(s: Search, candidate: int, start: int, end: int, choice: int) -> bool:
    """Whether a contact can move to this candidate, and keep its times and its recorder."""
    keeps_recorder = choice == NONE or _same_recorder(s, candidate, choice) != NONE
    return keeps_recorder and covers(s, candidate, start, end)


@kernel
def _same_recorder(s: Search, candidate: int, choice: int) -> int:
    """This candidate's choice of the recorder that another candidate's `choice` names, or NONE."""
    if choice != NONE:
        for own in range(s.candidates[candidate].first_choice, s.candidates[candidate].end_choice):
            if s.choices[own].resource == s.choices[choice].resource:
                return own
    return NONE
