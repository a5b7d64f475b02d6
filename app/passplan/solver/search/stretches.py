"""Cut long groups into stretches of time that can be searched at once, each between fixed borders."""

import numpy as np

from passplan.solver.model.encoding import expand_ranges
from passplan.solver.model.problem import NONE, Problem, Table, longest_recorder_switch_s
from passplan.solver.search.swarms import FLIGHT

_FAR = 2**60


def crowds(problem: Problem) -> tuple[Table, Table]:
    """For each group, how many tasks begin within the reach of a mean task, and of its widest."""
    firsts = problem.group_starts[:-1]
    starts, ends = problem.tasks["reach_start"], problem.tasks["reach_end"]
    spans_s = np.maximum.reduceat(ends, firsts) - np.minimum.reduceat(starts, firsts)
    widest_s = np.maximum.reduceat(ends - starts, firsts)
    return np.add.reduceat(ends - starts, firsts) / spans_s, widest_s / spans_s * np.diff(
        problem.group_starts
    )


def stretches(
    problem: Problem, schedule: Table, groups: Table, sizes: Table, rng: np.random.Generator
) -> tuple[Table, Table]:
    """Flights with no work set yet, on stretches of about `sizes` tasks; and the members that they list."""
    firsts, ends = problem.group_starts[groups], problem.group_starts[groups + 1]
    is_whole = ends - firsts < 1.5 * sizes
    whole = np.zeros(is_whole.sum(), FLIGHT)
    whole["group"], whole["first_member"] = groups[is_whole], firsts[is_whole]
    whole["first_border"] = whole["end_member"] = ends[is_whole]
    whole["start"], whole["end"] = -_FAR, _FAR

    flights, members = [whole], [np.arange(len(schedule))]
    listed = len(schedule)
    for group, size in zip(groups[~is_whole].tolist(), sizes[~is_whole].tolist(), strict=True):
        pieces, tasks = _cut(problem, schedule, group, size, rng)
        for field in ("first_member", "first_border", "end_member"):
            pieces[field] += listed
        flights.append(pieces)
        members.append(tasks)
        listed += len(tasks)
    return np.concatenate(flights, dtype=FLIGHT), np.concatenate(members)


def _cut(
    problem: Problem, schedule: Table, group: int, size: int, rng: np.random.Generator
) -> tuple[Table, Table]:
    tasks = np.arange(problem.group_starts[group], problem.group_starts[group + 1])
    starts, ends = _extents(problem, schedule, tasks, rng)
    cuts = np.unique(np.sort(starts)[rng.integers(size // 3, size + size // 3) :: size])
    first, last = np.searchsorted(cuts, starts, "right"), np.searchsorted(cuts, ends, "left")

    # A contact across a cut borders every stretch that it touches. An unplaced task there sits this out.
    is_border = first < last
    sits_out = is_border & (schedule["candidate"][tasks] == NONE)
    owner, stretch = expand_ranges(first, np.where(sits_out, first, last + 1))
    keys = 2 * stretch + is_border[owner]
    order = np.argsort(keys, kind="stable")
    edges = np.searchsorted(keys[order], np.arange(2 * len(cuts) + 3))

    pieces = np.zeros(len(cuts) + 1, FLIGHT)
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
    at, kinds = schedule[tasks], problem.tasks[tasks]
    is_placed = at["candidate"] != NONE
    imagined = rng.integers(kinds["first_candidate"], kinds["end_candidate"])
    limits = problem.candidates[np.where(is_placed, at["candidate"], imagined)]
    starts = np.where(
        is_placed, at["start"], rng.integers(limits["earliest_start"], limits["latest_start"] + 1)
    )
    ends = np.where(is_placed, at["end"], np.maximum(limits["earliest_end"], starts + limits["shortest_s"]))
    return starts - limits["lead_s"], ends + np.maximum(limits["trail_s"], longest_recorder_switch_s(problem))
