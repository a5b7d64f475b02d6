"""Place and lift contacts, keeping lanes, score and energy in step, with a journal to undo a move."""

from passplan.solver.compile.jit import kernel
from passplan.solver.model.problem import (
    CONTACT_S,
    IMPORTANT,
    KEPT,
    LEVELS,
    NONE,
    PINNED,
    PREFERENCE,
    SCHEDULED,
    UNSHARED,
    URGENT,
    Record,
    Table,
)
from passplan.solver.search.state.lanes import (
    OVERLOADED,
    add_hold,
    is_free,
    remove_hold,
    sharers,
    sharers_if_room,
)
from passplan.solver.search.state.memory import Search


@kernel
def is_placed(s: Search, task: int) -> bool:
    return s.placements[task].candidate != NONE


@kernel
def same_times(one: Record, other: Record) -> bool:
    return one.candidate == other.candidate and one.start == other.start and one.end == other.end


@kernel
def same_placement(one: Record, other: Record) -> bool:
    return same_times(one, other) and one.choice == other.choice


@kernel
def recorder_hold(s: Search, candidate: int, start: int, end: int, choice: int) -> tuple[int, int, int]:
    """The recorder, and from when until when this contact holds it."""
    recorder, limits = s.choices[choice].device, s.candidates[candidate]
    return recorder, start + limits.data_lead_s, end - limits.data_tail_s + s.devices[recorder].switch_s


@kernel
def recorder_sharers(s: Search, candidate: int, start: int, end: int, choice: int) -> int:
    """How many would share the recorder with this contact, or OVERLOADED."""
    recorder, held_from, held_until = recorder_hold(s, candidate, start, end, choice)
    return sharers_if_room(s, s.candidates[candidate].task, recorder, held_from, held_until)


@kernel
def fits(s: Search, candidate: int, start: int, end: int, choice: int) -> bool:
    """Whether the devices have room. The times must be within the candidate's limits."""
    limits = s.candidates[candidate]
    satellite = s.tasks[limits.task].satellite
    return (
        is_free(s, limits.antenna, start - limits.lead_s, end + limits.trail_s)
        and (satellite == NONE or is_free(s, satellite, start, end))
        and (choice == NONE or recorder_sharers(s, candidate, start, end, choice) != OVERLOADED)
    )


@kernel
def place(s: Search, candidate: int, start: int, end: int, choice: int) -> None:
    """The task must be unplaced, and the contact must fit."""
    limits = s.candidates[candidate]
    task = limits.task
    _note(s, task)
    placement = s.placements[task]
    placement.candidate, placement.start, placement.end = candidate, start, end
    add_hold(s, limits.antenna, start - limits.lead_s, end + limits.trail_s, task)
    if s.tasks[task].satellite != NONE:
        add_hold(s, s.tasks[task].satellite, start, end, task)
    _count_contact(s, task, 1)
    seat(s, task, choice)


@kernel
def place_as(s: Search, placement: Record) -> None:
    if placement.candidate != NONE:
        place(s, placement.candidate, placement.start, placement.end, placement.choice)


@kernel
def lift(s: Search, task: int) -> None:
    unseat(s, task)
    placement = s.placements[task]
    if placement.candidate == NONE:
        return
    limits = s.candidates[placement.candidate]
    remove_hold(s, limits.antenna, placement.start - limits.lead_s, task)
    if s.tasks[task].satellite != NONE:
        remove_hold(s, s.tasks[task].satellite, placement.start, task)
    _count_contact(s, task, -1)
    placement.candidate, placement.start, placement.end = NONE, 0, 0


@kernel
def seat(s: Search, task: int, choice: int) -> None:
    """Give a recorder to a placed task that has none."""
    if choice != NONE:
        at = s.placements[task]
        at.choice = choice
        recorder, start, end = recorder_hold(s, at.candidate, at.start, at.end, choice)
        _count_recording(
            s, recorder, end - start, s.choices[choice].weight, sharers(s, recorder, start, end), 1
        )
        add_hold(s, recorder, start, end, task)


@kernel
def unseat(s: Search, task: int) -> None:
    _note(s, task)
    at = s.placements[task]
    if at.choice != NONE:
        recorder, start, end = recorder_hold(s, at.candidate, at.start, at.end, at.choice)
        remove_hold(s, recorder, start, task)
        weight = s.choices[at.choice].weight
        _count_recording(s, recorder, end - start, weight, sharers(s, recorder, start, end), -1)
        at.choice = NONE


@kernel
def _count_contact(s: Search, task: int, sign: int) -> None:
    placement, kind = s.placements[task], s.tasks[task]
    limits, length_s = s.candidates[placement.candidate], placement.end - placement.start
    s.score[PINNED] += sign * kind.pinned
    s.score[URGENT] += sign * kind.urgent
    s.score[IMPORTANT] += sign * kind.important
    s.score[SCHEDULED] += sign
    s.score[KEPT] += sign * limits.keeps
    s.score[CONTACT_S] += sign * length_s
    s.score[PREFERENCE] += sign * length_s * limits.weight
    s.energy.gain += sign * contact_energy(s, placement.candidate, length_s, limits.weight)


@kernel
def _count_recording(s: Search, recorder: int, held_s: int, weight: int, pairs: int, sign: int) -> None:
    preference = (held_s - s.devices[recorder].switch_s) * weight
    s.score[UNSHARED] -= sign * pairs
    s.score[PREFERENCE] += sign * preference
    s.energy.gain += sign * (s.weights[PREFERENCE] * preference - s.weights[UNSHARED] * pairs)


@kernel
def contact_energy(s: Search, candidate: int, length_s: int, weight: int) -> float:
    limits = s.candidates[candidate]
    rate = s.weights[CONTACT_S] + s.weights[PREFERENCE] * weight
    return s.worth[limits.task] + s.weights[KEPT] * limits.keeps + rate * length_s


@kernel
def begin_move(s: Search) -> None:
    s.counts.move += 1
    s.counts.touched = 0
    s.counts.pending = 0
    s.energy.gain = 0.0


@kernel
def is_touched(s: Search, task: int) -> bool:
    return s.touched_in[task] == s.counts.move


@kernel
def _note(s: Search, task: int) -> None:
    if not is_touched(s, task):
        s.touched_in[task] = s.counts.move
        s.before[task] = s.placements[task]
        s.touched[s.counts.touched] = task
        s.counts.touched += 1


@kernel
def push_pending(s: Search, task: int) -> None:
    s.pending[s.counts.pending] = task
    s.counts.pending += 1


@kernel
def pop_pending(s: Search) -> int:
    s.counts.pending -= 1
    return s.pending[s.counts.pending]


@kernel
def undo_move(s: Search) -> None:
    restore(s, s.before, s.touched, s.counts.touched)


@kernel
def restore(s: Search, schedule: Table, tasks: Table, count: int) -> None:
    """Put the first `count` of `tasks` where `schedule` has them."""
    for n in range(count):
        task = tasks[n]
        if not same_times(s.placements[task], schedule[task]):
            lift(s, task)
        elif s.placements[task].choice != schedule[task].choice:
            unseat(s, task)
    for n in range(count):
        task = tasks[n]
        if not is_placed(s, task):
            place_as(s, schedule[task])
        elif s.placements[task].choice == NONE:
            seat(s, task, schedule[task].choice)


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
    for level in range(LEVELS):
        target[level] = source[level]


@kernel
def copy_schedule(s: Search, source: Table, target: Table) -> None:
    for task in range(s.counts.free):
        target[task] = source[task]
