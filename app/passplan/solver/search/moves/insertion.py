"""Find a task's best free place, which may trim it, slide it or share a recorder. Nothing else moves."""

from passplan.solver.compile.jit import kernel
from passplan.solver.model.problem import NONE, PREFERENCE, UNSHARED
from passplan.solver.search.state.contacts import contact_energy, place_as, recorder_sharers
from passplan.solver.search.state.lanes import OVERLOADED, slot_near, slot_reaching, starts_before
from passplan.solver.search.state.memory import IMPOSSIBLE, Search
from passplan.solver.search.state.random import between, happens, uniform

_MOST_PARTS = 16  # Of one span, tried on one recorder.


@kernel
def place_best(s: Search, first_candidate: int, end_candidate: int) -> bool:
    """Place an unplaced task on the best of these candidates of its, if there is room on any."""
    s.energy.found = IMPOSSIBLE
    candidate = between(s, first_candidate, end_candidate)
    for _ in range(end_candidate - first_candidate):
        _offer_candidate(s, candidate)
        candidate = candidate + 1 if candidate + 1 < end_candidate else first_candidate
    return _place_found(s)


@kernel
def place_anywhere(s: Search, task: int) -> bool:
    return place_best(s, s.tasks[task].first_candidate, s.tasks[task].end_candidate)


@kernel
def place_within(s: Search, candidate: int, start: int, end: int) -> bool:
    """The same, between two times at which the antenna is known to be free."""
    s.energy.found = IMPOSSIBLE
    _offer_antenna_gap(s, candidate, start, end)
    return _place_found(s)


@kernel
def _place_found(s: Search) -> bool:
    if s.energy.found == IMPOSSIBLE:
        return False
    place_as(s, s.found[0])
    return True


@kernel
def best_energy(s: Search, candidate: int, length_s: int, choice: int) -> float:
    """With a recorder to itself."""
    limits = s.candidates[candidate]
    energy = contact_energy(s, candidate, length_s, limits.weight)
    if choice < limits.end_choice:
        data_s = length_s - limits.data_lead_s - limits.data_tail_s
        energy += s.weights[PREFERENCE] * s.choices[choice].weight * data_s
    return energy


@kernel
def _offer_candidate(s: Search, candidate: int) -> None:
    limits = s.candidates[candidate]
    ceiling = best_energy(s, candidate, limits.longest_s, limits.first_choice)
    if ceiling <= s.energy.found:
        return
    start = limits.earliest_start
    slot = slot_reaching(s, limits.antenna, start - limits.lead_s)
    while starts_before(s, limits.antenna, slot, limits.latest_end + limits.trail_s):
        end = s.holds[slot].start - limits.trail_s
        if end - start >= limits.shortest_s:
            _offer_antenna_gap(s, candidate, start, end)
        start = s.holds[slot].end + limits.lead_s
        if start > limits.latest_start or ceiling <= s.energy.found:
            return
        slot += 1
    _offer_antenna_gap(s, candidate, start, limits.latest_end)


@kernel
def _offer_antenna_gap(s: Search, candidate: int, start: int, end: int) -> None:
    satellite = s.tasks[s.candidates[candidate].task].satellite
    if satellite != NONE:
        slot = slot_reaching(s, satellite, start)
        while starts_before(s, satellite, slot, end):
            _offer_span(s, candidate, start, s.holds[slot].start)
            start = s.holds[slot].end
            slot += 1
    _offer_span(s, candidate, start, end)


@kernel
def has_room(s: Search, candidate: int, start: int, end: int) -> bool:
    """Whether a contact fits between two times that are inside the candidate's window."""
    limits = s.candidates[candidate]
    return end - start >= limits.shortest_s and start <= limits.latest_start and end >= limits.earliest_end


@kernel
def _offer_span(s: Search, candidate: int, start: int, end: int) -> None:
    if not has_room(s, candidate, start, end):
        return
    limits = s.candidates[candidate]
    if limits.first_choice == limits.end_choice:
        _offer(s, candidate, start, end, NONE)
    length_s = min(end - start, limits.longest_s)
    for choice in range(limits.first_choice, limits.end_choice):
        if best_energy(s, candidate, length_s, choice) <= s.energy.found:
            return
        if not _offer(s, candidate, start, end, choice) and end - start > limits.shortest_s:
            _offer_parts(s, candidate, start, end, choice)


@kernel
def _offer_parts(s: Search, candidate: int, start: int, end: int, choice: int) -> None:
    """Parts of a span that begin as one of the recorder's holds ends, or end as one begins."""
    recorder = s.choices[choice].device
    switch_s, longest_s = s.devices[recorder].switch_s, s.candidates[candidate].longest_s
    first = slot_near(s, recorder, start)
    tries = _MOST_PARTS
    after = first - 1
    while tries > 0 and (after < first or starts_before(s, recorder, after, end)):
        part_start = start if after < first else s.holds[after].end
        ceiling = best_energy(s, candidate, min(end - part_start, longest_s), choice)
        if (after < first or start < part_start < end) and ceiling > s.energy.found:
            if after >= first:
                _offer(s, candidate, part_start, end, choice)
            until = after + 1
            while tries > 0 and starts_before(
                s, recorder, until, min(end, part_start + longest_s) + switch_s
            ):
                tries -= s.holds[until].start > part_start
                _offer(s, candidate, part_start, s.holds[until].start - switch_s, choice)
                until += 1
        after += 1


@kernel
def _offer(s: Search, candidate: int, start: int, end: int, choice: int) -> bool:
    """Consider the longest contact between two times. True if it would share no recorder."""
    if not has_room(s, candidate, start, end):
        return False
    limits = s.candidates[candidate]
    length_s = min(end - start, limits.longest_s)
    energy = best_energy(s, candidate, length_s, limits.end_choice if choice == NONE else choice)
    if energy <= s.energy.found:
        return False
    if length_s < end - start:
        early, late = max(start, limits.earliest_end - length_s), min(end - length_s, limits.latest_start)
        start = early if happens(s, 0.5) else late
    pairs = 0 if choice == NONE else recorder_sharers(s, candidate, start, start + length_s, choice)
    energy -= s.weights[UNSHARED] * pairs + (s.energy.noise and s.energy.noise * uniform(s))
    if pairs != OVERLOADED and energy > s.energy.found:
        s.energy.found = energy
        found = s.found[0]
        found.candidate, found.start, found.end, found.choice = candidate, start, start + length_s, choice
    return pairs == 0
