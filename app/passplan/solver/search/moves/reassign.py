"""The reassign move: tasks change recorders, and no contact changes its antenna or its time."""

from passplan.solver.compile.jit import kernel
from passplan.solver.model.levels import UNSHARED
from passplan.solver.model.tables import NONE
from passplan.solver.search import tuning
from passplan.solver.search.moves.force import any_free_sharer
from passplan.solver.search.state.contacts import assign_recorder, recorder_sharers, release_recorder
from passplan.solver.search.state.journal import pop_pending, push_pending
from passplan.solver.search.state.lanes import OVERLOADED
from passplan.solver.search.state.memory import IMPOSSIBLE, Search
from passplan.solver.search.state.random import between, happens
from passplan.solver.search.state.scoring import best_energy


@kernel
def reassign_move(s: Search, task: int) -> bool:
    """Take another recorder. Those in the way swap back along a chain, or find the best that is left."""
    placement = s.placements[task]
    if placement.choice == NONE:
        return False
    terms = s.candidates[placement.candidate]
    if terms.end_choice - terms.first_choice < 2:
        return False
    choice = between(s, terms.first_choice, terms.end_choice - 1)
    choice += choice >= placement.choice
    home = s.choices[placement.choice].resource
    release_recorder(s, task)
    return force_recorder(s, task, choice, home)


@kernel
def force_recorder(s: Search, task: int, choice: int, home: int) -> bool:
    """Give a task this recorder, and then find recorders for those in its way. `home` is the one it left."""
    target = s.choices[choice].resource
    swaps = home != NONE and happens(s, tuning.SWAP_BACK_CHANCE)
    may_share = happens(s, tuning.REASSIGN_SHARING_CHANCE)
    if not _bump(s, task, choice, may_share):
        return False
    bumps = 1
    while s.counts.pending > 0:
        task = pop_pending(s)
        choice = NONE
        if swaps and bumps < tuning.LONGEST_RECORDER_CHAIN:
            was_on_target = (
                s.before[task].choice != NONE and s.choices[s.before[task].choice].resource == target
            )
            choice = _choice_of(s, task, home if was_on_target else target)
        if choice == NONE:
            best, pairs = _best_choice(s, task)
            if best != NONE and (bumps > 2 or happens(s, tuning.SETTLE_CHANCES[min(1, pairs)])):
                assign_recorder(s, task, best)
                continue
            terms = s.candidates[s.placements[task].candidate]
            choice = between(s, terms.first_choice, terms.end_choice)
        bumps += 1
        if bumps > tuning.LONGEST_RECORDER_CHAIN or not _bump(s, task, choice, may_share):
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
        release_recorder(s, sharer)
        push_pending(s, sharer)
    if pairs != OVERLOADED:
        assign_recorder(s, task, choice)
    return pairs != OVERLOADED


@kernel
def _choice_of(s: Search, task: int, recorder: int) -> int:
    terms = s.candidates[s.placements[task].candidate]
    for choice in range(terms.first_choice, terms.end_choice):
        if s.choices[choice].resource == recorder:
            return choice
    return NONE


@kernel
def _best_choice(s: Search, task: int) -> tuple[int, int]:
    """The best recorder with room for a placed task, or NONE; and how many it would share it with."""
    at = s.placements[task]
    terms = s.candidates[at.candidate]
    best, best_pairs, most = NONE, 0, IMPOSSIBLE
    for choice in range(terms.first_choice, terms.end_choice):
        energy = best_energy(s, at.candidate, at.end - at.start, choice)
        if energy <= most:
            break
        pairs = recorder_sharers(s, at.candidate, at.start, at.end, choice)
        energy -= s.weights[UNSHARED] * pairs
        if pairs != OVERLOADED and energy > most:
            best, best_pairs, most = choice, pairs, energy
    return best, best_pairs
