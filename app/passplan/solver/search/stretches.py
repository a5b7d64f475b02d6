"""Cut long groups into stretches of time that can be searched at once, each between fixed borders."""

import numpy as np

from passplan.solver.model.problem import Problem
from passplan.solver.model.tables import NONE, Table, expand_ranges
from passplan.solver.search.flights import STRETCH

_FAR = 2**60


def crowds(problem: Problem) -> tuple[Table, Table]:
    """For each group, how many tasks begin within the reach of a mean task, and of its widest."""
    firsts = problem.group_starts[:-1]
    starts, ends = problem.tasks["reach_start"], problem.tasks["reach_end"]
    spans_s = np.maximum.reduceat(ends, firsts) - np.minimum.reduceat(starts, firsts)
    widest_s = np.maximum.reduceat(ends - starts, firsts)
    return np.add.reduceat(ends - starts, firsts) / spans_s, widest_s / spans_s * problem.group_sizes


def cut_into_stretches(
    problem: Problem, schedule: Table, groups: Table, sizes: Table, rng: np.random.Generator
) -> tuple[Table, Table]:
    """Stretches of about `sizes` tasks, with no work set yet; and the members that they list."""
    firsts, ends = problem.group_starts[groups], problem.group_starts[groups + 1]
    is_whole = ends - firsts < 1.5 * sizes
    whole = np.zeros(is_whole.sum(), STRETCH)
    whole["group"], whole["first_member"] = groups[is_whole], firsts[is_whole]
    whole["first_border"] = whole["end_member"] = ends[is_whole]
    whole["start"], whole["end"] = -_FAR, _FAR

    stretches, members = [whole], [np.arange(len(schedule))]
    listed = len(schedule)
    for group, size in zip(groups[~is_whole].tolist(), sizes[~is_whole].tolist(), strict=True):
        pieces, tasks = _cut(problem, schedule, group, size, rng)
        for field in ("first_member", "first_border", "end_member"):
            pieces[field] += listed
        stretches.append(pieces)
        members.append(tasks)
        listed += len(tasks)
    return np.concatenate(stretches, dtype=STRETCH), np.concatenate(members)


def _cut(
    problem: Problem, schedule: Table, group: int, size: int, rng: np.random.Generator
) -> tuple[Table, Table]:
    tasks = np.arange(problem.group_starts[group], problem.group_starts[group + 1])
    starts, ends = _extents(problem, schedule, tasks, rng)
    cuts = np.unique(np.sort(starts)[rng.integers(size // 3, size + size // 3) :: size])
    first, last = np.searchsorted(cuts, starts, "right"), np.searchsorted(cuts, ends, "left")

    # A contact across a cut borders every stretch that it touches. An unplaced task there is in none.
    is_border = first < last
    is_skipped = is_border & (schedule["candidate"][tasks] == NONE)
    owner, stretch = expand_ranges(first, np.where(is_skipped, first, last + 1))
    keys = 2 * stretch + is_border[owner]
    order = np.argsort(keys, kind="stable")
    edges = np.searchsorted(keys[order], np.arange(2 * len(cuts) + 3))

    pieces = np.zeros(len(cuts) + 1, STRETCH)
    pieces["group"] = group
    pieces["first_member"], pieces["first_border"], pieces["end_member"] = (
        edges[:-1:2],
        edges[1::2],
        edges[2::2],
    )
    pieces["start"], pieces["end"] = np.append(-_FAR, cuts), np.append(cuts, _FAR)
    return pieces[pieces["first_member"] < pieces["first_border"]], tasks[owner[order]]


def _extents(
    problem: Problem, schedule: Table, tasks: Table, rng: np.random.Generator
) -> tuple[Table, Table]:
    """The time that covers each task's holds. An unplaced task is imagined somewhere that it could run."""
    at, rows = schedule[tasks], problem.tasks[tasks]
    is_placed = at["candidate"] != NONE
    imagined = rng.integers(rows["first_candidate"], rows["end_candidate"])
    terms = problem.candidates[np.where(is_placed, at["candidate"], imagined)]
    starts = np.where(
        is_placed, at["start"], rng.integers(terms["earliest_start"], terms["latest_start"] + 1)
    )
    ends = np.where(is_placed, at["end"], np.maximum(terms["earliest_end"], starts + terms["shortest_s"]))
    before_s = np.maximum(terms["lead_s"], problem.side_lead_s)
    return starts - before_s, ends + np.maximum(terms["trail_s"], problem.side_trail_s)
