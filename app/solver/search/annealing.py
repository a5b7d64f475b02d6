"""Local search: simulated annealing, aimed at one level of the score at a time."""

import math

import numpy as np

from app.solver.jit import kernel
from app.solver.problem import (
    CONTACT_S,
    IMPORTANT,
    KEPT,
    LEVELS,
    NONE,
    PINNED,
    PREFERENCE,
    SCHEDULED,
    UNSHARED,
    URGENT,
    Record,
)
from app.solver.search.board import (
    begin_move,
    compare,
    copy_schedule,
    copy_score,
    is_placed,
    recorder_hold,
    restore,
    undo_move,
)
from app.solver.search.chance import between, happens, uniform
from app.solver.search.exchanges import chain_move, swap_move
from app.solver.search.forcing import force_move
from app.solver.search.lanes import sharers
from app.solver.search.seating import reseat_move
from app.solver.search.state import Search, stopping

STAGE = np.dtype(
    [
        ("depth", np.int64),  # It aims at the last of this many levels.
        ("reach", np.int64),
        ("ejections", np.int64),
        ("spread", np.int64),
        ("weights", np.float64, LEVELS),  # Those of seconds and preference are for a mean contact.
        ("bulk", np.float64),  # The energy that a task of mean bulk gives up for the room that it takes.
        ("patience", np.float64),
        ("hot", np.float64),
        ("cold", np.float64),
        ("effort", np.float64),  # Its share of the moves.
        ("aim", np.float64),  # The share of moves that start near a task that falls short on its level.
        ("direct", np.float64),
        ("force", np.float64),  # The shares of each kind of move. The rest are chains.
        ("reseat", np.float64),
        ("swap", np.float64),
    ],
    align=True,
)

_STEP_MOVES = 64  # Between looks at the temperature and the stop flag.


@kernel
def weigh(s: Search, stage: Record, preference_scale: int) -> None:
    """Set the energy that this stage anneals on."""
    length_s, bulk_s = 0.0, 0.0
    for task in range(s.counts.free):
        length_s += s.candidates[s.tasks[task].first_candidate].longest_s / s.counts.free
        bulk_s += _bulk_s(s, task) / s.counts.free
    for level in range(LEVELS):
        s.weights[level] = stage.weights[level]
    s.weights[CONTACT_S] /= length_s
    s.weights[PREFERENCE] /= length_s * preference_scale
    for task in range(s.counts.tasks):
        kind = s.tasks[task]
        rank = s.weights[PINNED] * kind.pinned + s.weights[URGENT] * kind.urgent
        rank += s.weights[IMPORTANT] * kind.important
        s.worth[task] = rank + s.weights[SCHEDULED] - stage.bulk * min(2.0, _bulk_s(s, task) / bulk_s)
    s.counts.reach = stage.reach
    s.energy.noise = 0.0


@kernel
def _bulk_s(s: Search, task: int) -> int:
    limits = s.candidates[s.tasks[task].first_candidate]
    return limits.lead_s + limits.shortest_s + limits.trail_s


@kernel
def anneal(s: Search, stage: Record, moves: int) -> None:
    """Ends on the best schedule that it saw, judged down to the stage's level."""
    copy_schedule(s, s.placements, s.saved)
    copy_score(s.score, s.saved_score)
    steps = (moves + _STEP_MOVES - 1) // _STEP_MOVES
    survey_steps = 1 + s.counts.free // _STEP_MOVES
    for step in range(steps):
        if step % survey_steps == 0:
            _survey(s, stage)
        if s.counts.wanting == 0 or stopping(s):
            break
        temperature = stage.hot * (stage.cold / stage.hot) ** ((step + 0.5) / steps)
        for _ in range(min(_STEP_MOVES, moves - step * _STEP_MOVES)):
            least = temperature * math.log(uniform(s))
            begin_move(s)
            if _try_move(s, stage, _pick_task(s, stage), least) and s.energy.gain >= least:
                _keep_move(s, stage.depth)
            elif s.counts.touched:
                undo_move(s)
    restore(s, s.saved, s.unsaved, s.counts.unsaved)
    _save(s)


@kernel
def _try_move(s: Search, stage: Record, task: int, least: float) -> bool:
    kind = uniform(s)
    if kind < stage.force:
        return force_move(s, task)
    kind -= stage.force
    if kind < stage.reseat and s.placements[task].choice != NONE:
        return reseat_move(s, task)
    s.counts.keeps_boundaries = happens(s, 0.3)
    if kind > 1 - stage.force - stage.swap and is_placed(s, task):
        return swap_move(s, task, least)
    return chain_move(s, task, least, between(s, 0, stage.ejections + 1))


@kernel
def _pick_task(s: Search, stage: Record) -> int:
    if not happens(s, stage.aim):
        return between(s, 0, s.counts.free)
    task = s.wanting[between(s, 0, s.counts.wanting)]
    if happens(s, stage.direct):
        return task
    # Tasks are numbered in time order.
    return between(s, max(0, task - stage.spread), min(s.counts.free, task + stage.spread + 1))


@kernel
def _survey(s: Search, stage: Record) -> None:
    """List the tasks that fall short on the stage's level."""
    s.counts.wanting = 0
    for task in range(s.counts.free):
        if _falls_short(s, task, s.level_order[stage.depth - 1]):
            s.wanting[s.counts.wanting] = task
            s.counts.wanting += 1
            if not is_placed(s, task):
                s.worth[task] += stage.patience


@kernel
def _falls_short(s: Search, task: int, level: int) -> bool:
    at = s.placements[task]
    if at.candidate == NONE:
        return level != UNSHARED
    limits = s.candidates[at.candidate]
    if level == UNSHARED and at.choice != NONE:
        recorder, start, end = recorder_hold(s, at.candidate, at.start, at.end, at.choice)
        return sharers(s, recorder, start, end) > 1
    for candidate in range(s.tasks[task].first_candidate, s.tasks[task].end_candidate):
        other = s.candidates[candidate]
        if level == KEPT and other.keeps > limits.keeps:
            return True
        if level > KEPT and level != UNSHARED and other.longest_s > at.end - at.start:
            return True
        if level == PREFERENCE and (other.weight > limits.weight or at.choice > other.first_choice):
            return True
        if level != KEPT and level != CONTACT_S and level != PREFERENCE:
            break
    return False


@kernel
def _keep_move(s: Search, depth: int) -> None:
    for n in range(s.counts.touched):
        task = s.touched[n]
        if not s.is_unsaved[task]:
            s.is_unsaved[task] = True
            s.unsaved[s.counts.unsaved] = task
            s.counts.unsaved += 1
    if compare(s, s.score, s.saved_score, depth) >= 0:
        _save(s)


@kernel
def _save(s: Search) -> None:
    for n in range(s.counts.unsaved):
        task = s.unsaved[n]
        s.saved[task] = s.placements[task]
        s.is_unsaved[task] = False
    s.counts.unsaved = 0
    copy_score(s.score, s.saved_score)
