"""Depth-first branch and bound over one group, remembering what each frontier is worth.

Between tasks, the first branches of a full frame are the same frontier in each relaxed scope. Their
results only cap what the full frame can reach.
"""

from passplan.solver.compile.jit import kernel
from passplan.solver.model.tables import NONE, Record
from passplan.solver.proof.exhaustive.branching import copy_frontier, next_devices, next_order, next_rival
from passplan.solver.proof.exhaustive.frontier import certain_loss, fingerprint, simplify
from passplan.solver.proof.exhaustive.workspace import (
    ANTENNAS,
    FAR,
    FULL,
    MAX_ARCS,
    MAX_FRAMES,
    MAX_HOLDS,
    MAX_INSTANTS,
    Merit,
    Workspace,
    take_step,
)

GAVE_UP, FOUND, FINISHED = range(3)


@kernel
def search(space: Workspace, task: int, scope: int, needed: Merit) -> int:
    """Look for more than `needed` from this task on. Frame 0's `cap` is then the answer.

    A full search ends at the first schedule that it has FOUND, which is in `trial`. When a search is
    FINISHED, its answer is the optimum, or a bound on it that is no more than `needed`.
    """
    root = space.frames[0]
    root.task, root.scope, root.rival = task, scope, NONE
    root.instants = root.arcs = root.holds = 0
    root.needed, root.needed_preference = needed
    depth = 0
    _begin(space, depth)
    while take_step(space) and _has_room(space, depth):
        frame = space.frames[depth]
        if frame.scope == FULL and frame.task == space.run[0].end_task and _is_enough(frame):
            _total_gains(space, depth)
            return FOUND
        if _branch(space, depth):
            depth += 1
            _begin(space, depth)
        else:
            _remember(space, frame)
            if depth == 0:
                return FINISHED
            depth -= 1
            _report(space, frame, space.frames[depth])
    return GAVE_UP


@kernel
def _is_enough(frame: Record) -> bool:
    return (frame.cap, frame.cap_preference) > (frame.needed, frame.needed_preference)


@kernel
def _total_gains(space: Workspace, depth: int) -> None:
    root = space.frames[0]
    root.cap = root.cap_preference = 0
    for n in range(1, depth + 1):
        root.cap += space.frames[n].gain
        root.cap_preference += space.frames[n].gain_preference


@kernel
def _has_room(space: Workspace, depth: int) -> bool:
    """Whether the tables could take one more contact."""
    frame = space.frames[depth]
    fits = frame.instants + 2 <= MAX_INSTANTS and frame.arcs + 2 <= MAX_ARCS
    return fits and frame.holds + space.run[0].most_holds <= MAX_HOLDS and depth + 1 < MAX_FRAMES


@kernel
def _begin(space: Workspace, depth: int) -> None:
    """Set the frame's cap from what is already known."""
    run, frame = space.run[0], space.frames[depth]
    frame.best, frame.best_preference, frame.cap, frame.cap_preference = -FAR, 0, FAR, 0
    frame.branch = 0
    if frame.rival != NONE:
        return
    if frame.task == run.end_task:
        frame.best = frame.cap = 0
        return
    frame.candidate, frame.choice = space.tasks[frame.task].first_candidate, 0
    fingerprint(space, depth)
    memo = space.memo[frame.key & run.memo_mask]
    if memo.key == frame.key and memo.check == frame.check:
        frame.cap, frame.cap_preference = memo.cap, memo.cap_preference
        if memo.reached:
            frame.best = memo.cap
    elif frame.scope != FULL:
        frame.cap = space.tails[frame.task, frame.scope]
        if frame.cap > frame.needed:
            frame.cap -= certain_loss(space, depth)


@kernel
def _branch(space: Workspace, depth: int) -> bool:
    """Make the next frame. If there is none to make, leave this one's result in its cap."""
    frame, child = space.frames[depth], space.frames[depth + 1]
    best, cap = (frame.best, frame.best_preference), (frame.cap, frame.cap_preference)
    needed = (frame.needed, frame.needed_preference)
    if best > needed:
        needed = best
    if cap <= needed:
        return False
    if frame.rival == NONE and frame.scope == FULL and frame.branch < space.run[0].relaxations:
        copy_frontier(space, depth)
        tie_will_do = space.preference_left[frame.task - space.run[0].first_task] > needed[1]
        child.scope, needed = ANTENNAS + frame.branch, (needed[0] - tie_will_do, 0)
    elif next_devices(space, depth) if frame.rival == NONE else next_order(space, depth):
        child.rival = next_rival(space, depth + 1)
        child.task += child.rival == NONE
    else:
        frame.cap, frame.cap_preference = best
        return False
    if frame.rival == NONE:
        frame.branch += 1
    if child.rival == NONE:
        simplify(space, depth + 1)
    child.needed, child.needed_preference = needed[0] - child.gain, needed[1] - child.gain_preference
    return True


@kernel
def _remember(space: Workspace, frame: Record) -> None:
    if frame.rival == NONE and frame.branch:
        memo = space.memo[frame.key & space.run[0].memo_mask]
        memo.key, memo.check = frame.key, frame.check
        memo.cap, memo.cap_preference, memo.reached = frame.cap, frame.cap_preference, _is_enough(frame)


@kernel
def _report(space: Workspace, child: Record, frame: Record) -> None:
    merit = (child.gain + child.cap, child.gain_preference + child.cap_preference)
    if child.scope != frame.scope:
        merit = (merit[0], space.preference_left[frame.task - space.run[0].first_task])
        if merit < (frame.cap, frame.cap_preference):
            frame.cap, frame.cap_preference = merit
    elif merit > (frame.best, frame.best_preference):
        frame.best, frame.best_preference = merit
