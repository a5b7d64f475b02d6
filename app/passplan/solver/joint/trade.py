"""The trade move: a satellite takes one pass for another, and those who lose by it do the same."""

import math

from passplan.solver.compile.jit import kernel
from passplan.solver.joint.neighbours import Neighbours, first_rival
from passplan.solver.model.tables import NONE
from passplan.solver.search.moves.force import force_in, regrow_neighbours, regrow_touched, take_any_pending
from passplan.solver.search.moves.insertion import begin_offers, offer_candidate, place_found
from passplan.solver.search.state.contacts import is_placed, lift, same_times
from passplan.solver.search.state.memory import Search
from passplan.solver.search.state.random import between, happens, uniform

_MOST_FORCED = 3
_MOST_RIVALS = 16  # That are offered one freed time.
_KIN_CANDIDATES = 16  # On each side of a lost contact, among which a stand-in is sought.


@kernel
def trade_move(s: Search, near: Neighbours, task: int) -> bool:
    """False if the move broke off, and must be undone."""
    if is_placed(s, task):
        lift(s, task)
        if happens(s, 0.5):
            if not force_in(s, task if happens(s, s.knobs[0]) else _any_kin(s, near, task)):
                return False
        elif happens(s, 0.7):
            _place_stand_in(s, near, task, False)
    else:
        if happens(s, s.knobs[1]):
            _lift_near_kin(s, near, task)
        if not force_in(s, task):
            return False
    forced = 1
    while s.counts.pending > 0:
        loser = take_any_pending(s)
        if is_placed(s, loser) or _place_stand_in(s, near, loser, True):
            continue
        if forced < _MOST_FORCED and happens(s, s.knobs[2]):
            forced += 1
            if not force_in(s, _any_kin(s, near, loser)):
                return False
    regrow_neighbours(s)
    regrow_touched(s)
    if happens(s, s.knobs[3]):
        offer_freed(s, near)
    return True


@kernel
def offer_freed(s: Search, near: Neighbours) -> None:
    """Give the antenna time of each contact that has gone to the unplaced task that gains most by it."""
    for n in range(s.counts.touched):
        old = s.before[s.touched[n]]
        if old.candidate == NONE or same_times(old, s.placements[s.touched[n]]):
            continue
        terms = s.candidates[old.candidate]
        start, end = old.start - terms.lead_s, old.end + terms.trail_s
        first = first_rival(near, terms.antenna, start - near.rivalries[terms.antenna].longest_s)
        last = first_rival(near, terms.antenna, end)
        if last - first > 4 * _MOST_RIVALS:
            first = between(s, first, last - 4 * _MOST_RIVALS)
        begin_offers(s)
        for row in range(first, min(last, first + 4 * _MOST_RIVALS)):
            rival = near.rivals[row]
            if rival.end > start and not is_placed(s, rival.task) and rival.candidate != old.candidate:
                offer_candidate(s, rival.candidate)
        place_found(s)


@kernel
def _place_stand_in(s: Search, near: Neighbours, task: int, may_return: bool) -> bool:
    """Give the best free place to the task, or to another of its satellite's at about that time."""
    kinship = near.kinships[task]
    begin_offers(s)
    own = _offer_task(s, task) if may_return else 0
    for step in (-1, 1):
        place, offered = kinship.place + step, own // 2
        while kinship.first <= place < kinship.end and offered < s.knobs[4]:
            offered += _offer_task(s, near.kin[place])
            place += step
    return place_found(s)


@kernel
def _offer_task(s: Search, task: int) -> int:
    row = s.tasks[task]
    if not is_placed(s, task):
        for candidate in range(row.first_candidate, row.end_candidate):
            offer_candidate(s, candidate)
    return row.end_candidate - row.first_candidate


@kernel
def _any_kin(s: Search, near: Neighbours, task: int) -> int:
    """An unplaced task of the same satellite at about that time. It may be this one, which is unplaced."""
    kinship, row = near.kinships[task], s.tasks[task]
    reach = int(s.knobs[5]) // (row.end_candidate - row.first_candidate)
    place = between(s, max(kinship.first, kinship.place - reach), min(kinship.end, kinship.place + reach + 1))
    return task if is_placed(s, near.kin[place]) else near.kin[place]


@kernel
def _lift_near_kin(s: Search, near: Neighbours, task: int) -> None:
    kinship = near.kinships[task]
    step, skips = 1 if happens(s, 0.5) else -1, int(-math.log(uniform(s)) * s.knobs[6])
    place = kinship.place + step
    while kinship.first <= place < kinship.end and abs(place - kinship.place) < 100:
        if is_placed(s, near.kin[place]):
            if skips == 0:
                lift(s, near.kin[place])
                return
            skips -= 1
        place += step
