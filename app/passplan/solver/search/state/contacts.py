"""Places and lifts contacts, and keeps the lanes, the accounts, the score and the journal in step."""

from passplan.solver.compile.jit import kernel
from passplan.solver.model.tables import NONE, Record, Table
from passplan.solver.search.state.accounts import post
from passplan.solver.search.state.journal import touch
from passplan.solver.search.state.lanes import (
    OVERLOADED,
    add_hold,
    is_free,
    remove_hold,
    sharers,
    sharers_if_room,
)
from passplan.solver.search.state.memory import Search
from passplan.solver.search.state.scoring import copy_score, count_contact, count_recording
from passplan.solver.search.state.splits import count_parts


@kernel
def is_placed(s: Search, task: int) -> bool:
    return s.placements[task].candidate != NONE


@kernel
def same_times(one: Record, other: Record) -> bool:
    return one.candidate == other.candidate and one.start == other.start and one.end == other.end


@kernel
def same_placement(one: Record, other: Record) -> bool:
    return same_times(one, other) and one.choice == other.choice


@kernel
def recorder_hold(s: Search, candidate: int, start: int, end: int, choice: int) -> tuple[int, int, int]:
    """The recorder, and from when until when this contact holds it."""
    recorder, terms = s.choices[choice].resource, s.candidates[candidate]
    return recorder, start + terms.data_lead_s, end - terms.data_tail_s + s.resources[recorder].switch_s


@kernel
def recorder_sharers(s: Search, candidate: int, start: int, end: int, choice: int) -> int:
    """How many would share the recorder with this contact, or OVERLOADED."""
    recorder, held_from, held_until = recorder_hold(s, candidate, start, end, choice)
    return sharers_if_room(s, s.candidates[candidate].task, recorder, held_from, held_until)


@kernel
def fits(s: Search, candidate: int, start: int, end: int, choice: int) -> bool:
    """Whether its resources have room. The times must be within the candidate's ranges."""
    terms = s.candidates[candidate]
    for n in range(terms.first_claim, terms.end_claim):
        claim = s.claims[n]
        if not is_free(s, claim.resource, start - claim.lead_s, end + claim.trail_s):
            return False
    return choice == NONE or recorder_sharers(s, candidate, start, end, choice) != OVERLOADED


@kernel
def place(s: Search, candidate: int, start: int, end: int, choice: int) -> None:
    """The task must be unplaced, and the contact must fit."""
    terms = s.candidates[candidate]
    task = terms.task
    touch(s, task)
    _set_contact(s, task, candidate, start, end)
    for n in range(terms.first_claim, terms.end_claim):
        claim = s.claims[n]
        add_hold(s, claim.resource, start - claim.lead_s, end + claim.trail_s, task)
    before = s.energy.gain
    count_contact(s, task, 1)
    if terms.first_entry < terms.end_entry:
        post(s, candidate, start, end, 1)
    s.values[task] = s.energy.gain - before
    assign_recorder(s, task, choice)


@kernel
def place_as(s: Search, placement: Record) -> None:
    if placement.candidate != NONE:
        place(s, placement.candidate, placement.start, placement.end, placement.choice)


@kernel
def lift(s: Search, task: int) -> None:
    release_recorder(s, task)
    placement = s.placements[task]
    if placement.candidate == NONE:
        return
    terms = s.candidates[placement.candidate]
    for n in range(terms.first_claim, terms.end_claim):
        remove_hold(s, s.claims[n].resource, placement.start - s.claims[n].lead_s, task)
    count_contact(s, task, -1)
    if terms.first_entry < terms.end_entry:
        post(s, placement.candidate, placement.start, placement.end, -1)
    _set_contact(s, task, NONE, 0, 0)


@kernel
def _set_contact(s: Search, task: int, candidate: int, start: int, end: int) -> None:
    placement, is_part = s.placements[task], s.counts.is_coupled and s.tasks[task].split != NONE
    if is_part:
        count_parts(s, task, -1)
    placement.candidate, placement.start, placement.end = candidate, start, end
    if is_part:
        count_parts(s, task, 1)


@kernel
def assign_recorder(s: Search, task: int, choice: int) -> None:
    """Give a recorder to a placed task that has none."""
    if choice != NONE:
        at = s.placements[task]
        at.choice = choice
        recorder, start, end = recorder_hold(s, at.candidate, at.start, at.end, choice)
        count_recording(
            s, recorder, end - start, s.choices[choice].weight, sharers(s, recorder, start, end), 1
        )
        add_hold(s, recorder, start, end, task)


@kernel
def release_recorder(s: Search, task: int) -> None:
    touch(s, task)
    at = s.placements[task]
    if at.choice != NONE:
        recorder, start, end = recorder_hold(s, at.candidate, at.start, at.end, at.choice)
        remove_hold(s, recorder, start, task)
        weight = s.choices[at.choice].weight
        count_recording(s, recorder, end - start, weight, sharers(s, recorder, start, end), -1)
        at.choice = NONE


@kernel
def undo_move(s: Search) -> None:
    restore(s, s.before, s.touched, s.counts.touched)


@kernel
def restore(s: Search, schedule: Table, tasks: Table, count: int) -> None:
    """Put the first `count` of `tasks` where `schedule` has them."""
    for n in range(count):
        task = tasks[n]
        if not same_times(s.placements[task], schedule[task]):
            lift(s, task)
        elif s.placements[task].choice != schedule[task].choice:
            release_recorder(s, task)
    for n in range(count):
        task = tasks[n]
        if not is_placed(s, task):
            place_as(s, schedule[task])
        elif s.placements[task].choice == NONE:
            assign_recorder(s, task, schedule[task].choice)


@kernel
def copy_schedule(s: Search, source: Table, target: Table) -> None:
    for task in range(s.counts.free):
        target[task] = source[task]


@kernel
def remember(s: Search, schedule: Table, score: Table) -> None:
    copy_schedule(s, s.placements, schedule)
    copy_score(s.score, score)


@kernel
def become(s: Search, schedule: Table) -> None:
    """Put every free task where `schedule` has it."""
    for task in range(s.counts.free):
        s.marks[task] = task
    restore(s, schedule, s.marks, s.counts.free)
