"""Moves among recorders alone: no contact changes its antenna or its time."""

from passplan.solver.compile.jit import kernel
from passplan.solver.model.problem import NONE, UNSHARED
from passplan.solver.search.moves.force import any_free_sharer
from passplan.solver.search.moves.insertion import best_energy
from passplan.solver.search.state.contacts import pop_pending, push_pending, recorder_sharers, seat, unseat
from passplan.solver.search.state.lanes import OVERLOADED
from passplan.solver.search.state.memory import IMPOSSIBLE, Search
from passplan.solver.search.state.random import between, happens

_LONGEST_CHAIN = 10


@kernel
def reseat_move(s: Search, task: int) -> bool:
    """Take another recorder. Those in the way swap back along a chain, or find the best that is left."""
    placement = s.placements[task]
    if placement.choice == NONE:
        return False
    limits = s.candidates[placement.candidate]
    if limits.end_choice - limits.first_choice < 2:
        return False
    choice = between(s, limits.first_choice, limits.end_choice - 1)
    choice += choice >= placement.choice
    home = s.choices[placement.choice].device
    unseat(s, task)
    return force_seat(s, task, choice, home)


@kernel
def force_seat(s: Search, task: int, choice: int, home: int) -> bool:
    """Seat a task whatever is in the way, and then seat those. `home` is the recorder that it left."""
    target = s.choices[choice].device
    swaps, may_share = home != NONE and happens(s, 0.5), happens(s, 0.3)
    if not _bump(s, task, choice, may_share):
        return False
    bumps = 1
    while s.counts.pending > 0:
        task = pop_pending(s)
        choice = NONE
        if swaps and bumps < _LONGEST_CHAIN:
            was_on_target = (
                s.before[task].choice != NONE and s.choices[s.before[task].choice].device == target
            )
            choice = _choice_of(s, task, home if was_on_target else target)
        if choice == NONE:
            best, pairs = _best_choice(s, task)
            if best != NONE and (bumps > 2 or happens(s, 0.4 if pairs else 0.8)):
                seat(s, task, best)
                continue
            limits = s.candidates[s.placements[task].candidate]
            choice = between(s, limits.first_choice, limits.end_choice)
        bumps += 1
        if bumps > _LONGEST_CHAIN or not _bump(s, task, choice, may_share):
            return False
    return True


@kernel
def _bump(s: Search, task: int, choice: int, may_share: bool) -> bool:
    at = s.placements[task]
    while True:
        pairs = recorder_sharers(s, at.candidate, at.start, at.end, choice)
        if pairs == 0 or (may_share and pairs != OVERLOADED):
            break
        sharer = any_free_sharer(s, at.candidate, at.start, at.end, choice)
        if sharer == NONE:
            break
        unseat(s, sharer)
        push_pending(s, sharer)
    if pairs != OVERLOADED:
        seat(s, task, choice)
    return pairs != OVERLOADED


@kernel
def _choice_of(s: Search, task: int, recorder: int) -> int:
    limits = s.candidates[s.placements[task].candidate]
    for choice in range(limits.first_choice, limits.end_choice):
        if s.choices[choice].device == recorder:
            return choice
    return NONE


@kernel
def _best_choice(s: Search, task: int) -> tuple[int, int]:
    """The best recorder with room for a placed task, or NONE; and how many it would share it with."""
    at = s.placements[task]
    limits = s.candidates[at.candidate]
    best, best_pairs, most = NONE, 0, IMPOSSIBLE
    for choice in range(limits.first_choice, limits.end_choice):
        energy = best_energy(s, at.candidate, at.end - at.start, choice)
        if energy <= most:
            break
        pairs = recorder_sharers(s, at.candidate, at.start, at.end, choice)
        energy -= s.weights[UNSHARED] * pairs
        if pairs != OVERLOADED and energy > most:
            best, best_pairs, most = choice, pairs, energy
    return best, best_pairs
