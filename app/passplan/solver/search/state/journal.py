"""What the move under way has touched, so that it can be undone; and the tasks that it has yet to place."""

from passplan.solver.compile.jit import kernel
from passplan.solver.search.state.memory import Search


@kernel
def begin_move(s: Search) -> None:
    s.counts.move += 1
    s.counts.touched = 0
    s.counts.pending = 0
    s.energy.gain = 0.0


@kernel
def is_touched(s: Search, task: int) -> bool:
    return s.touched_in[task] == s.counts.move


@kernel
def touch(s: Search, task: int) -> None:
    """Call this before a task's placement changes."""
    if not is_touched(s, task):
        s.touched_in[task] = s.counts.move
        s.before[task] = s.placements[task]
        s.touched[s.counts.touched] = task
        s.counts.touched += 1


@kernel
def push_pending(s: Search, task: int) -> None:
    s.pending[s.counts.pending] = task
    s.counts.pending += 1


@kernel
def pop_pending(s: Search) -> int:
    s.counts.pending -= 1
    return s.pending[s.counts.pending]
