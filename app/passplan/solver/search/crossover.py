"""How particles learn from each other: take over the parts of another schedule that are better."""

from passplan.solver.compile.jit import kernel
from passplan.solver.model.problem import NONE, Table
from passplan.solver.search.state.contacts import (
    begin_move,
    compare,
    copy_score,
    lift,
    place_as,
    pop_pending,
    push_pending,
    recorder_hold,
    restore,
    same_placement,
    undo_move,
)
from passplan.solver.search.state.lanes import slot_near, starts_before
from passplan.solver.search.state.memory import Search


@kernel
def become(s: Search, schedule: Table) -> None:
    for task in range(s.counts.free):
        s.marks[task] = task
    restore(s, schedule, s.marks, s.counts.free)


@kernel
def learn_from(s: Search, other: Table, other_score: Table, depth: int) -> None:
    """End at least as good as both schedules, judged on `depth` levels.

    A part is a task, whatever lies in the way of its other placement, whatever lies in the way of
    theirs, and so on. So taking a part always leaves a valid schedule.
    """
    for task in range(s.counts.free):
        s.marks[task] = not s.counts.shares
    for task in range(s.counts.free):
        if s.marks[task] or other[task].candidate == NONE or same_placement(s.placements[task], other[task]):
            continue
        begin_move(s)
        copy_score(s.score, s.spare_score)
        _lift_part(s, other, task)
        for n in range(s.counts.touched):
            s.marks[s.touched[n]] = True
            place_as(s, other[s.touched[n]])
        if compare(s, s.score, s.spare_score, depth) <= 0:
            undo_move(s)
    if compare(s, other_score, s.score, depth) > 0:
        become(s, other)


@kernel
def _lift_part(s: Search, other: Table, task: int) -> None:
    lift(s, task)
    push_pending(s, task)
    while s.counts.pending > 0:
        task = pop_pending(s)
        wanted = other[task]
        if wanted.candidate == NONE:
            continue
        limits = s.candidates[wanted.candidate]
        _lift_differing(s, other, limits.antenna, wanted.start - limits.lead_s, wanted.end + limits.trail_s)
        if s.tasks[task].satellite != NONE:
            _lift_differing(s, other, s.tasks[task].satellite, wanted.start, wanted.end)
        if wanted.choice != NONE:
            recorder, start, end = recorder_hold(s, wanted.candidate, wanted.start, wanted.end, wanted.choice)
            _lift_differing(s, other, recorder, start, end)


@kernel
def _lift_differing(s: Search, other: Table, device: int, start: int, end: int) -> None:
    slot = slot_near(s, device, start)
    while starts_before(s, device, slot, end):
        task = s.holds[slot].task
        if (
            s.holds[slot].end > start
            and task < s.counts.free
            and not same_placement(s.placements[task], other[task])
        ):
            lift(s, task)
            push_pending(s, task)
        else:
            slot += 1
