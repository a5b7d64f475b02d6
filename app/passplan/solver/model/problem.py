"""A plan as tables of integers: the one representation that every algorithm reads.

A task has candidates. A candidate is one antenna, a range of starts, ends and lengths, and the recorders
that may go with it. Fixed, trimmed, sliding and pinned contacts differ only in those numbers, and outages
are already cut out. What is left of the rules is that holds on a device must not collide:

    antenna              [start - lead_s, end + trail_s)                       one at a time
    exclusive satellite  [start, end)                                          one at a time
    recorder             [start + data_lead_s, end - data_tail_s + switch_s)   within its capacity
"""

from typing import Any, NamedTuple

import numpy as np

Table = np.ndarray[Any, Any]
Record = Any  # One row of a table.

NONE = -1


def record(*fields: str) -> np.dtype[Any]:
    return np.dtype([(name, np.int64) for name in fields], align=True)


TASK = record(
    "first_candidate",
    "end_candidate",
    "pinned",
    "urgent",
    "important",
    "satellite",  # The device that stands for its exclusive satellite, or NONE.
    "channels",
    "rate_kbps",
    "reach_start",  # No hold of any candidate lies outside these two.
    "reach_end",
)

# A task's candidates are sorted by antenna, then by time. Each limit can be reached.
CANDIDATE = record(
    "task",
    "option",
    "antenna",
    "weight",  # Preference for a second on this antenna.
    "earliest_start",
    "latest_start",
    "earliest_end",
    "latest_end",
    "shortest_s",
    "longest_s",
    "lead_s",
    "trail_s",  # Teardown and the antenna's switch time.
    "first_choice",  # Its recorders in `choices`, best first. The range is empty if it needs none.
    "end_choice",
    "data_lead_s",  # Both are 0 except on a combined task.
    "data_tail_s",
    "keeps",  # 1 if every contact within these limits leaves the baseline's contact unchanged.
)

CHOICE = record("device", "weight")

# `first_slot` and `end_slot` reserve room, in one shared table, for as many holds as it could ever have.
DEVICE = record("switch_s", "channels", "rate_kbps", "first_slot", "end_slot")

# A schedule is one of these for each task. `choice` is NONE without a recorder.
PLACEMENT = record("candidate", "start", "end", "choice")
UNPLACED = (NONE, 0, 0, NONE)

# A score is eight integers, and more is better on each: UNSHARED is minus the shared pairs.
PINNED, URGENT, IMPORTANT, SCHEDULED, KEPT, CONTACT_S, UNSHARED, PREFERENCE = range(8)
LEVELS = 8
LEVEL_ORDERS = {
    "tasks": (PINNED, URGENT, IMPORTANT, SCHEDULED, KEPT, CONTACT_S, UNSHARED, PREFERENCE),
    "time": (PINNED, URGENT, IMPORTANT, CONTACT_S, KEPT, SCHEDULED, UNSHARED, PREFERENCE),
}


class Problem(NamedTuple):
    """Holds the tasks that have a candidate, by conflict group and then by time.

    The order of the plan's rows leaves no trace in it.
    """

    tasks: Table
    candidates: Table
    choices: Table
    devices: Table
    group_starts: Table  # Group g is tasks[group_starts[g] : group_starts[g + 1]].
    level_order: Table
    preference_scale: int  # A weight is this divided by the rank, rounded up.

    @property
    def group_sizes(self) -> Table:
        return np.diff(self.group_starts)


def empty_schedule(task_count: int) -> Table:
    placements = np.empty(task_count, PLACEMENT)
    placements[:] = UNPLACED
    return placements


def longest_recorder_switch_s(problem: Problem) -> int:
    return int(problem.devices["switch_s"][problem.devices["channels"] > 0].max(initial=0))


def ranking(problem: Problem, score: Table) -> tuple[int, ...]:
    """A sort key: the greater, the better."""
    return tuple(score[problem.level_order].tolist())
