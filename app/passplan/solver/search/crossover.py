"""Partition crossover: a schedule takes over each component of another schedule that is better there."""

from passplan.solver.compile.jit import kernel
from passplan.solver.model.tables import NONE, Table
from passplan.solver.search.state.contacts import (
    become,
    lift,
    place_as,
    recorder_hold,
    same_placement,
    undo_move,
)
from passplan.solver.search.state.journal import begin_move, pop_pending, push_pending
from passplan.solver.search.state.lanes import slot_near, starts_before
from passplan.solver.search.state.memory import Search
from passplan.solver.search.state.scoring import compare, copy_score
from passplan.solver.search.state.tallies import CROSSOVER, tally


@kernel
def cross_with(s: Search, other: Table, other_score: Table, depth: int) -> None:
    """End at least as good as both schedules, judged on `depth` levels.

    A component is a task, whatever lies in the way of its other placement, whatever lies in the way of
    theirs, and so on. So taking a component always leaves a valid schedule.
    """
    for task in range(s.counts.free):
        s.marks[task] = not s.counts.crossover
    for task in range(s.counts.free):
        if s.marks[task] or other[task].candidate == NONE or same_placement(s.placements[task], other[task]):
            continue
        begin_move(s)
        copy_score(s.score, s.spare_score)
        _lift_component(s, other, task)
        for n in range(s.counts.touched):
            s.marks[s.touched[n]] = True
            place_as(s, other[s.touched[n]])
        is_better = compare(s, s.score, s.spare_score, depth) > 0 and not s.counts.broken
        tally(s.tallies, CROSSOVER, is_better)
        if not is_better:
            undo_move(s)
    if compare(s, other_score, s.score, depth) > 0:
        become(s, other)


@kernel
def _lift_component(s: Search, other: Table, task: int) -> None:
    lift(s, task)
    push_pending(s, task)
    while s.counts.pending > 0:
        task = pop_pending(s)
        wanted = other[task]
        if wanted.candidate == NONE:
            continue
        terms = s.candidates[wanted.candidate]
        for n in range(terms.first_claim, terms.end_claim):
            claim = s.claims[n]
            _lift_differing(s, other, claim.resource, wanted.start - claim.lead_s, wanted.end + claim.trail_s)
        if wanted.choice != NONE:
            recorder, start, end = recorder_hold(s, wanted.candidate, wanted.start, wanted.end, wanted.choice)
            _lift_differing(s, other, recorder, start, end)


@kernel
def _lift_differing(s: Search, other: Table, resource: int, start: int, end: int) -> None:
    slot = slot_near(s, resource, start)
    while starts_before(s, resource, slot, end):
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
