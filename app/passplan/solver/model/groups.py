"""Split tasks into conflict groups that cannot affect each other."""

import numpy as np

from passplan.solver.compile.jit import entry, kernel
from passplan.solver.model.tables import Table


def conflict_groups(task_count: int, tasks: Table, resources: Table, starts: Table, ends: Table) -> Table:
    """For each task, the lowest task of its group, given every time that a task might hold a resource."""
    order = np.lexsort((starts, resources))
    leaders = np.arange(task_count)
    _join_overlapping(leaders, tasks[order], resources[order], starts[order], ends[order])
    return leaders


@entry
def _join_overlapping(leaders: Table, tasks: Table, resources: Table, starts: Table, ends: Table) -> None:
    busy_until = 0
    for n in range(len(tasks)):
        if n > 0 and resources[n] == resources[n - 1] and starts[n] < busy_until:
            one, other = _leader(leaders, tasks[n]), _leader(leaders, tasks[n - 1])
            leaders[max(one, other)] = min(one, other)
            busy_until = max(busy_until, ends[n])
        else:
            busy_until = ends[n]
    for task in range(len(leaders)):
        leaders[task] = _leader(leaders, task)


@kernel
def _leader(leaders: Table, task: int) -> int:
    while leaders[task] != task:
        leaders[task] = leaders[leaders[task]]
        task = leaders[task]
    return task


def order_of_ends(tasks: Table, candidates: Table, group_starts: Table) -> Table:
    """See `by_end` in TASK."""
    ends = np.minimum.reduceat(candidates["earliest_end"] + candidates["trail_s"], tasks["first_candidate"])
    firsts = group_starts[:-1].repeat(np.diff(group_starts))
    return np.lexsort((ends, firsts)) - firsts
