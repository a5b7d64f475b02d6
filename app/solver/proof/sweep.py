"""Depth-first branch and bound over one group, remembering what each frontier is worth.

A relaxed search, without recorders or preference, solves ever longer tails of the group, each bounded by
the shorter ones. The full search then asks it, at every frontier, whether to go on.
"""

from app.solver.jit import kernel
from app.solver.problem import CONTACT_S, NONE, Record, Table
from app.solver.proof.branching import copy_frontier, next_devices, next_order, next_rival
from app.solver.proof.frontier import FAR, certain_loss_s, fingerprint, simplify
from app.solver.proof.workspace import (
    MAX_ARCS,
    MAX_FRAMES,
    MAX_HOLDS,
    MAX_INSTANTS,
    Value,
    Workspace,
    take_step,
)


@kernel
def search(space: Workspace, placements: Table, task: int, relaxed: int, needed: Value) -> bool:
    """Look for more than `needed` from this task on. False if it gave up.

    Frame 0's `cap` is then the optimum, or no more than `needed`. A full search writes what it finds.
    """
    root = space.frames[0]
    root.task, root.relaxed, root.rival = task, relaxed, NONE
    root.instants = root.arcs = root.holds = 0
    root.needed, root.needed_preference = needed
    depth = 0
    _begin(space, placements, depth)
    while take_step(space) and _has_room(space.frames[depth], depth):
        frame = space.frames[depth]
        if _branch(space, depth):
            depth += 1
            _begin(space, placements, depth)
        else:
            _remember(space, frame)
            if depth == 0:
                return True
            depth -= 1
            _report(space, frame, space.frames[depth])
    return False


@kernel
def _has_room(frame: Record, depth: int) -> bool:
    fits = frame.instants + 2 <= MAX_INSTANTS and frame.holds + 3 <= MAX_HOLDS and frame.arcs + 2 <= MAX_ARCS
    return fits and depth + 1 < MAX_FRAMES


@kernel
def _begin(space: Workspace, placements: Table, depth: int) -> None:
    """Set the frame's cap from what is already known."""
    run, frame = space.run[0], space.frames[depth]
    frame.best, frame.best_preference, frame.cap, frame.cap_preference = -FAR, 0, FAR, 0
    frame.branch = 0
    if frame.rival != NONE:
        return
    if frame.task == run.end_task:
        frame.best = frame.cap = 0
        if not frame.relaxed and (frame.needed, frame.needed_preference) < (0, 0):
            for task in range(run.first_task, run.end_task):
                placements[task] = space.trial[task - run.first_task]
        return
    frame.candidate, frame.choice = space.tasks[frame.task].first_candidate, 0
    fingerprint(space, depth)
    memo = space.memo[frame.key & run.memo_mask]
    if memo.key == frame.key and memo.check == frame.check:
        frame.cap, frame.cap_preference = memo.cap, memo.cap_preference
        if memo.reached:
            frame.best = memo.cap
    elif frame.relaxed:
        frame.cap = space.tails[frame.task]
        if frame.cap > frame.needed:
            frame.cap -= certain_loss_s(space, depth) * space.units[CONTACT_S]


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
    if frame.rival == NONE and not frame.relaxed and frame.branch == 0:
        copy_frontier(space, depth)
        child.relaxed, needed = 1, (needed[0] - 1, 0)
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
        memo.key, memo.check, memo.cap, memo.cap_preference = (
            frame.key,
            frame.check,
            frame.cap,
            frame.cap_preference,
        )
        memo.reached = frame.relaxed and frame.cap > frame.needed  # A full search must retrace its path.


@kernel
def _report(space: Workspace, child: Record, frame: Record) -> None:
    value = (child.gain + child.cap, child.gain_preference + child.cap_preference)
    if child.relaxed != frame.relaxed:
        value = (value[0], space.preference_left[frame.task - space.run[0].first_task])
        if value < (frame.cap, frame.cap_preference):
            frame.cap, frame.cap_preference = value
    elif value > (frame.best, frame.best_preference):
        frame.best, frame.best_preference = value
