"""Local search: simulated annealing, aimed at one level of the score at a time."""

import math

import numpy as np

from passplan.solver.compile.jit import kernel
from passplan.solver.model.levels import (
    CONTACT_S,
    KEPT,
    LEVEL_COUNT,
    PREFERENCE,
    SCHEDULED,
    UNSHARED,
)
from passplan.solver.model.tables import NONE, Record
from passplan.solver.search.crossover import cross_with
from passplan.solver.search.moves.chain import chain_move
from passplan.solver.search.moves.force import force_move
from passplan.solver.search.moves.reassign import reassign_move
from passplan.solver.search.moves.retime import retime_move
from passplan.solver.search.moves.swap import swap_move
from passplan.solver.search.state.contacts import copy_schedule, is_placed, recorder_hold, undo_move
from passplan.solver.search.state.journal import begin_move
from passplan.solver.search.state.lanes import sharers
from passplan.solver.search.state.memory import Search, stopping
from passplan.solver.search.state.random import between, happens, uniform
from passplan.solver.search.state.scoring import compare, copy_score, price_gains
from passplan.solver.search.state.tallies import CHAIN, FORCE, REASSIGN, RETIME, SWAP, tally

STAGE = np.dtype(
    [
        ("depth", np.int64),  # It aims at the last of this many levels.
        ("reach", np.int64),  # How many neighbours on each side an edit may push.
        ("weights", np.float64, LEVEL_COUNT),  # Those of seconds and preference are for a mean contact.
        ("hot", np.float64),
        ("cold", np.float64),
        ("effort", np.float64),  # Its fraction of the moves.
        ("patience", np.float64),  # The most that a task's worth grows by being left out for long.
        ("aim", np.float64),  # The fraction of moves that start at or near a task that falls short.
        ("direct", np.float64),  # The fraction of those that start at the task itself.
        ("force", np.float64),  # The fractions of each kind of move. The rest are chains.
        ("reassign", np.float64),
        ("swap", np.float64),
        ("retime", np.float64),
    ],
    align=True,
)

_STEP_MOVES = 16  # Between looks at the temperature and the stop flag.
_MEMORY_SURVEYS = 50  # A task's extra worth for being left out fades over this many surveys.
_NEARBY_TASKS = 10
_MOST_EJECTIONS = 3
NO_GAIN = 1e-6  # Rounding can leave this much of a move that changed nothing.


@kernel
def weigh(s: Search, stage: Record) -> None:
    """Set the energy that this stage anneals on."""
    length_s = 0.0
    for task in range(s.counts.free):
        length_s += s.candidates[s.tasks[task].first_candidate].longest_s / s.counts.free
    for level in range(LEVEL_COUNT):
        s.weights[level] = stage.weights[level]
    s.weights[CONTACT_S] /= length_s
    s.weights[PREFERENCE] /= length_s * s.counts.preference_scale
    price_gains(s)
    for task in range(s.counts.tasks):
        s.worth[task] = plain_worth(s, task)
    s.counts.reach = stage.reach


@kernel
def plain_worth(s: Search, task: int) -> float:
    return s.gain_energies[s.candidates[s.tasks[task].first_candidate].gain].per_task


@kernel
def anneal(s: Search, stage: Record, moves: int) -> None:
    """Anneal for so many moves. The result is no worse than any schedule seen, down to the stage's level."""
    copy_schedule(s, s.placements, s.saved)
    copy_score(s.score, s.saved_score)
    steps = (moves + _STEP_MOVES - 1) // _STEP_MOVES
    survey_steps = 4 + s.counts.free // _STEP_MOVES
    for step in range(steps):
        if step % survey_steps == 0:
            _survey(s, stage)
        if s.counts.lacking == 0 or stopping(s):
            break
        temperature = stage.hot * (stage.cold / stage.hot) ** ((step + 0.5) / steps)
        for _ in range(min(_STEP_MOVES, moves - step * _STEP_MOVES)):
            _try_move(s, stage, temperature * math.log(uniform(s)))
    if s.counts.unsaved:
        cross_with(s, s.saved, s.saved_score, stage.depth)
        save(s)


@kernel
def _try_move(s: Search, stage: Record, least: float) -> None:
    """Make one random move, and keep it if it gains `least` energy or more."""
    begin_move(s)
    task = _pick_task(s, stage)
    move = _pick_move(s, stage, task)
    is_kept = make_move(s, move, task, least) and s.energy.gain >= least
    tally(s.tallies, move, is_kept and s.energy.gain > NO_GAIN)
    if is_kept:
        keep_move(s, stage.depth)
    elif s.counts.touched:
        undo_move(s)


@kernel
def _pick_move(s: Search, stage: Record, task: int) -> int:
    draw = uniform(s)
    if draw < stage.force:
        return FORCE
    draw -= stage.force
    if draw < stage.retime and is_placed(s, task):
        return RETIME
    draw -= stage.retime
    if draw < stage.reassign and s.placements[task].choice != NONE:
        return REASSIGN
    return SWAP if draw > 1 - stage.force - stage.swap and is_placed(s, task) else CHAIN


@kernel
def make_move(s: Search, move: int, task: int, least: float) -> bool:
    if move == FORCE:
        return force_move(s, task)
    if move == RETIME:
        return retime_move(s, task)
    if move == REASSIGN:
        return reassign_move(s, task)
    s.counts.keeps_boundaries = happens(s, 0.3)
    if move == SWAP:
        return swap_move(s, task, least)
    return chain_move(s, task, least, between(s, 0, _MOST_EJECTIONS + 1))


@kernel
def _pick_task(s: Search, stage: Record) -> int:
    if not happens(s, stage.aim):
        return between(s, 0, s.counts.free)
    task = s.lacking[between(s, 0, s.counts.lacking)]
    if happens(s, stage.direct):
        return task
    # Tasks are numbered in time order.
    return between(s, max(0, task - _NEARBY_TASKS), min(s.counts.free, task + _NEARBY_TASKS + 1))


@kernel
def _survey(s: Search, stage: Record) -> None:
    """List the tasks that fall short on the stage's level, and raise the worth of those left out."""
    s.counts.lacking = 0
    for task in range(s.counts.free):
        if falls_short(s, task, s.level_order[stage.depth - 1]):
            s.lacking[s.counts.lacking] = task
            s.counts.lacking += 1
        due = plain_worth(s, task) + (0.0 if is_placed(s, task) else stage.patience)
        s.worth[task] += (due - s.worth[task]) / _MEMORY_SURVEYS


@kernel
def falls_short(s: Search, task: int, level: int) -> bool:
    at = s.placements[task]
    if at.candidate == NONE:
        return level != UNSHARED
    terms = s.candidates[at.candidate]
    if level == UNSHARED and at.choice != NONE:
        recorder, start, end = recorder_hold(s, at.candidate, at.start, at.end, at.choice)
        return sharers(s, recorder, start, end) > 1
    if level == SCHEDULED or level == UNSHARED:  # noqa: SIM109 (`in` is slow to compile)
        return False
    for candidate in range(s.tasks[task].first_candidate, s.tasks[task].end_candidate):
        other = s.candidates[candidate]
        if other.keeps > terms.keeps if level == KEPT else other.longest_s > at.end - at.start:
            return True
        if level == PREFERENCE and (other.weight > terms.weight or at.choice > other.first_choice):
            return True
    return False


@kernel
def keep_move(s: Search, depth: int) -> None:
    for n in range(s.counts.touched):
        task = s.touched[n]
        if not s.is_unsaved[task]:
            s.is_unsaved[task] = True
            s.unsaved[s.counts.unsaved] = task
            s.counts.unsaved += 1
    if compare(s, s.score, s.saved_score, depth) >= 0:
        save(s)


@kernel
def save(s: Search) -> None:
    for n in range(s.counts.unsaved):
        task = s.unsaved[n]
        s.saved[task] = s.placements[task]
        s.is_unsaved[task] = False
    s.counts.unsaved = 0
    copy_score(s.score, s.saved_score)
