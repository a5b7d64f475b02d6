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
from passplan.solver.search.state.journal import begin_move, is_touched, pop_pending, push_pending
from passplan.solver.search.state.lanes import slot_near, starts_before
from passplan.solver.search.state.memory import Search
from passplan.solver.search.state.random import happens
from passplan.solver.search.state.scoring import compare, copy_score
from passplan.solver.search.state.tallies import CROSSOVER, tally


@kernel
def cross_with(s: Search, other: Table, other_score: Table, depth: int) -> None:
    """End at least as good as both schedules, judged on `depth` levels."""
    pull_towards(s, other, other_score, depth, 1.0)


@kernel
def pull_towards(s: Search, other: Table, other_score: Table, depth: int, chance: float) -> None:
    """Take each component that is better on level `depth` by this chance, and on an earlier one for certain.

    A component is a task, whatever lies in the way of its other placement, whatever lies in the way of
    theirs, and so on. So taking a component never makes holds collide.
    """
    certain_depth = depth if chance >= 1 or not s.counts.crossover else depth - 1
    for task in range(s.counts.free):
        s.marks[task] = not s.counts.crossover
    for task in range(s.counts.free):
        may_gain = s.counts.is_selective or other[task].candidate != NONE
        if s.marks[task] or not may_gain or same_placement(s.placements[task], other[task]):
            continue
        begin_move(s)
        copy_score(s.score, s.spare_score)
        _lift_component(s, other, task)
        for n in range(s.counts.touched):
            s.marks[s.touched[n]] = True
            place_as(s, other[s.touched[n]])
        judged_depth = depth if happens(s, chance) else certain_depth
        is_taken = compare(s, s.score, s.spare_score, judged_depth) > 0 and not s.counts.broken
        tally(s.tallies, CROSSOVER, is_taken)
        if not is_taken:
            undo_move(s)
    if compare(s, other_score, s.score, certain_depth) > 0:
        become(s, other)


@kernel
def _lift_component(s: Search, other: Table, task: int) -> None:
    lift(s, task)
    push_pending(s, task)
    while s.counts.pending > 0:
        task = pop_pending(s)
        if s.tasks[task].split != NONE:
            split = s.splits[s.tasks[task].split]
            for part in range(split.first_task, split.end_task):
                if not is_touched(s, part) and not same_placement(s.placements[part], other[part]):
                    lift(s, part)
                    push_pending(s, part)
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
