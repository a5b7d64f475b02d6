"""Keeps the score and the energy of the schedule that a search holds."""

from passplan.solver.compile.jit import kernel
from passplan.solver.model.levels import LEVEL_COUNT, PREFERENCE, UNSHARED, VALUE
from passplan.solver.model.tables import Table
from passplan.solver.search.state.memory import Search


@kernel
def count_contact(s: Search, task: int, sign: int) -> None:
    """Add a placed task's contact, or with a sign of -1 take it away. Its recorder is counted apart."""
    at = s.placements[task]
    terms, length_s = s.candidates[at.candidate], at.end - at.start
    gain = s.gains[terms.gain]
    for level in range(LEVEL_COUNT):
        s.score[level] += sign * (
            gain.per_task[level] + gain.per_contact[level] + gain.per_second[level] * length_s
        )
    s.score[PREFERENCE] += sign * length_s * terms.weight
    s.energy.gain += sign * contact_energy(s, at.candidate, length_s, terms.weight)


@kernel
def count_recording(s: Search, recorder: int, held_s: int, weight: int, pairs: int, sign: int) -> None:
    preference = (held_s - s.resources[recorder].switch_s) * weight
    s.score[UNSHARED] -= sign * pairs
    s.score[PREFERENCE] += sign * preference
    s.energy.gain += sign * (s.weights[PREFERENCE] * preference - s.weights[UNSHARED] * pairs)


@kernel
def price_gains(s: Search) -> None:
    """Work out what each row of gains is worth in energy. Call this after a change to `s.weights`."""
    loaded = s.tasks[s.counts.tasks - 1].end_candidate
    if len(s.gains) <= loaded:
        for row in range(len(s.gains)):
            _price_gain(s, row)
    else:  # With value, nearly every pass of the plan has a row of its own.
        for candidate in range(loaded):
            _price_gain(s, s.candidates[candidate].gain)


@kernel
def _price_gain(s: Search, row: int) -> None:
    gain, energy = s.gains[row], s.gain_energies[row]
    energy.per_task = energy.per_contact = energy.per_second = 0.0
    for level in range(LEVEL_COUNT):
        energy.per_task += s.weights[level] * gain.per_task[level]
        energy.per_contact += s.weights[level] * gain.per_contact[level]
        energy.per_second += s.weights[level] * gain.per_second[level]


@kernel
def value_per_s(s: Search, candidate: int) -> int:
    return s.gains[s.candidates[candidate].gain].per_second[VALUE]


@kernel
def contact_energy(s: Search, candidate: int, length_s: int, weight: int) -> float:
    """`weight` is its preference for a second."""
    terms = s.candidates[candidate]
    energy = s.gain_energies[terms.gain]
    per_second = energy.per_second + s.weights[PREFERENCE] * weight
    return s.worth[terms.task] + energy.per_contact + per_second * length_s


@kernel
def best_energy(s: Search, candidate: int, length_s: int, choice: int) -> float:
    """Of a contact that has its recorder to itself."""
    terms = s.candidates[candidate]
    energy = contact_energy(s, candidate, length_s, terms.weight)
    if choice < terms.end_choice:
        data_s = length_s - terms.data_lead_s - terms.data_tail_s
        energy += s.weights[PREFERENCE] * s.choices[choice].weight * data_s
    return energy


@kernel
def compare(s: Search, score: Table, other: Table, depth: int) -> int:
    """Positive if `score` is the better on the first `depth` levels, negative if `other` is."""
    for n in range(depth):
        level = s.level_order[n]
        if score[level] != other[level]:
            return score[level] - other[level]
    return 0


@kernel
def copy_score(source: Table, target: Table) -> None:
    for level in range(LEVEL_COUNT):
        target[level] = source[level]
