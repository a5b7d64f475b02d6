"""The tables of the exhaustive search, which sweeps through a group's tasks in time order.

The search has a stack of frames. Each has a frontier: all that the tasks decided so far leave for later
ones to care about. That is the holds which could still meet a later hold, the instants (starts and ends)
whose times are still open, and the arcs between instants that keep contacts in the order chosen for them.

A merit is a pair. Its first half packs every level but preference into one integer, and its second is
preference. So the search needs the order of the levels to end with shared pairs and preference, as all do.
"""

from typing import NamedTuple

import numpy as np

from passplan.solver.compile.jit import kernel
from passplan.solver.model.levels import CONTACT_S, LEVEL_COUNT, VALUE
from passplan.solver.model.problem import PLACEMENT, Problem
from passplan.solver.model.tables import Table, record
from passplan.solver.stopping import must_stop

MAX_TASKS = 256
MAX_RESOURCES = 128
MAX_FRAMES = 2048
MAX_INSTANTS = 64
MAX_HOLDS = 62  # Each is a bit of `sharers`.
MAX_ARCS = 192

# What a frame sees. The last two are relaxations, and neither sees preference.
SCOPES = 3
FULL, ANTENNAS, RECORDERS = range(SCOPES)

Merit = tuple[int, int]
FAR = 2**61  # Beyond every time and every merit.

INSTANT = record(
    "task",
    "sign",  # 1 for an end, which gains by being later; -1 for a start.
    "value_per_s",  # On the level VALUE, for each second that it gains.
    "weight",  # Preference, likewise.
    "earliest",
    "latest",
    "credited",  # The time at which the merit so far has counted it.
)

# time[before] + gap_s <= time[after]
ARC = record("before", "after", "gap_s")

# It lasts from time[start] - lead_s to time[end] + trail_s. `start` is NONE once nothing could precede it.
HOLD = record("resource", "start", "end", "lead_s", "trail_s", "channels", "rate_kbps", "sharers")

FRAME = record(
    "task",
    "scope",
    "rival",  # The hold against which it orders the task; NONE if it chooses the task's devices.
    "branch",  # How many it has tried.
    "candidate",
    "choice",
    "instants",
    "arcs",
    "holds",
    "first_new_hold",
    "gain",  # From its parent to here. The other merits count from here to the end of the group.
    "gain_preference",
    "needed",  # Only what is above this is of interest.
    "needed_preference",
    "best",
    "best_preference",
    "cap",  # Nothing is above this.
    "cap_preference",
    "key",
    "check",
)

MEMO = record("key", "check", "cap", "cap_preference", "reached")

# The earliest that a hold of this task, or of a later one, could start and end on a resource.
HORIZON = record("start", "end")

# Working space for one instant.
MARK = record("time", "force", "via", "queued", "free_to", "kept", "moved_to")

RUN = record(
    "first_task", "end_task", "resources", "most_holds", "steps_left", "salt", "memo_mask", "relaxations"
)


class Workspace(NamedTuple):
    """One thread's tables."""

    tasks: Table
    candidates: Table
    claims: Table
    choices: Table
    gains: Table
    resources: Table
    stop_flag: Table
    run: Table
    units: Table  # What one of each level adds to the first half of a merit.
    tails: Table  # For each task and relaxed scope: the optimum of its group from that task on.
    tails_from: Table  # For each group and relaxed scope: the first task whose tail is known.
    preference_left: Table  # By position in the group: the most that the tasks from there on could add.
    columns: Table  # For each resource of the group, its column of `horizons`.
    column_resources: Table
    horizons: Table
    frames: Table
    instants: Table
    arcs: Table
    holds: Table
    marks: Table
    flows: Table
    trial: Table  # By position in the group: the placements on the path to the top frame.
    memo: Table


def new_workspace(
    problem: Problem, stop_flag: Table, tails: Table, tails_from: Table, memo_size: int
) -> Workspace:
    return Workspace(
        problem.tasks,
        problem.candidates,
        problem.claims,
        problem.choices,
        problem.gains,
        problem.resources,
        stop_flag,
        run=np.zeros(1, RUN),
        units=np.zeros(LEVEL_COUNT, np.int64),
        tails=tails,
        tails_from=tails_from,
        preference_left=np.empty(MAX_TASKS + 1, np.int64),
        columns=np.zeros(len(problem.resources), np.int64),
        column_resources=np.empty(MAX_RESOURCES, np.int64),
        horizons=np.empty((MAX_TASKS + 1, MAX_RESOURCES), HORIZON),
        frames=np.empty(MAX_FRAMES, FRAME),
        instants=np.empty((MAX_FRAMES, MAX_INSTANTS), INSTANT),
        arcs=np.empty((MAX_FRAMES, MAX_ARCS), ARC),
        holds=np.empty((MAX_FRAMES, MAX_HOLDS), HOLD),
        marks=np.empty(MAX_INSTANTS, MARK),
        flows=np.empty(MAX_ARCS, np.int64),
        trial=np.empty(MAX_TASKS, PLACEMENT),
        memo=np.zeros(memo_size, MEMO),
    )


@kernel
def second_merit(space: Workspace, value_per_s: int) -> int:
    """What one second of such a contact adds to the first half of a merit."""
    return space.units[CONTACT_S] + value_per_s * space.units[VALUE]


@kernel
def take_step(space: Workspace) -> bool:
    """Count a step. False once the steps are spent or the run is stopped; the search then gives up."""
    run = space.run[0]
    run.steps_left = min(run.steps_left, 0) - 1 if must_stop(space.stop_flag) else run.steps_left - 1
    return run.steps_left >= 0
