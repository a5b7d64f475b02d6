"""Keeps the score of a task that runs in parts, and says how long one more part may be."""

from passplan.solver.compile.jit import kernel
from passplan.solver.model.levels import FIRM, IMPORTANT, KEPT, PINNED, REQUESTED, SCHEDULED, URGENT
from passplan.solver.model.tables import NONE, Record
from passplan.solver.search.state.memory import Search


@kernel
def count_parts(s: Search, task: int, sign: int) -> None:
    """What the parts count together. Call this with -1 before one of them changes, and with 1 after."""
    row = s.tasks[task]
    split = s.splits[row.split]
    parts, total_s, shortest_s, kept = parts_of(s, split)
    if parts > 0:
        s.counts.broken += sign * is_broken(split, parts, total_s, shortest_s)
        _count(s, URGENT, sign * (1 - parts) * row.urgent)
        _count(s, IMPORTANT, sign * (1 - parts) * row.important)
        _count(s, REQUESTED, sign * (1 - parts) * row.requested)
        _count(s, SCHEDULED, sign * (1 - parts))
        _count(s, KEPT, sign * (0 < kept == split.old_parts))
        _count(s, FIRM, sign * (0 < kept == split.old_parts) * row.firm)
        _count(s, PINNED, sign * split.is_begun * (total_s >= split.least_s))


@kernel
def parts_of(s: Search, split: Record) -> tuple[int, int, int, int]:
    """How many are placed, their seconds, those of the shortest, and how many keep the baseline."""
    parts, total_s, shortest_s, kept = 0, 0, split.most_s, 0
    for task in range(split.first_task, split.end_task):
        at = s.placements[task]
        if at.candidate != NONE:
            parts += 1
            total_s += at.end - at.start
            shortest_s = min(shortest_s, at.end - at.start)
            kept += s.candidates[at.candidate].keeps
    return parts, total_s, shortest_s, kept


@kernel
def is_broken(split: Record, parts: int, total_s: int, shortest_s: int) -> bool:
    return (
        parts > split.most_parts
        or total_s > split.most_s
        or (parts > 1 and shortest_s < split.min_part_s)
        or (parts > 0 and total_s < split.least_s and not split.is_begun)
    )


@kernel
def part_lengths(s: Search, task: int, shortest_s: int, longest_s: int) -> tuple[int, int]:
    """Narrows an unplaced part's lengths to those that finish its task, or else leave room for another."""
    split = s.splits[s.tasks[task].split]
    parts, total_s, least_part_s, _ = parts_of(s, split)
    if parts >= split.most_parts or least_part_s < split.min_part_s:
        return 1, 0
    if parts > 0:
        shortest_s = max(shortest_s, split.min_part_s)
    longest_s = min(longest_s, split.most_s - total_s)
    if total_s + longest_s >= split.least_s:
        return max(shortest_s, split.least_s - total_s), longest_s
    if split.is_begun:
        return shortest_s, longest_s
    if parts + 1 == split.end_task - split.first_task:
        return 1, 0
    return max(shortest_s, split.min_part_s), min(longest_s, split.most_s - total_s - split.min_part_s)


@kernel
def _count(s: Search, level: int, amount: int) -> None:
    s.score[level] += amount
    s.energy.gain += s.weights[level] * amount
