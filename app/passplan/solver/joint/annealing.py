"""Anneals a whole plan, a slice at a time, so that the particles can meet between slices."""

import math

import numpy as np

from passplan.solver.compile.extensions import by_reference
from passplan.solver.compile.jit import entry, kernel
from passplan.solver.joint.mending import mend, mend_touched
from passplan.solver.joint.neighbours import Neighbours
from passplan.solver.joint.trade import trade_move
from passplan.solver.model.levels import DATA, LEVEL_COUNT, RELIEF, SAVING
from passplan.solver.model.tables import NONE, Record, Table
from passplan.solver.search.annealing import NO_GAIN, falls_short, keep_move, make_move, plain_worth, save
from passplan.solver.search.crossover import cross_with
from passplan.solver.search.moves.insertion import place_anywhere, place_greedily
from passplan.solver.search.state.accounts import allowed_s, shortfall_with
from passplan.solver.search.state.contacts import (
    become,
    copy_schedule,
    fits,
    is_placed,
    lift,
    place_as,
    undo_move,
)
from passplan.solver.search.state.journal import begin_move
from passplan.solver.search.state.memory import Search, stopping
from passplan.solver.search.state.random import between, happens, uniform
from passplan.solver.search.state.scoring import compare, copy_score, price_gains
from passplan.solver.search.state.tallies import MOVE_COUNT, REASSIGN, RETIME, SWAP, TRADE, tally

STAGE = np.dtype(
    [
        ("level", np.int64),
        ("firm_depth", np.int64),  # No move may fall behind the best schedule on so many leading levels.
        ("weights", np.float64, LEVEL_COUNT),
        ("hot", np.float64),
        ("cold", np.float64),
        ("pressure", np.float64),  # With any, accounts may fall short for a while, at a growing price.
        ("aim", np.float64),  # The fraction of moves that start at a task that falls short.
        ("moves", np.float64, MOVE_COUNT),  # How often each is made, by its number.
    ],
    align=True,
)
# What a particle is told to do.
ADOPT, BEGIN, ANNEAL, MERGE, END, CROSS = range(6)
AS_IT_IS = NONE - 1  # The candidate of a task that a merge leaves alone.
_STEP_MOVES = 32  # Between looks at the temperature and the stop flag.
_REACH = 3
_LEAST_AIMED = 10  # When fewer than one task in so many falls short, fewer moves aim at them.
_TOLERANCE = 0.2  # At first, an account is pressed until it falls short in this fraction of the surveys.
_TOLERANT_FRACTION = 0.85  # Of a stage. After that none may, and pressure rises faster.
_PRESSING_RATE = 0.05


@entry
def advance(
    search: Search,
    neighbours: Neighbours,
    stage: Record,
    step: int,
    other: Table,
    first: float,
    last: float,
    moves: int,
) -> None:
    """`first` and `last` are the fractions of the stage at which this slice begins and ends."""
    s, near = by_reference(search), by_reference(neighbours)
    if step == ADOPT:
        _weigh(s, stage)
        _adopt(s, other)
    elif step == BEGIN:
        _weigh(s, stage)
    elif step == ANNEAL:
        _anneal(s, near, stage, first, last, moves)
        return
    elif step == MERGE:
        _merge(s, other)
        return
    else:
        if step == CROSS:
            become(s, other)
        cross_with(s, s.saved, s.saved_score, LEVEL_COUNT)
    _fill(s)
    copy_schedule(s, s.placements, s.saved)
    save(s)


@kernel
def _weigh(s: Search, stage: Record) -> None:
    for level in range(LEVEL_COUNT):
        s.weights[level] = stage.weights[level]
    price_gains(s)
    for task in range(s.counts.tasks):
        s.worth[task] = plain_worth(s, task)
    for number in range(len(s.accounts)):
        account = s.accounts[number]
        account.allowed = 0 if stage.level == RELIEF else account.shortfall
        account.pressure = stage.pressure
    s.counts.reach = _REACH


@kernel
def _adopt(s: Search, schedule: Table) -> None:
    """Take over what fits of a schedule, the pins first, and place the rest."""
    for task in range(s.counts.free):
        lift(s, task)
    for is_pinned in (1, 0):
        for task in range(s.counts.free):
            if s.tasks[task].pinned == is_pinned:
                _place_if_allowed(s, schedule[task])
    place_greedily(s)
    for number in range(len(s.splits)):
        mend(s, s.splits[number])


@kernel
def _merge(s: Search, changes: Table) -> None:
    """Take over another particle's changes, as far as they fit."""
    begin_move(s)
    for task in range(s.counts.free):
        if changes[task].candidate != AS_IT_IS:
            lift(s, task)
    for task in range(s.counts.free):
        _place_if_allowed(s, changes[task])
    if s.counts.broken:
        mend_touched(s)
    keep_move(s, LEVEL_COUNT)


@kernel
def _place_if_allowed(s: Search, at: Record) -> None:
    if (
        at.candidate > NONE
        and at.end - at.start <= allowed_s(s, at.candidate)
        and fits(s, at.candidate, at.start, at.end, at.choice)
    ):
        place_as(s, at)


@kernel
def _fill(s: Search) -> None:
    """Give each task its best free place, or none, if that is better by the score itself."""
    for task in range(s.counts.free):
        at = s.placements[task]
        is_short = at.candidate == NONE or at.end - at.start < s.candidates[at.candidate].longest_s
        if is_short or s.weights[SAVING] > 0:
            begin_move(s)
            copy_score(s.score, s.spare_score)
            lift(s, task)
            place_anywhere(s, task)
            mend_touched(s)
            if s.counts.broken or compare(s, s.score, s.spare_score, LEVEL_COUNT) <= 0:
                undo_move(s)


@kernel
def _anneal(s: Search, near: Neighbours, stage: Record, first: float, last: float, moves: int) -> None:
    steps, survey_steps = 1 + moves // _STEP_MOVES, 1 + s.counts.free // (2 * _STEP_MOVES)
    for step in range(steps):
        progress = first + (last - first) * (step + 0.5) / steps
        if step % survey_steps == 0:
            _survey(s, near, stage, progress)
        if stopping(s):
            return
        temperature = stage.cold + (stage.hot - stage.cold) * (1 - progress)
        for _ in range(_STEP_MOVES):
            _try_move(s, near, stage, temperature)


@kernel
def _try_move(s: Search, near: Neighbours, stage: Record, temperature: float) -> None:
    least = temperature * math.log(uniform(s))  # The move is kept if it gains this much energy.
    s.energy.least = least
    begin_move(s)
    task = _pick(s, near, between(s, 0, s.counts.picks))
    if happens(s, stage.aim * min(1.0, _LEAST_AIMED * s.counts.lacking / s.counts.picks)):
        task = s.lacking[between(s, 0, s.counts.lacking)]
    move, draw = 0, uniform(s) - stage.moves[0]
    while draw > 0 and move < RETIME:
        move += 1
        draw -= stage.moves[move]
    if not is_placed(s, task) and move in (SWAP, REASSIGN, RETIME):
        move = TRADE
    is_made = trade_move(s, near, task) if move == TRADE else make_move(s, move, task, least)
    if is_made:
        mend_touched(s)
    is_kept = is_made and s.energy.gain >= least and not s.counts.broken
    is_kept = is_kept and compare(s, s.score, s.saved_score, stage.firm_depth) >= 0
    tally(s.tallies, move, is_kept and s.energy.gain > NO_GAIN)
    if is_kept:
        keep_move(s, LEVEL_COUNT)
    elif s.counts.touched:
        undo_move(s)


@kernel
def _pick(s: Search, near: Neighbours, number: int) -> int:
    return near.in_time[(s.counts.first_pick + number) % s.counts.free]


@kernel
def _survey(s: Search, near: Neighbours, stage: Record, progress: float) -> None:
    """List the tasks that fall short, and press harder on the accounts that do."""
    s.counts.lacking = 0
    for number in range(s.counts.picks):
        task = _pick(s, near, number)
        if _is_lacking(s, stage, task):
            s.lacking[s.counts.lacking] = task
            s.counts.lacking += 1
    if stage.pressure > 0:
        tolerance = _TOLERANCE * max(0.0, 1 - progress / _TOLERANT_FRACTION)
        rate = _PRESSING_RATE if progress < _TOLERANT_FRACTION else 4 * _PRESSING_RATE
        for number in range(len(s.accounts)):
            account = s.accounts[number]
            change = math.exp(rate * ((account.shortfall > account.allowed) - tolerance))
            account.pressure = min(max(account.pressure * change, stage.pressure / 10), stage.pressure * 1e4)


@kernel
def _is_lacking(s: Search, stage: Record, task: int) -> bool:
    row, at = s.tasks[task], s.placements[task]
    if at.candidate == NONE and (row.pinned or row.urgent or row.important):
        return True
    if stage.level != RELIEF and stage.pressure == 0:
        return stage.level != SAVING and stage.level != DATA and falls_short(s, task, stage.level)
    terms = s.candidates[between(s, row.first_candidate, row.end_candidate)]
    if at.candidate != NONE and at.end - at.start >= terms.longest_s:
        return False
    for n in range(terms.first_entry, terms.end_entry):
        account = s.accounts[s.entries[n]]
        is_short = account.shortfall > account.allowed
        if (
            is_short
            and shortfall_with(s, account, terms.earliest_start, terms.latest_end) < account.shortfall
        ):
            return True
    return False
