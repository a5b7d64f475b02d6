"""Judge an edit to an antenna's sequence without making it, by timing the contacts around it afresh.

Recorders are left out here. Most edits fail on the antenna alone, and this is how they fail cheaply.
"""

from passplan.solver.compile.jit import kernel
from passplan.solver.model.problem import NONE, Record
from passplan.solver.search.state.contacts import contact_energy
from passplan.solver.search.state.lanes import slot_reaching
from passplan.solver.search.state.memory import IMPOSSIBLE, Search

_FAR = 2**60


@kernel
def candidate_at(s: Search, slot: int) -> int:
    return s.placements[s.holds[slot].task].candidate


@kernel
def could_follow(s: Search, antenna: int, slot: int, candidate: int) -> bool:
    """A quick test: whether the candidate could come after the hold at `slot`, if there is one."""
    if slot < s.lanes[antenna].first:
        return True
    earlier, limits = s.candidates[candidate_at(s, slot)], s.candidates[candidate]
    return earlier.earliest_end + earlier.trail_s + limits.lead_s <= limits.latest_start


@kernel
def could_precede(s: Search, antenna: int, slot: int, candidate: int) -> bool:
    if slot >= s.lanes[antenna].end:
        return True
    later, limits = s.candidates[candidate_at(s, slot)], s.candidates[candidate]
    return limits.earliest_end + limits.trail_s + later.lead_s <= later.latest_start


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
        limits = s.candidates[candidate_at(s, left - 1)]
        if limits.earliest_end == limits.latest_end:
            break
        left -= 1
        if s.placements[limits.task].start == limits.earliest_start:
            break
    while right < min(lane.end, edit.end + s.counts.reach):
        limits = s.candidates[candidate_at(s, right)]
        if limits.earliest_start == limits.latest_start:
            break
        right += 1
        if s.placements[limits.task].end == limits.latest_end:
            break
    edit.left, edit.right = left, right


@kernel
def _weight(s: Search, candidate: int) -> int:
    """Preference for a second, if the task keeps its recorder or, having none, gets its best."""
    limits = s.candidates[candidate]
    if limits.first_choice == limits.end_choice:
        return limits.weight
    choice = s.placements[limits.task].choice
    return limits.weight + s.choices[limits.first_choice if choice == NONE else choice].weight


@kernel
def _likely_time(s: Search, edit: Record, candidate: int) -> int:
    """The middle of where an incoming contact could lie."""
    limits, lane = s.candidates[candidate], s.lanes[edit.antenna]
    start, end = limits.earliest_start, limits.latest_end
    if edit.first > lane.first:
        start = max(start, s.holds[edit.first - 1].end)
    if edit.end < lane.end:
        end = min(end, s.holds[edit.end].start)
    return (start + end) >> 1


@kernel
def _add_row(s: Search, candidate: int, time: int) -> None:
    """An exclusive satellite narrows the window to its free gap at `time`."""
    limits, row = s.candidates[candidate], s.rows[s.counts.rows]
    s.counts.rows += 1
    row.candidate, row.weight = candidate, _weight(s, candidate)
    row.earliest_start, row.latest_end = limits.earliest_start, limits.latest_end
    satellite = s.tasks[limits.task].satellite
    if satellite == NONE:
        return
    lane = s.lanes[satellite]
    later = slot_reaching(s, satellite, time)
    if later < lane.end and s.holds[later].start + s.holds[later].end < 2 * time:
        later += 1
    earlier = later - 1
    if earlier >= lane.first and s.holds[earlier].task == limits.task:
        earlier -= 1
    if later < lane.end and s.holds[later].task == limits.task:
        later += 1
    if earlier >= lane.first:
        row.earliest_start = max(row.earliest_start, s.holds[earlier].end)
    if later < lane.end:
        row.latest_end = min(row.latest_end, s.holds[later].start)


@kernel
def _fill(s: Search, first_row: int, opens: int, closes: int) -> bool:
    """Give the rows the most seconds in all: each takes all it can, short of squeezing a later one out."""
    for n in range(s.counts.rows - 1, first_row - 1, -1):
        row = s.rows[n]
        limits = s.candidates[row.candidate]
        row.end = min(row.latest_end, closes - limits.trail_s)
        row.latest_start = min(limits.latest_start, row.end - limits.shortest_s)
        if row.end < limits.earliest_end or row.latest_start < row.earliest_start:
            return False
        closes = row.latest_start - limits.lead_s
    for n in range(first_row, s.counts.rows):
        row = s.rows[n]
        limits = s.candidates[row.candidate]
        row.start = max(row.earliest_start, opens + limits.lead_s)
        if row.start > row.latest_start:
            return False
        row.end = min(row.end, row.start + limits.longest_s)
        opens = row.end + limits.trail_s
    return True


@kernel
def _settle(s: Search, first_row: int, closes: int) -> None:
    """With the same seconds in all, slide back towards old times and give contested seconds to the best."""
    for n in range(s.counts.rows - 1, first_row - 1, -1):
        row = s.rows[n]
        limits = s.candidates[row.candidate]
        old = s.placements[limits.task]
        if old.candidate != NONE:
            room_s = min(
                min(row.latest_end, closes - limits.trail_s) - row.end, limits.latest_start - row.start
            )
            slide_s = max(0, min(room_s, old.start - row.start))
            row.start += slide_s
            row.end += slide_s
        if n > first_row:
            _share_boundary(s, s.rows[n - 1], row)
        closes = row.start - limits.lead_s


@kernel
def _share_boundary(s: Search, earlier: Record, later: Record) -> None:
    first, second = s.candidates[earlier.candidate], s.candidates[later.candidate]
    handed_s = min(
        earlier.end - max(first.earliest_end, earlier.start + first.shortest_s),
        later.start - max(later.earliest_start, later.end - second.longest_s),
    )
    if handed_s <= 0:
        return
    if s.counts.keeps_boundaries or later.weight == earlier.weight:
        handed_s = max(0, min(handed_s, later.start - s.placements[second.task].start))
    elif later.weight < earlier.weight:
        return
    earlier.end -= handed_s
    later.start -= handed_s
