"""The trade move: a satellite takes one pass for another, and those who lose by it do the same."""

import math

from passplan.solver.compile.jit import kernel
from passplan.solver.model.tables import NONE
from passplan.solver.search import tuning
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
from passplan.solver.search.state.neighbours import first_rival
from passplan.solver.search.state.random import between, happens, uniform
from passplan.solver.search.state.scoring import contact_energy


@kernel
def trade_move(s: Search, task: int, least: float) -> bool:
    """False if the move broke off, and must be undone."""
    dropped = NONE
    if not is_placed(s, task):
        dropped = _near_contact(s, task) if happens(s, tuning.EXCHANGE_CHANCE) else NONE
    elif happens(s, tuning.DROP_CHANCE):
        lift(s, task)
        if happens(s, tuning.STAND_IN_CHANCE):
            _place_stand_in(s, task, False)
        task = NONE
    else:
        dropped, task = task, task if happens(s, tuning.OWN_TASK_CHANCE) else _any_kin(s, task)
        if task == dropped:
            lift(s, task)
            dropped = NONE
    if task != NONE and not (_force_if_promising(s, task, dropped, least) and is_placed(s, task)):
        return False
    forced = 1
    while s.counts.pending > 0:
        loser = take_any_pending(s)
        if is_placed(s, loser) or _place_stand_in(s, loser, True):
            continue
        if forced < tuning.MOST_FORCED and happens(s, tuning.TRADE_ON_CHANCE):
            forced += 1
            if not _force_if_promising(s, _any_kin(s, loser), NONE, least):
                return False
    if s.counts.has_trimming:
        regrow_neighbours(s)
        regrow_touched(s)
    _offer_freed(s)
    return True


@kernel
def _force_if_promising(s: Search, task: int, dropped: int, least: float) -> bool:
    """Most draws evict far more than they bring, which is quick to see. False if the move broke off."""
    candidate, start, end, choice = draw_contact(s, task)
    terms, loss = s.candidates[candidate], 0.0
    slot = slot_reaching(s, terms.antenna, start - terms.lead_s)
    while starts_before(s, terms.antenna, slot, end + terms.trail_s):
        loss += s.values[s.holds[slot].task] * (s.holds[slot].task != dropped)
        slot += 1
    # Those who are evicted may make up for a random part of their loss.
    gain = s.energy.gain - loss * (1 - tuning.MOST_RECOVERY * uniform(s) ** tuning.RECOVERY_SKEW)
    gain += contact_energy(s, candidate, end - start, terms.weight)
    if dropped != NONE:
        at = s.placements[dropped]
        gain -= contact_energy(s, at.candidate, at.end - at.start, terms.weight)
    if gain < least and gain + account_energy(s, candidate, start, end) < least:
        return True
    if dropped != NONE:
        lift(s, dropped)
    return force_contact(s, candidate, start, end, choice)


@kernel
def _offer_freed(s: Search) -> None:
    """Give the antenna time of each contact that has gone to the unplaced task that gains most by it."""
    for n in range(s.counts.touched):
        old = s.before[s.touched[n]]
        if old.candidate == NONE or same_times(old, s.placements[s.touched[n]]):
            continue
        terms = s.candidates[old.candidate]
        start, end = old.start - terms.lead_s, old.end + terms.trail_s
        first = first_rival(s, terms.antenna, start - s.rivalries[terms.antenna].longest_s)
        last = first_rival(s, terms.antenna, end)
        if last - first > tuning.MOST_RIVALS:
            first = between(s, first, last - tuning.MOST_RIVALS)
        begin_offers(s)
        for row in range(first, min(last, first + tuning.MOST_RIVALS)):
            rival = s.rivals[row]
            if rival.end > start and not is_placed(s, rival.task) and rival.candidate != old.candidate:
                offer_candidate(s, rival.candidate)
        place_found(s)


@kernel
def _place_stand_in(s: Search, task: int, may_return: bool) -> bool:
    """Give the best free place to the task, or to another of its satellite's at about that time."""
    kinship = s.kinships[task]
    begin_offers(s)
    own = offer_task(s, task) if may_return else 0
    for step in (-1, 1):
        place, offered = kinship.place + step, own // 2
        while kinship.first <= place < kinship.end and offered < tuning.STAND_INS:
            offered += offer_task(s, s.kin[place])
            place += step
    return place_found(s)


@kernel
def _any_kin(s: Search, task: int) -> int:
    """An unplaced task of the same satellite at about that time. It may be this one, which is unplaced."""
    kinship, row = s.kinships[task], s.tasks[task]
    reach = tuning.FORCED_KIN // (row.end_candidate - row.first_candidate)
    place = between(s, max(kinship.first, kinship.place - reach), min(kinship.end, kinship.place + reach + 1))
    return task if is_placed(s, s.kin[place]) else s.kin[place]


@kernel
def _near_contact(s: Search, task: int) -> int:
    """One of the satellite's placed tasks just before or after this one; or NONE."""
    kinship = s.kinships[task]
    step, skips = 1 if happens(s, 0.5) else -1, int(-math.log(uniform(s)) * tuning.FURTHER_CONTACTS)
    place = kinship.place + step
    while kinship.first <= place < kinship.end and abs(place - kinship.place) < tuning.FURTHEST_KIN:
        if is_placed(s, s.kin[place]):
            if skips == 0:
                return s.kin[place]
            skips -= 1
        place += step
    return NONE
