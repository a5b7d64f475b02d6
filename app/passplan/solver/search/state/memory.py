"""One thread's working memory. Compiled code cannot allocate, so all of it is made here."""

from typing import NamedTuple

import numpy as np

from passplan.solver.compile.jit import kernel
from passplan.solver.model.gains import GAIN
from passplan.solver.model.levels import LEVEL_COUNT
from passplan.solver.model.problem import ACCOUNT, CANDIDATE, PLACEMENT, TASK, Problem
from passplan.solver.model.tables import NONE, Record, Table, record
from passplan.solver.search.state.tallies import OPERATORS, TALLY
from passplan.solver.stopping import must_stop

IMPOSSIBLE = -np.inf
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

KINSHIP = record("place", "first", "end")  # Where a task is in `kin`, and where its satellite's tasks are.
RIVAL = record("candidate", "task", "start", "end")  # The most that a candidate could hold of its antenna.
RIVALRY = record("first", "end", "longest_s")  # An antenna's rows in `rivals`.

_COUNTS = record(
    "tasks",
    "free",  # Tasks from here on border the stretch, and must not move.
    "move",  # Numbers the moves, so that `touched_in` never needs clearing.
    "touched",
    "pending",
    "unsaved",
    "lacking",
    "rows",
    "accounts",  # In `open_accounts`.
    "broken",  # Accounts past a limit, and splits that break a rule. A move must end with none.
    "is_selective",  # Whether a contact is placed only for a gain, and with its accounts in mind.
    "is_coupled",
    "is_pressing",  # Whether accounts that fall short are under pressure.
    "has_trimming",
    "packs",  # Whether the best place is the one that can end soonest.
    "preference_scale",  # These four are as in `Problem`.
    "side_lead_s",
    "side_trail_s",
    "has_arrays",
    "crossover",  # As in STRETCH.
    "reach",  # As in STAGE.
    "keeps_boundaries",  # Whether timing prefers old boundaries to better-ranked devices.
)
# While a later level is searched, a shortfall above `allowed` costs energy in proportion to `pressure`.
_OPEN_ACCOUNT = np.dtype(
    [*ACCOUNT.descr, ("allowed", np.int64), ("pressure", np.float64), ("listed_in", np.int64)], align=True
)
_GAIN_ENERGY = np.dtype([(name, np.float64) for name in GAIN.names or ()], align=True)
_ENERGY = np.dtype([(name, np.float64) for name in ("gain", "found", "noise", "hope", "aim")], align=True)


class Search(NamedTuple):
    # The problem's own tables.
    all_tasks: Table
    all_candidates: Table
    claims: Table
    choices: Table
    gains: Table
    resources: Table
    entries: Table
    passes: Table
    group_starts: Table
    level_order: Table
    tasks_by_satellite: Table  # Within each group, and then by time.
    candidates_by_antenna: Table  # Likewise.
    is_ruled_out: Table  # For each candidate, whether a guide keeps it out of this round.
    handicaps: Table  # For each task, the energy that a guide takes from its worth.

    # The stretch, renumbered from 0.
    tasks: Table
    candidates: Table
    task_origins: Table
    candidate_origins: Table
    splits: Table
    open_accounts: Table  # These and the rest are filled only for a coupled group.
    kin: Table  # Tasks by satellite, then by time.
    kinships: Table
    rivals: Table  # By antenna, then by start.
    rivalries: Table
    local_numbers: Table

    # The schedule being changed.
    placements: Table
    lanes: Table
    holds: Table
    score: Table
    accounts: Table
    segments: Table
    # Annealing sees one number, the energy: the weighted score plus a bonus for each placed task.
    units: Table  # What a typical contact adds to each level.
    weights: Table
    gain_energies: Table  # For each row of `gains`.
    worth: Table  # The energy of having a task placed at all.
    # Of this move so far; of the placement in `found`; the noise that breaks its ties; what accounts may add;
    # and the fraction of moves that start from a task in `lacking`.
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
    # For each particle, a schedule of the whole problem. They last for the whole run. Threads share them.
    positions: Table
    own_bests: Table

    # One thread's, for the stretch that it holds.
    own_best: Table  # Of the particle that is moving.
    own_score: Table
    best: Table
    best_score: Table


def new_search(problem: Problem, stop_flag: Table) -> Search:
    """Room for the whole problem. Only the pages that a stretch reaches are ever touched."""
    size, resources = len(problem.tasks), problem.resources
    lanes, holds = _lanes_with_history(problem)
    counts = _alone(1, _COUNTS)[0]
    for name in ("preference_scale", "side_lead_s", "side_trail_s", "has_arrays"):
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
        passes=problem.passes,
        group_starts=problem.group_starts,
        level_order=problem.level_order,
        tasks_by_satellite=integers(0),
        candidates_by_antenna=integers(0),
        is_ruled_out=np.zeros(len(problem.candidates), bool),
        handicaps=np.zeros(size),
        tasks=_alone(size, TASK),
        candidates=_alone(len(problem.candidates), CANDIDATE),
        task_origins=integers(),
        candidate_origins=integers(len(problem.candidates)),
        splits=problem.splits.copy(),
        open_accounts=integers(len(accounts)),
        kin=integers(),
        kinships=_alone(size, KINSHIP),
        rivals=_alone(len(problem.candidates), RIVAL),
        rivalries=_alone(len(resources), RIVALRY),
        local_numbers=integers(len(problem.candidates)),
        placements=_alone(size, PLACEMENT),
        lanes=lanes,
        holds=holds,
        score=integers(LEVEL_COUNT),
        accounts=accounts,
        segments=problem.segments.copy(),
        units=_alone(LEVEL_COUNT, np.dtype(np.float64)),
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


def _lanes_with_history(problem: Problem) -> tuple[Table, Table]:
    lanes = np.zeros(len(problem.resources), LANE)
    lanes["first"] = lanes["end"] = problem.resources["first_slot"]
    holds = _alone(int(problem.resources["end_slot"].max(initial=0)), HOLD)
    for account, start, end in np.sort(problem.flown, order="start").tolist():
        lane = lanes[problem.accounts["lane"][account]]
        holds[lane["end"]] = start, end, NONE
        lane["end"] += 1
        lane["longest_s"] = max(lane["longest_s"], end - start)
    return lanes, holds


def new_swarm(positions: Table, own_bests: Table) -> Swarm:
    size = positions.shape[1]
    return Swarm(
        positions,
        own_bests,
        own_best=np.zeros(size, PLACEMENT),
        own_score=np.zeros(LEVEL_COUNT, np.int64),
        best=np.zeros(size, PLACEMENT),
        best_score=np.zeros(LEVEL_COUNT, np.int64),
    )


def _alone(count: int, dtype: np.dtype) -> Table:
    """Zeros, padded so that no other thread's table is on their cache lines."""
    margin = 128 // dtype.itemsize + 1
    return np.zeros(count + 2 * margin, dtype)[margin:-margin]


@kernel
def stopping(s: Search) -> bool:
    return must_stop(s.stop_flag)
