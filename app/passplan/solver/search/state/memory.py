"""One thread's working memory. Compiled code cannot allocate, so all of it is made here."""

from typing import NamedTuple

import numpy as np

from passplan.solver.compile.jit import kernel
from passplan.solver.model.gains import GAIN
from passplan.solver.model.levels import LEVEL_COUNT
from passplan.solver.model.problem import ACCOUNT, CANDIDATE, PLACEMENT, TASK, Problem
from passplan.solver.model.tables import Record, Table, record
from passplan.solver.search.state.tallies import OPERATORS, TALLY
from passplan.solver.stopping import must_stop

IMPOSSIBLE = -np.inf
MOST_PARTICLES = 3
MOST_EDITS = 8
MOST_INCOMING = 32
MOST_ROWS = 256

HOLD = record("start", "end", "task")
LANE = record("first", "end", "longest_s")  # A resource's holds are holds[first:end], sorted by start.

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
    "lacking",
    "rows",
    "first_pick",  # The joint search starts its moves at so many tasks, from this one in time order.
    "picks",
    "broken",  # Accounts past a limit, and splits that break a rule. A move must end with none.
    "is_joint",  # Whether a contact is placed only for a gain, and with its accounts in mind.
    "packs",  # Whether the best place is the one that can end soonest.
    "preference_scale",  # These three are as in `Problem`.
    "side_lead_s",
    "side_trail_s",
    "crossover",  # As in STRETCH.
    "reach",  # As in STAGE.
    "keeps_boundaries",  # Whether timing prefers old boundaries to better-ranked devices.
)
# While a later level is searched, a shortfall above `allowed` costs energy in proportion to `pressure`.
_OPEN_ACCOUNT = np.dtype([*ACCOUNT.descr, ("allowed", np.int64), ("pressure", np.float64)], align=True)
_GAIN_ENERGY = np.dtype([(name, np.float64) for name in GAIN.names or ()], align=True)
_ENERGY = np.dtype([(name, np.float64) for name in ("gain", "found", "noise", "hope", "least")], align=True)


class Search(NamedTuple):
    # The problem's own tables.
    all_tasks: Table
    all_candidates: Table
    claims: Table
    choices: Table
    gains: Table
    resources: Table
    entries: Table
    splits: Table
    level_order: Table

    # The stretch, renumbered from 0.
    tasks: Table
    candidates: Table
    task_origins: Table
    candidate_origins: Table

    # The schedule being changed.
    placements: Table
    lanes: Table
    holds: Table
    score: Table
    accounts: Table
    segments: Table
    # Annealing sees one number, the energy: the weighted score plus a bonus for each placed task.
    weights: Table
    gain_energies: Table  # For each row of `gains`.
    worth: Table  # The energy of having a task placed at all.
    # Of this move so far; of the placement in `found`; the noise that breaks its ties; what accounts may add;
    # and the least gain for which the move is kept.
    energy: Record
    values: Table  # The energy of each task's contact, when it was last placed.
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
    lacking: Table

    counts: Record
    spare_score: Table
    marks: Table
    random_state: Table
    tallies: Table
    stop_flag: Table


class Swarm(NamedTuple):
    positions: Table
    scores: Table
    best: Table
    best_score: Table


def new_search(problem: Problem, stop_flag: Table) -> Search:
    """Room for the whole problem. Only the pages that a stretch reaches are ever touched."""
    size, resources = len(problem.tasks), problem.resources
    lanes = np.zeros(len(resources), LANE)
    lanes["first"] = lanes["end"] = resources["first_slot"]

    counts = _alone(1, _COUNTS)[0]
    for name in ("preference_scale", "side_lead_s", "side_trail_s"):
        counts[name] = getattr(problem, name)

    accounts = _alone(len(problem.accounts), _OPEN_ACCOUNT)
    for name in ACCOUNT.names or ():
        accounts[name] = problem.accounts[name]

    def integers(count: int = size) -> Table:
        return _alone(count, np.dtype(np.int64))

    return Search(
        all_tasks=problem.tasks,
        all_candidates=problem.candidates,
        claims=problem.claims,
        choices=problem.choices,
        gains=problem.gains,
        resources=resources,
        entries=problem.entries,
        splits=problem.splits,
        level_order=problem.level_order,
        tasks=_alone(size, TASK),
        candidates=_alone(len(problem.candidates), CANDIDATE),
        task_origins=integers(),
        candidate_origins=integers(len(problem.candidates)),
        placements=_alone(size, PLACEMENT),
        lanes=lanes,
        holds=_alone(int(resources["end_slot"].max(initial=0)), HOLD),
        score=integers(LEVEL_COUNT),
        accounts=accounts,
        segments=problem.segments.copy(),
        weights=_alone(LEVEL_COUNT, np.dtype(np.float64)),
        gain_energies=_alone(len(problem.gains), _GAIN_ENERGY),
        worth=_alone(size, np.dtype(np.float64)),
        values=_alone(size, np.dtype(np.float64)),
        energy=_alone(1, _ENERGY)[0],
        found=_alone(1, PLACEMENT),
        touched=integers(),
        touched_in=integers(),
        before=_alone(size, PLACEMENT),
        pending=integers(size + MOST_INCOMING),  # Two edits can both lift an array.
        edits=_alone(MOST_EDITS, EDIT),
        incoming=integers(MOST_INCOMING),
        rows=_alone(MOST_ROWS, ROW),
        saved=_alone(size, PLACEMENT),
        saved_score=integers(LEVEL_COUNT),
        unsaved=integers(),
        is_unsaved=integers(),
        lacking=integers(),
        counts=counts,
        spare_score=integers(LEVEL_COUNT),
        marks=integers(),
        random_state=_alone(1, np.dtype(np.uint64)),
        tallies=_alone(len(OPERATORS), TALLY),
        stop_flag=stop_flag,
    )


def new_swarm(problem: Problem) -> Swarm:
    shape = (MOST_PARTICLES, len(problem.tasks))
    return Swarm(
        positions=np.zeros(shape, PLACEMENT),
        scores=np.zeros((MOST_PARTICLES, LEVEL_COUNT), np.int64),
        best=np.zeros(len(problem.tasks), PLACEMENT),
        best_score=np.zeros(LEVEL_COUNT, np.int64),
    )


def _alone(count: int, dtype: np.dtype) -> Table:
    """Zeros, padded so that no other thread's table is on their cache lines."""
    margin = 128 // dtype.itemsize + 1
    return np.zeros(count + 2 * margin, dtype)[margin:-margin]


@kernel
def stopping(s: Search) -> bool:
    return must_stop(s.stop_flag)
