"""Moves single contacts to a higher pass, or nearer to their peak, where that costs the score nothing."""

from passplan.solver.compile.jit import kernel
from passplan.solver.model.levels import LEVEL_COUNT
from passplan.solver.model.problem import NO_PEAK
from passplan.solver.model.tables import NONE, Record
from passplan.solver.search import tuning
from passplan.solver.search.state.contacts import fits, is_placed, lift, place, recorder_hold, undo_move
from passplan.solver.search.state.journal import begin_move
from passplan.solver.search.state.lanes import slot_near, starts_before
from passplan.solver.search.state.memory import Search
from passplan.solver.search.state.scoring import compare, copy_score

_FAR = 2**60


@kernel
def move_to_sky(s: Search) -> bool:
    """Offer every contact each place that is better for the sky. True if any has moved."""
    has_moved = False
    for task in range(s.counts.free):
        if is_placed(s, task):
            for candidate in range(s.tasks[task].first_candidate, s.tasks[task].end_candidate):
                terms = s.candidates[candidate]
                if terms.first_choice == terms.end_choice:
                    has_moved |= _move_to(s, candidate, NONE)
                for choice in range(terms.first_choice, terms.end_choice):
                    has_moved |= _move_to(s, candidate, choice)
    return has_moved


@kernel
def _pass_of(s: Search, terms: Record) -> Record:
    return s.passes[s.tasks[terms.task].first_pass + terms.option]


@kernel
def _move_to(s: Search, candidate: int, choice: int) -> bool:
    """Onto these devices, as near to the peak as it can get, if that is better than where it is."""
    terms = s.candidates[candidate]
    at = s.placements[terms.task]
    old_terms, peak_at = s.candidates[at.candidate], _pass_of(s, terms).peak_at
    length_s = min(max(at.end - at.start, terms.shortest_s), terms.longest_s)
    first = max(terms.earliest_start, terms.earliest_end - length_s)
    last = min(terms.latest_start, terms.latest_end - length_s)
    if terms.option == old_terms.option:
        if peak_at == NO_PEAK or length_s != at.end - at.start:
            return False
        mirrored = 2 * peak_at - at.end  # The start that is as far from the peak, on its other side.
        first = max(first, min(at.start, mirrored) + 1)
        last = min(last, max(at.start, mirrored) - 1)
    elif _pass_of(s, terms).peak_microdeg <= _pass_of(s, old_terms).peak_microdeg:
        return False
    if first > last:
        return False

    begin_move(s)
    copy_score(s.score, s.spare_score)
    lift(s, terms.task)
    doubled_best = 2 * first if peak_at == NO_PEAK else 2 * peak_at - length_s  # It may be a half second.
    earlier = min(last, doubled_best // 2)
    later = max(first, earlier + 1)
    while first <= earlier or later <= last:
        goes_back = later > last or (
            first <= earlier and doubled_best - 2 * earlier <= 2 * later - doubled_best
        )
        start = earlier if goes_back else later
        if _place_at_no_loss(s, candidate, start, start + length_s, choice):
            return True
        if goes_back:
            earlier -= _step_s(s, candidate, start, start + length_s, choice, first - start)
        else:
            later += _step_s(s, candidate, start, start + length_s, choice, last - start)
    undo_move(s)
    return False


@kernel
def _place_at_no_loss(s: Search, candidate: int, start: int, end: int, choice: int) -> bool:
    if not fits(s, candidate, start, end, choice):
        return False
    place(s, candidate, start, end, choice)
    if not s.counts.broken and compare(s, s.score, s.spare_score, LEVEL_COUNT) >= 0:
        return True
    lift(s, s.candidates[candidate].task)
    return False


@kernel
def _step_s(s: Search, candidate: int, start: int, end: int, choice: int, room_s: int) -> int:
    """How far to slide before another try could end differently. `room_s` is negative for going back.

    Among holds, that is until one of them is cleared. Accounts change with every second, so they are sampled.
    """
    terms, step_s = s.candidates[candidate], _FAR
    for n in range(terms.first_claim, terms.end_claim):
        claim = s.claims[n]
        step_s = min(
            step_s, _to_clear_s(s, claim.resource, start - claim.lead_s, end + claim.trail_s, room_s)
        )
    if choice != NONE:
        recorder, held_from, held_until = recorder_hold(s, candidate, start, end, choice)
        step_s = min(step_s, _to_clear_s(s, recorder, held_from, held_until, room_s))
    if terms.first_entry < terms.end_entry:
        step_s = min(step_s, max(1, abs(room_s) // tuning.SKY_STEPS))
    return step_s


@kernel
def _to_clear_s(s: Search, resource: int, start: int, end: int, room_s: int) -> int:
    """The shortest slide that clears one of the holds which overlap this time."""
    least_s = _FAR
    slot = slot_near(s, resource, start)
    while starts_before(s, resource, slot, end):
        hold = s.holds[slot]
        if hold.end > start:
            least_s = min(least_s, end - hold.start if room_s < 0 else hold.end - start)
        slot += 1
    return least_s
