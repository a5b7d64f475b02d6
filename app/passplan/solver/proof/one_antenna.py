"""Solves a group of whole passes on one antenna exactly, as weighted interval scheduling."""

from collections.abc import Iterator, Sequence

import numpy as np

from passplan.solver.model.problem import UNPLACED, Problem, runs_whole
from passplan.solver.model.scores import contact_gains
from passplan.solver.model.tables import NONE, Table

_LEAST_TASKS = 32  # The exhaustive search is quicker on many smaller groups.


def simple_groups(problem: Problem, is_suited: Table) -> list[int]:
    """The suited groups in which each task has one pass on the same antenna, and holds nothing else."""
    candidates, first_candidates = problem.candidates, problem.tasks["first_candidate"]
    firsts = problem.first_candidates
    own_first = first_candidates[candidates["task"]]
    is_plain = runs_whole(candidates) & (candidates["end_claim"] - candidates["first_claim"] == 1)
    is_plain &= candidates["first_choice"] == candidates["end_choice"]
    is_plain &= candidates["earliest_start"] == candidates["earliest_start"][own_first]
    on_one = np.minimum.reduceat(candidates["antenna"], firsts) == np.maximum.reduceat(
        candidates["antenna"], firsts
    )
    return np.flatnonzero(
        np.logical_and.reduceat(is_plain, firsts) & on_one & is_suited & (problem.group_sizes >= _LEAST_TASKS)
    ).tolist()


def solve_group(problem: Problem, group: int, placements: Table) -> None:
    first, end = problem.group_starts[group : group + 2]
    numbers = np.arange(problem.tasks["first_candidate"][first], problem.tasks["end_candidate"][end - 1])
    frees = problem.candidates["latest_end"][numbers] + problem.candidates["trail_s"][numbers]
    numbers, frees = numbers[np.argsort(frees, kind="stable")], np.sort(frees)
    passes = problem.candidates[numbers]
    gains = contact_gains(problem, numbers, passes["longest_s"], np.full(len(numbers), NONE))
    values = np.zeros(len(numbers), object)  # All levels in one number, which can be of any size.
    for level in problem.level_order:
        values = values * (int(abs(gains[level]).sum()) + 1) + gains[level].astype(object)
    taken = _best_sequence(
        np.searchsorted(frees, passes["earliest_start"] - passes["lead_s"], "right").tolist(), values.tolist()
    )
    placements[first:end] = UNPLACED
    for n in taken:
        placements[passes["task"][n]] = numbers[n], passes["earliest_start"][n], passes["latest_end"][n], NONE


def _best_sequence(earlier: Sequence[int], values: Sequence[float]) -> Iterator[int]:
    """Intervals are in order of their ends, and the nth can follow any of the first `earlier[n]`."""
    totals: list[float] = [0]
    for count, value in zip(earlier, values, strict=True):
        totals.append(max(totals[-1], totals[count] + value))
    count = len(values)
    while count:
        if totals[count] > totals[count - 1]:
            yield count - 1
            count = earlier[count - 1]
        else:
            count -= 1
