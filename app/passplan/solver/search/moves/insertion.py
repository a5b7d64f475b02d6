"""Finds a task's best free place, which may trim it, slide it or share a recorder. Nothing else moves."""

from passplan.solver.compile.jit import kernel
from passplan.solver.model.levels import UNSHARED
from passplan.solver.model.tables import NONE, Record
from passplan.solver.search import tuning
from passplan.solver.search.state.accounts import account_energy, allowed_s, needed_s
from passplan.solver.search.state.contacts import is_placed, place_as, recorder_sharers
from passplan.solver.search.state.lanes import OVERLOADED, is_free, slot_near, slot_reaching, starts_before
from passplan.solver.search.state.memory import IMPOSSIBLE, Search
from passplan.solver.search.state.random import between, happens, uniform
from passplan.solver.search.state.scoring import best_energy
from passplan.solver.search.state.splits import part_lengths

PRECEDENCES = 4
_LEAST_GAIN = 1e-12


@kernel
def place_best(s: Search, first_candidate: int, end_candidate: int) -> bool:
    """Place an unplaced task on the best of these candidates of its, if there is room on any."""
    begin_offers(s)
    candidate = between(s, first_candidate, end_candidate)
    for _ in range(end_candidate - first_candidate):
        offer_candidate(s, candidate)
        candidate = candidate + 1 if candidate + 1 < end_candidate else first_candidate
    return place_found(s)


@kernel
def place_anywhere(s: Search, task: int) -> bool:
    return place_best(s, s.tasks[task].first_candidate, s.tasks[task].end_candidate)


@kernel
def place_within(s: Search, candidate: int, start: int, end: int) -> bool:
    """The same, between two times at which the antenna is known to be free."""
    begin_offers(s)
    terms = s.candidates[candidate]
    # An array that the same move placed may have taken the antenna since.
    if not s.counts.has_arrays or is_free(s, terms.antenna, start - terms.lead_s, end + terms.trail_s):
        _offer_antenna_gap(s, candidate, start, end)
    return place_found(s)


@kernel
def begin_offers(s: Search) -> None:
    s.energy.found = _LEAST_GAIN if s.counts.is_selective and not s.counts.packs else IMPOSSIBLE
    s.found[0].candidate = NONE


@kernel
def place_found(s: Search) -> bool:
    if s.found[0].candidate == NONE:
        return False
    place_as(s, s.found[0])
    return True


@kernel
def offer_task(s: Search, task: int) -> int:
    """Unless it is placed. Returns the number of its candidates."""
    row = s.tasks[task]
    if not is_placed(s, task):
        for candidate in range(row.first_candidate, row.end_candidate):
            offer_candidate(s, candidate)
    return row.end_candidate - row.first_candidate


@kernel
def offer_candidate(s: Search, candidate: int) -> None:
    terms = s.candidates[candidate]
    ceiling = best_energy(s, candidate, terms.longest_s, terms.first_choice) + s.energy.hope
    if ceiling <= s.energy.found:
        return
    start = terms.earliest_start
    slot = slot_reaching(s, terms.antenna, start - terms.lead_s)
    while starts_before(s, terms.antenna, slot, terms.latest_end + terms.trail_s):
        end = s.holds[slot].start - terms.trail_s
        if end - start >= terms.shortest_s:
            _offer_antenna_gap(s, candidate, start, end)
        start = s.holds[slot].end + terms.lead_s
        if start > terms.latest_start or ceiling <= s.energy.found:
            return
        slot += 1
    _offer_antenna_gap(s, candidate, start, terms.latest_end)


@kernel
def _offer_antenna_gap(s: Search, candidate: int, start: int, end: int) -> None:
    """Offer each span between these times in which the candidate's side claims are free too."""
    terms = s.candidates[candidate]
    while True:
        blocked_from, free_from = end, start
        for n in range(terms.first_claim + 1, terms.end_claim):
            claim = s.claims[n]
            slot = slot_reaching(s, claim.resource, start - claim.lead_s)
            if starts_before(s, claim.resource, slot, blocked_from + claim.trail_s):
                blocked_from, free_from = (
                    s.holds[slot].start - claim.trail_s,
                    s.holds[slot].end + claim.lead_s,
                )
        _offer_span(s, candidate, start, blocked_from)
        if blocked_from == end:
            return
        start = free_from


@kernel
def has_room(s: Search, candidate: int, start: int, end: int) -> bool:
    """Whether a contact fits between two times that are inside the candidate's window."""
    terms = s.candidates[candidate]
    return end - start >= terms.shortest_s and start <= terms.latest_start and end >= terms.earliest_end


@kernel
def _offer_span(s: Search, candidate: int, start: int, end: int) -> None:
    if not has_room(s, candidate, start, end):
        return
    terms = s.candidates[candidate]
    if terms.first_choice == terms.end_choice:
        _offer(s, candidate, start, end, NONE)
    length_s = min(end - start, terms.longest_s)
    for choice in range(terms.first_choice, terms.end_choice):
        if best_energy(s, candidate, length_s, choice) + s.energy.hope <= s.energy.found:
            return
        if not _offer(s, candidate, start, end, choice) and end - start > terms.shortest_s:
            _offer_pieces(s, candidate, start, end, choice)


@kernel
def _offer_pieces(s: Search, candidate: int, start: int, end: int, choice: int) -> None:
    """Pieces of a span that begin as one of the recorder's holds ends, or end as one begins."""
    recorder = s.choices[choice].resource
    switch_s, longest_s = s.resources[recorder].switch_s, s.candidates[candidate].longest_s
    first = slot_near(s, recorder, start)
    tries = tuning.MOST_PIECES
    after = first - 1
    while tries > 0 and (after < first or starts_before(s, recorder, after, end)):
        piece_start = start if after < first else s.holds[after].end
        ceiling = best_energy(s, candidate, min(end - piece_start, longest_s), choice) + s.energy.hope
        if (after < first or start < piece_start < end) and ceiling > s.energy.found:
            if after >= first:
                _offer(s, candidate, piece_start, end, choice)
            until = after + 1
            while tries > 0 and starts_before(
                s, recorder, until, min(end, piece_start + longest_s) + switch_s
            ):
                tries -= s.holds[until].start > piece_start
                _offer(s, candidate, piece_start, s.holds[until].start - switch_s, choice)
                until += 1
        after += 1


@kernel
def _offer(s: Search, candidate: int, start: int, end: int, choice: int) -> bool:
    """Consider the longest contact between two times. True if it would share no recorder."""
    if not has_room(s, candidate, start, end):
        return False
    terms = s.candidates[candidate]
    if s.counts.packs:
        return _offer_soonest(s, candidate, max(start, terms.earliest_end - terms.shortest_s), choice)
    if not s.counts.is_selective:
        return _offer_length(s, candidate, start, end, choice, min(end - start, terms.longest_s))
    shortest_s, longest_s = terms.shortest_s, min(end - start, allowed_s(s, candidate))
    if s.tasks[terms.task].split != NONE:
        shortest_s, longest_s = part_lengths(s, terms.task, shortest_s, longest_s)
    if shortest_s < longest_s and s.gain_energies[terms.gain].per_second < 0:
        _offer_length(s, candidate, start, end, choice, shortest_s)
        if shortest_s < needed_s(s, candidate) < longest_s:
            _offer_length(s, candidate, start, end, choice, needed_s(s, candidate))
    return longest_s < shortest_s or _offer_length(s, candidate, start, end, choice, longest_s)


@kernel
def _offer_length(s: Search, candidate: int, start: int, end: int, choice: int, length_s: int) -> bool:
    terms = s.candidates[candidate]
    energy = best_energy(s, candidate, length_s, terms.end_choice if choice == NONE else choice)
    if energy + s.energy.hope <= s.energy.found:
        return False
    if length_s < end - start:
        early, late = max(start, terms.earliest_end - length_s), min(end - length_s, terms.latest_start)
        start = early if happens(s, 0.5) else late
    pairs = 0 if choice == NONE else recorder_sharers(s, candidate, start, start + length_s, choice)
    energy -= s.weights[UNSHARED] * pairs + (s.energy.noise and s.energy.noise * uniform(s))
    if terms.first_entry < terms.end_entry:
        energy += account_energy(s, candidate, start, start + length_s)
    if pairs != OVERLOADED:
        _note(s, energy, candidate, start, start + length_s, choice)
    return pairs == 0


@kernel
def _offer_soonest(s: Search, candidate: int, start: int, choice: int) -> bool:
    terms = s.candidates[candidate]
    end = start + terms.shortest_s
    fits = choice == NONE or recorder_sharers(s, candidate, start, end, choice) != OVERLOADED
    if fits:
        delay_s = tuning.PACKING_DELAY * (
            terms.latest_start - start
        ) + tuning.PACKING_NOISE * terms.shortest_s * uniform(s)
        _note(s, -(end + terms.trail_s + delay_s), candidate, start, end, choice)
    return fits


@kernel
def _note(s: Search, energy: float, candidate: int, start: int, end: int, choice: int) -> None:
    if energy > s.energy.found:
        s.energy.found = energy
        found = s.found[0]
        found.candidate, found.start, found.end, found.choice = candidate, start, end, choice


@kernel
def precedence_of(task: Record) -> int:
    if task.is_of_pin:
        return 0
    return 1 if task.urgent else 2 if task.important else 3
