"""What the sky makes of each option of each task: its value, its height and the time of its peak."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from passplan.domain.plan.model import Task
from passplan.solver.model.problem import NO_PEAK, PASS
from passplan.solver.model.tables import Table, table_of

_OVERHEAD_DEG = 90


def pass_table(tasks: Sequence[Task], weights: Mapping[str, int] | None) -> tuple[Table, Table]:
    """A row for each option of these tasks, and each task's first row. Most plans need no rows.

    `weights` are the satellites', if the score has a value.
    """
    if weights is None and not any(map(_has_preference, tasks)):
        return np.zeros(0, PASS), np.zeros(len(tasks), np.int64)
    fields: list[int] = []
    firsts = []
    for task in tasks:
        firsts.append(len(fields) // len(PASS.names or ()))
        weight = 0 if weights is None else task.weight or weights[task.satellite]
        for option in task.alternatives:
            peak_deg = _OVERHEAD_DEG if option.peak_elevation_deg is None else option.peak_elevation_deg
            fields.append(weight * max(1, math.floor(peak_deg + 0.5)))
            fields.append(round(peak_deg * 1e6))
            fields.append(NO_PEAK if option.peak_at is None else option.peak_at)
    return table_of(fields, PASS), np.array(firsts, np.int64)


def _has_preference(task: Task) -> bool:
    if task.options is None:
        return task.peak_at is not None
    return any(option.peak_at is not None or option.peak_elevation_deg is not None for option in task.options)
