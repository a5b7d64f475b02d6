"""The trade move: a satellite takes one pass for another, and those who lose by it do the same."""

import math

from passplan.solver.compile.jit import kernel
from passplan.solver.joint.neighbours import Neighbours, first_rival
from passplan.solver.model.tables import NONE
from passplan.solver.search.moves.force import (
    draw_contact,
    force_contact,
    regrow_neighbours,
    regrow_touched,
    take_any_pending,
)
from passplan.solver.search.moves.insertion import begin_offers, offer_candidate, offer_task, place_found
from passplan.solver.search.state.accounts import account_energy
from passplan.solver.search.state.contacts import is_placed, lift, same_times
from passplan.solver.search.state.lanes import slot_reaching, starts_before
from passplan.solver.search.state.memory import Search
from passplan.solver.search.state.random import between, happens, uniform
from passplan.solver.search.state.scoring import contact_energy

_MOST_FORCED = 3
_FURTHEST_KIN = 100
_MOST_RIVALS = 64  # That are offered one freed time.
_STAND_INS = 4  # Candidates, on each side of a lost contact, that are offered a free place.
_FORCED_KIN = 6  # And that may be forced in.
_FURTHER_CONTACTS = 0.5  # The larger, the likelier that a trade drops another contact than the nearest.
_MOST_RECOVERY = 1.3
_RECOVERY_SKEW = 1.7


@kernel
def trade_move(s: Search, near: Neighbours, task: int) -> bool:
    """False if the move broke off, and must be undone."""
    dropped = NONE
    if not is_placed(s, task):
        dropped = _near_contact(s, near, task) if happens(s, 0.2) else NONE
    elif happens(s, 0.1):
        lift(s, task)
        if happens(s, 0.7):
            _place_stand_in(s, near, task, False)
        task = NONE
    else:
        dropped, task = task, task if happens(s, 0.3) else _any_kin(s, near, task)
        if task == dropped:
            lift(s, task)
            dropped = NONE
    if task != NONE and not (_force_if_promising(s, task, dropped) and is_placed(s, task)):
        return False
    forced = 1
    while s.counts.pending > 0:
        loser = take_any_pending(s)
        if is_placed(s, loser) or _place_stand_in(s, near, loser, True):
            continue
        if forced < _MOST_FORCED and happens(s, 0.35):
            forced += 1
            if not _force_if_promising(s, _any_kin(s, near, loser), NONE):
                return False
    if near.has_trimming:
        regrow_neighbours(s)
        regrow_touched(s)
    offer_freed(s, near)
    return True


@kernel
def _force_if_promising(s: Search, task: int, dropped: int) -> bool:
    """Most draws evict far more than they bring, which is quick to see. False if the move broke off."""
    candidate, start, end, choice = draw_contact(s, task)
    terms, loss = s.candidates[candidate], 0.0
    slot = slot_reaching(s, terms.antenna, start - terms.lead_s)
    while starts_before(s, terms.antenna, slot, end + terms.trail_s):
        loss += s.values[s.holds[slot].task] * (s.holds[slot].task != dropped)
        slot += 1
    # Those who are evicted may make up for a random part of their loss.
    gain = s.energy.gain - loss * (1 - _MOST_RECOVERY * uniform(s) ** _RECOVERY_SKEW)
    gain += contact_energy(s, candidate, end - start, terms.weight)
    if dropped != NONE:
        at = s.placements[dropped]
        gain -= contact_energy(s, at.candidate, at.end - at.start, terms.weight)
    if gain < s.energy.least and gain + account_energy(s, candidate, start, end) < s.energy.least:
        return True
    if dropped != NONE:
        lift(s, dropped)
    return force_contact(s, candidate, start, end, choice)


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
        if last - first > _MOST_RIVALS:
            first = between(s, first, last - _MOST_RIVALS)
        begin_offers(s)
        for row in range(first, min(last, first + _MOST_RIVALS)):
            rival = near.rivals[row]
            if rival.end > start and not is_placed(s, rival.task) and rival.candidate != old.candidate:
                offer_candidate(s, rival.candidate)
        place_found(s)


@kernel
def _place_stand_in(s: Search, near: Neighbours, task: int, may_return: bool) -> bool:
    """Give the best free place to the task, or to another of its satellite's at about that time."""
    kinship = near.kinships[task]
    begin_offers(s)
    own = offer_task(s, task) if may_return else 0
    for step in (-1, 1):
        place, offered = kinship.place + step, own // 2
        while kinship.first <= place < kinship.end and offered < _STAND_INS:
            offered += offer_task(s, near.kin[place])
            place += step
    return place_found(s)


@kernel
def _any_kin(s: Search, near: Neighbours, task: int) -> int:
    """An unplaced task of the same satellite at about that time. It may be this one, which is unplaced."""
    kinship, row = near.kinships[task], s.tasks[task]
    reach = _FORCED_KIN // (row.end_candidate - row.first_candidate)
    place = between(s, max(kinship.first, kinship.place - reach), min(kinship.end, kinship.place + reach + 1))
    return task if is_placed(s, near.kin[place]) else near.kin[place]


@kernel
def _near_contact(s: Search, near: Neighbours, task: int) -> int:
    """One of the satellite's placed tasks just before or after this one; or NONE."""
    kinship = near.kinships[task]
    step, skips = 1 if happens(s, 0.5) else -1, int(-math.log(uniform(s)) * _FURTHER_CONTACTS)
    place = kinship.place + step
    while kinship.first <= place < kinship.end and abs(place - kinship.place) < _FURTHEST_KIN:
        if is_placed(s, near.kin[place]):
            if skips == 0:
                return near.kin[place]
            skips -= 1
        place += step
    return NONE
