"""One thread's working memory. Compiled code cannot allocate, so all of it is made here."""

from typing import NamedTuple

import numpy as np

from passplan.solver.compile.jit import kernel
from passplan.solver.model.problem import (
    CANDIDATE,
    LEVELS,
    PLACEMENT,
    TASK,
    Problem,
    Record,
    Table,
    longest_recorder_switch_s,
    record,
)

IMPOSSIBLE = -np.inf
MOST_PARTICLES = 3
MOST_EDITS = 8
MOST_INCOMING = 32
MOST_ROWS = 256

HOLD = record("start", "end", "task")
LANE = record("first", "end", "longest_s")  # A device's holds are holds[first:end], sorted by start.
VELOCITY = record("candidate", "choice")

# The holds at slots first..end of one antenna give way to incoming[first_in:end_in].
# Their neighbours, out to the slots left..right, are timed afresh with them.
EDIT = record("antenna", "first", "end", "first_in", "end_in", "left", "right")

# One contact in an antenna's sequence, while that is being timed.
ROW = record("candidate", "weight", "earliest_start", "latest_end", "latest_start", "start", "end")

_COUNTS = record(
    "tasks",
    "free",  # Tasks from here on border the stretch, and must not move.
    "move",  # Numbers the moves, so that `touched_in` never needs clearing.
    "touched",
    "pending",
    "unsaved",
    "wanting",
    "rows",
    "recorder_switch_s",  # The longest of any.
    "shares",  # As in FLIGHT.
    "reach",  # As in STAGE.
    "keeps_boundaries",  # Whether timing prefers old boundaries to better-ranked devices.
)
_ENERGY = np.dtype([(name, np.float64) for name in ("gain", "found", "noise")], align=True)


class Search(NamedTuple):
    # The stretch, renumbered from 0.
    tasks: Table
    candidates: Table
    task_origins: Table
    candidate_origins: Table
    choices: Table
    devices: Table
    level_order: Table

    # The schedule being changed.
    placements: Table
    lanes: Table
    holds: Table
    score: Table

    # Annealing sees one number, the energy: the weighted score plus a bonus for each placed task.
    weights: Table
    worth: Table  # The energy of having a task placed at all.
    energy: Record  # Of this move so far; of the placement in `found`; and the noise that breaks its ties.
    found: Table

    # The move under way.
    touched: Table
    touched_in: Table
    before: Table
    pending: Table
    edits: Table
    incoming: Table
    rows: Table

    # The best schedule of this anneal. It lags behind `placements` only on the `unsaved` tasks.
    saved: Table
    saved_score: Table
    unsaved: Table
    is_unsaved: Table
    wanting: Table

    counts: Record
    spare_score: Table
    marks: Table
    random_state: Table
    stop_flag: Table


class Swarm(NamedTuple):
    positions: Table
    velocities: Table
    own_bests: Table
    own_scores: Table
    best: Table
    best_score: Table


def new_search(problem: Problem, stop_flag: Table) -> Search:
    """Room for the whole problem. Only the pages that a stretch reaches are ever touched."""
    size, devices = len(problem.tasks), problem.devices
    lanes = np.zeros(len(devices), LANE)
    lanes["first"] = lanes["end"] = devices["first_slot"]

    counts = _alone(1, _COUNTS)[0]
    counts["recorder_switch_s"] = longest_recorder_switch_s(problem)

    def integers(count: int = size) -> Table:
        return _alone(count, np.dtype(np.int64))

    return Search(
        tasks=_alone(size, TASK),
        candidates=_alone(len(problem.candidates), CANDIDATE),
        task_origins=integers(),
        candidate_origins=integers(len(problem.candidates)),
        choices=problem.choices,
        devices=devices,
        level_order=problem.level_order,
        placements=_alone(size, PLACEMENT),
        lanes=lanes,
        holds=_alone(int(devices["end_slot"].max(initial=0)), HOLD),
        score=integers(LEVELS),
        weights=_alone(LEVELS, np.dtype(np.float64)),
        worth=_alone(size, np.dtype(np.float64)),
        energy=_alone(1, _ENERGY)[0],
        found=_alone(1, PLACEMENT),
        touched=integers(),
        touched_in=integers(),
        before=_alone(size, PLACEMENT),
        pending=integers(),
        edits=_alone(MOST_EDITS, EDIT),
        incoming=integers(MOST_INCOMING),
        rows=_alone(MOST_ROWS, ROW),
        saved=_alone(size, PLACEMENT),
        saved_score=integers(LEVELS),
        unsaved=integers(),
        is_unsaved=integers(),
        wanting=integers(),
        counts=counts,
        spare_score=integers(LEVELS),
        marks=integers(),
        random_state=_alone(1, np.dtype(np.uint64)),
        stop_flag=stop_flag,
    )


def new_swarm(problem: Problem) -> Swarm:
    shape = (MOST_PARTICLES, len(problem.tasks))
    return Swarm(
        positions=np.zeros(shape, PLACEMENT),
        velocities=np.zeros(shape, VELOCITY),
        own_bests=np.zeros(shape, PLACEMENT),
        own_scores=np.zeros((MOST_PARTICLES, LEVELS), np.int64),
        best=np.zeros(len(problem.tasks), PLACEMENT),
        best_score=np.zeros(LEVELS, np.int64),
    )


def _alone(count: int, dtype: np.dtype) -> Table:
    """Zeros that share no cache line with another thread's tables."""
    margin = 128 // dtype.itemsize + 1
    return np.zeros(count + 2 * margin, dtype)[margin:-margin]


@kernel
def stopping(s: Search) -> bool:
    return s.stop_flag[0] != 0
