"""Which tasks could stand in for each other, and which could use the same time on an antenna."""

from typing import NamedTuple

import numpy as np

from passplan.solver.compile.jit import kernel
from passplan.solver.model.problem import Problem
from passplan.solver.model.tables import Table, record

KINSHIP = record("place", "first", "end")  # Where a task is in `kin`, and where its satellite's tasks are.
RIVAL = record("candidate", "task", "start", "end")
RIVALRY = record("first", "end", "longest_s")  # An antenna's rows in `rivals`.


class Neighbours(NamedTuple):
    kin: Table  # Tasks by satellite, then by time.
    kinships: Table
    in_time: Table  # All tasks by time.
    rivals: Table  # The most that each candidate could hold of its antenna, by antenna and then by start.
    rivalries: Table
    has_trimming: bool


def neighbours_of(problem: Problem) -> Neighbours:
    tasks, candidates = problem.tasks, problem.candidates
    starts = np.minimum.reduceat(candidates["earliest_start"], tasks["first_candidate"])
    kin = np.lexsort((starts, tasks["satellite"]))
    kinships = np.empty(len(tasks), KINSHIP)
    kinships["place"] = np.argsort(kin)
    kinships["first"] = np.searchsorted(tasks["satellite"][kin], tasks["satellite"])
    kinships["end"] = np.searchsorted(tasks["satellite"][kin], tasks["satellite"], "right")

    rivals = np.empty(len(candidates), RIVAL)
    rivals["candidate"], rivals["task"] = np.arange(len(candidates)), candidates["task"]
    rivals["start"] = candidates["earliest_start"] - candidates["lead_s"]
    rivals["end"] = candidates["latest_end"] + candidates["trail_s"]
    rivalries = np.zeros(len(problem.resources), RIVALRY)
    counts = np.bincount(candidates["antenna"], minlength=len(rivalries))
    rivalries["end"] = np.cumsum(counts)
    rivalries["first"] = rivalries["end"] - counts
    np.maximum.at(rivalries["longest_s"], candidates["antenna"], rivals["end"] - rivals["start"])
    return Neighbours(
        kin,
        kinships,
        np.argsort(starts, kind="stable"),
        rivals[np.lexsort((rivals["start"], candidates["antenna"]))],
        rivalries,
        bool((candidates["shortest_s"] < candidates["longest_s"]).any()),
    )


@kernel
def first_rival(near: Neighbours, antenna: int, time: int) -> int:
    """The first of an antenna's rivals that starts at `time` or later."""
    row = near.rivalries[antenna].first
    span = near.rivalries[antenna].end - row
    while span > 0:
        half = span >> 1
        row += (span - half) * (near.rivals[row + half].start < time)
        span = half
    return row
