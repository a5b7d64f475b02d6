"""Some of a problem's tasks, as a problem of their own."""

import numpy as np

from passplan.solver.model.groups import order_of_ends
from passplan.solver.model.problem import Problem
from passplan.solver.model.tables import NONE, Table


def only_tasks(problem: Problem, is_wanted: Table) -> tuple[Problem, Table]:
    """All the parts of a split must be wanted, or none. Also returns where each candidate came from."""
    numbers = np.append(0, np.cumsum(is_wanted))
    origins = np.flatnonzero(is_wanted[problem.candidates["task"]])
    tasks, candidates = problem.tasks[is_wanted], problem.candidates[origins]
    candidates["task"] = numbers[candidates["task"]]
    for field in ("first_candidate", "end_candidate"):
        tasks[field] = np.searchsorted(origins, tasks[field])
    keeps_split = is_wanted[problem.splits["first_task"]]
    splits = problem.splits[keeps_split]
    for field in ("first_task", "end_task"):
        splits[field] = numbers[splits[field]]
    is_part = tasks["split"] != NONE
    tasks["split"][is_part] = (np.cumsum(keeps_split) - 1)[tasks["split"][is_part]]
    group_starts, conflict_starts = (
        np.unique(numbers[s]) for s in (problem.group_starts, problem.conflict_starts)
    )
    tasks["by_end"] = order_of_ends(tasks, candidates, group_starts)
    subset = problem._replace(tasks=tasks, candidates=candidates, splits=splits)
    return subset._replace(group_starts=group_starts, conflict_starts=conflict_starts), origins
