"""Judge an edit to an antenna's sequence without making it, by timing the contacts around it afresh.

Recorders are left out here. Most edits fail on the antenna alone, so they are refused cheaply.
"""

from passplan.solver.compile.jit import kernel
from passplan.solver.model.tables import NONE, Record
from passplan.solver.search.state.lanes import slot_reaching
from passplan.solver.search.state.memory import IMPOSSIBLE, Search
from passplan.solver.search.state.scoring import contact_energy, value_per_s

_FAR = 2**60


@kernel
def candidate_at(s: Search, slot: int) -> int:
    return s.placements[s.holds[slot].task].candidate


@kernel
def could_follow(s: Search, antenna: int, slot: int, candidate: int) -> bool:
    """A quick test: whether the candidate could come after the hold at `slot`, if there is one."""
    if slot < s.lanes[antenna].first:
        return True
    earlier, terms = s.candidates[candidate_at(s, slot)], s.candidates[candidate]
    return earlier.earliest_end + earlier.trail_s + terms.lead_s <= terms.latest_start


@kernel
def could_precede(s: Search, antenna: int, slot: int, candidate: int) -> bool:
    if slot >= s.lanes[antenna].end:
        return True
    later, terms = s.candidates[candidate_at(s, slot)], s.candidates[candidate]
    return terms.earliest_end + terms.trail_s + later.lead_s <= later.latest_start


@kernel
def time_edit(s: Search, edit: Record, first_row: int) -> float:
    """The energy that the edit would gain, or IMPOSSIBLE. Its contacts are left in rows from `first_row`."""
    _widen(s, edit)
    s.counts.rows = first_row
    gain = 0.0
    for slot in range(edit.left, edit.right):
        old = s.placements[s.holds[slot].task]
        gain -= contact_energy(s, old.candidate, old.end - old.start, _weight(s, old.candidate))
    for slot in range(edit.left, edit.first):
        _add_row(s, candidate_at(s, slot), s.placements[s.holds[slot].task].start)
    for n in range(edit.first_in, edit.end_in):
        if s.candidates[s.incoming[n]].antenna != edit.antenna:  # An array that is led from another antenna.
            return IMPOSSIBLE
        _add_row(s, s.incoming[n], _likely_time(s, edit, s.incoming[n]))
    for slot in range(edit.end, edit.right):
        _add_row(s, candidate_at(s, slot), s.placements[s.holds[slot].task].start)

    lane = s.lanes[edit.antenna]
    opens = s.holds[edit.left - 1].end if edit.left > lane.first else -_FAR
    closes = s.holds[edit.right].start if edit.right < lane.end else _FAR
    if not _fill(s, first_row, opens, closes):
        return IMPOSSIBLE
    _settle(s, first_row, closes)
    for n in range(first_row, s.counts.rows):
        row = s.rows[n]
        gain += contact_energy(s, row.candidate, row.end - row.start, row.weight)
    return gain


@kernel
def _widen(s: Search, edit: Record) -> None:
    """Take in neighbours for as long as moving one could make room for the edit, or use room that it left."""
    lane = s.lanes[edit.antenna]
    left, right = edit.first, edit.end
    while left > max(lane.first, edit.first - s.counts.reach):
        terms = s.candidates[candidate_at(s, left - 1)]
        if terms.earliest_end == terms.latest_end or terms.antenna != edit.antenna:
            break
        left -= 1
        if s.placements[terms.task].start == terms.earliest_start:
            break
    while right < min(lane.end, edit.end + s.counts.reach):
        terms = s.candidates[candidate_at(s, right)]
        if terms.earliest_start == terms.latest_start or terms.antenna != edit.antenna:
            break
        right += 1
        if s.placements[terms.task].end == terms.latest_end:
            break
    edit.left, edit.right = left, right


@kernel
def _weight(s: Search, candidate: int) -> int:
    """Preference for a second, if the task keeps its recorder or, having none, gets its best."""
    terms = s.candidates[candidate]
    if terms.first_choice == terms.end_choice:
        return terms.weight
    choice = s.placements[terms.task].choice
    return terms.weight + s.choices[terms.first_choice if choice == NONE else choice].weight


@kernel
def _likely_time(s: Search, edit: Record, candidate: int) -> int:
    """The middle of where an incoming contact could lie."""
    terms, lane = s.candidates[candidate], s.lanes[edit.antenna]
    start, end = terms.earliest_start, terms.latest_end
    if edit.first > lane.first:
        start = max(start, s.holds[edit.first - 1].end)
    if edit.end < lane.end:
        end = min(end, s.holds[edit.end].start)
    return (start + end) >> 1


@kernel
def _add_row(s: Search, candidate: int, time: int) -> None:
    terms, row = s.candidates[candidate], s.rows[s.counts.rows]
    s.counts.rows += 1
    row.candidate, row.weight = candidate, _weight(s, candidate)
    row.earliest_start, row.latest_end = terms.earliest_start, terms.latest_end
    for n in range(terms.first_claim + 1, terms.end_claim):
        _narrow_to_gap(s, row, terms.task, s.claims[n], time)


@kernel
def _narrow_to_gap(s: Search, row: Record, task: int, claim: Record, time: int) -> None:
    """Keep a row inside the gap that other tasks leave on a claimed resource around `time`."""
    lane = s.lanes[claim.resource]
    later = slot_reaching(s, claim.resource, time)
    if later < lane.end and s.holds[later].start + s.holds[later].end < 2 * time:
        later += 1
    earlier = later - 1
    if earlier >= lane.first and s.holds[earlier].task == task:
        earlier -= 1
    if later < lane.end and s.holds[later].task == task:
        later += 1
    if earlier >= lane.first:
        row.earliest_start = max(row.earliest_start, s.holds[earlier].end + claim.lead_s)
    if later < lane.end:
        row.latest_end = min(row.latest_end, s.holds[later].start - claim.trail_s)


@kernel
def _fill(s: Search, first_row: int, opens: int, closes: int) -> bool:
    """Give the rows the most seconds in all: each takes all it can, short of squeezing a later one out."""
    for n in range(s.counts.rows - 1, first_row - 1, -1):
        row = s.rows[n]
        terms = s.candidates[row.candidate]
        row.end = min(row.latest_end, closes - terms.trail_s)
        row.latest_start = min(terms.latest_start, row.end - terms.shortest_s)
        if row.end < terms.earliest_end or row.latest_start < row.earliest_start:
            return False
        closes = row.latest_start - terms.lead_s
    for n in range(first_row, s.counts.rows):
        row = s.rows[n]
        terms = s.candidates[row.candidate]
        row.start = max(row.earliest_start, opens + terms.lead_s)
        if row.start > row.latest_start:
            return False
        row.end = min(row.end, row.start + terms.longest_s)
        opens = row.end + terms.trail_s
    return True


@kernel
def _settle(s: Search, first_row: int, closes: int) -> None:
    """Keep the total seconds, but slide back to old times. Contested seconds go by value, then by rank."""
    for n in range(s.counts.rows - 1, first_row - 1, -1):
        row = s.rows[n]
        terms = s.candidates[row.candidate]
        old = s.placements[terms.task]
        if old.candidate != NONE:
            room_s = min(
                min(row.latest_end, closes - terms.trail_s) - row.end, terms.latest_start - row.start
            )
            slide_s = max(0, min(room_s, old.start - row.start))
            row.start += slide_s
            row.end += slide_s
        if n > first_row:
            _move_boundary(s, s.rows[n - 1], row)
        closes = row.start - terms.lead_s


@kernel
def _move_boundary(s: Search, earlier: Record, later: Record) -> None:
    first, second = s.candidates[earlier.candidate], s.candidates[later.candidate]
    handed_s = min(
        earlier.end - max(first.earliest_end, earlier.start + first.shortest_s),
        later.start - max(later.earliest_start, later.end - second.longest_s),
    )
    if handed_s <= 0:
        return
    advantage = value_per_s(s, later.candidate) - value_per_s(s, earlier.candidate)
    if advantage == 0 and not s.counts.keeps_boundaries:
        advantage = later.weight - earlier.weight
    if advantage < 0:
        return
    if advantage == 0:
        handed_s = max(0, min(handed_s, later.start - s.placements[second.task].start))
    earlier.end -= handed_s
    later.start -= handed_s
