"""A particle's own motion: simulated annealing, aimed at one level of the score."""

import math

from passplan.solver.compile.jit import kernel
from passplan.solver.model.levels import DATA, RELIEF, SAVING
from passplan.solver.model.tables import NONE, Record
from passplan.solver.search import tuning
from passplan.solver.search.aiming import pick_task, survey
from passplan.solver.search.crossover import cross_with
from passplan.solver.search.moves.chain import chain_move
from passplan.solver.search.moves.force import force_move
from passplan.solver.search.moves.mending import mend_touched
from passplan.solver.search.moves.reassign import reassign_move
from passplan.solver.search.moves.retime import retime_move
from passplan.solver.search.moves.swap import swap_move
from passplan.solver.search.moves.trade import trade_move
from passplan.solver.search.state.contacts import copy_schedule, is_placed, undo_move
from passplan.solver.search.state.journal import begin_move
from passplan.solver.search.state.memory import Search, stopping
from passplan.solver.search.state.random import between, happens, uniform
from passplan.solver.search.state.scoring import compare, copy_score
from passplan.solver.search.state.tallies import (
    CHAIN,
    FORCE,
    MOVE_COUNT,
    REASSIGN,
    RETIME,
    SWAP,
    TRADE,
    tally,
)
from passplan.solver.search.weighing import press, weigh
from passplan.solver.stopping import CLOCK_US

_BATCH_MOVES = 16  # Between looks at the temperature and the stop flag.
_NO_GAIN = 1e-6  # Rounding can leave this much of a move that changed nothing.


@kernel
def anneal(s: Search, stage: Record, moves: int, duration_us: int, leg: int, legs: int) -> None:
    """Cool over so many moves, or by the clock if there is a duration. The best schedule seen is saved."""
    weigh(s, stage)
    copy_schedule(s, s.placements, s.saved)
    copy_score(s.score, s.saved_score)
    began_us = s.stop_flag[CLOCK_US]
    made = next_press = next_survey = shortfall = 0
    while not stopping(s):
        progress = (s.stop_flag[CLOCK_US] - began_us) / duration_us if duration_us else made / max(1, moves)
        if progress >= 1:
            return
        if made >= next_press:
            expected_moves = int(made / max(progress, 0.01))
            next_press = made + max(s.counts.accounts, expected_moves // tuning.PRESSINGS)
            shortfall = press(s, stage, progress)
        if made >= next_survey:
            next_survey = made + 4 * _BATCH_MOVES + s.counts.free
            survey(s, stage)
            if _is_finished(s, stage.level, shortfall):
                return
        temperature = stage.hot * (stage.cold / stage.hot) ** ((leg + progress) / legs)
        if stage.level == RELIEF:  # Where little is lacking, a whole contact is too coarse a measure.
            contacts_lacking = shortfall / s.units[RELIEF]
            temperature *= min(1.0, max(tuning.LEAST_HEAT, contacts_lacking / tuning.FULL_HEAT_CONTACTS))
        for _ in range(_BATCH_MOVES if duration_us else min(_BATCH_MOVES, moves + 1 - made)):
            _try_move(s, stage, temperature * math.log(uniform(s)))
            made += 1


@kernel
def take_saved(s: Search, depth: int) -> None:
    """After an anneal, become no worse than any schedule that it saw, on so many levels."""
    if s.counts.unsaved:
        cross_with(s, s.saved, s.saved_score, depth)
        _save(s)


@kernel
def _is_finished(s: Search, level: int, shortfall: int) -> bool:
    if level == SAVING or level == DATA:  # noqa: SIM109 (`in` is slow to compile)
        return False
    return s.counts.lacking == 0 and (level != RELIEF or shortfall == 0)


@kernel
def _try_move(s: Search, stage: Record, least: float) -> None:
    """Make one random move, and keep it if it gains `least` energy or more."""
    begin_move(s)
    task = pick_task(s, stage)
    move = _pick_move(s, stage, task)
    is_made = _make_move(s, move, task, least)
    if is_made:
        mend_touched(s)
    is_kept = is_made and s.energy.gain >= least and not s.counts.broken
    is_kept = is_kept and compare(s, s.score, s.saved_score, stage.firm_depth) >= 0
    tally(s.tallies, move, is_kept and s.energy.gain > _NO_GAIN)
    if is_kept:
        _keep_move(s, stage.depth)
    elif s.counts.touched:
        undo_move(s)


@kernel
def _pick_move(s: Search, stage: Record, task: int) -> int:
    move, draw = 0, uniform(s) - stage.moves[0]
    while draw > 0 and move + 1 < MOVE_COUNT:
        move += 1
        draw -= stage.moves[move]
    lacks_contact = (move == SWAP or move == RETIME) and not is_placed(s, task)  # noqa: SIM109
    lacks_recorder = move == REASSIGN and s.placements[task].choice == NONE
    if lacks_contact or lacks_recorder:
        return TRADE if stage.moves[TRADE] > stage.moves[CHAIN] else CHAIN
    return move


@kernel
def _make_move(s: Search, move: int, task: int, least: float) -> bool:
    if move == FORCE:
        return force_move(s, task)
    if move == RETIME:
        return retime_move(s, task)
    if move == REASSIGN:
        return reassign_move(s, task)
    if move == TRADE:
        return trade_move(s, task, least)
    s.counts.keeps_boundaries = happens(s, tuning.OLD_BOUNDARY_CHANCE)
    if move == SWAP:
        return swap_move(s, task, least)
    return chain_move(s, task, least, between(s, 0, tuning.MOST_EJECTIONS + 1))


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
