"""The columns of a programme that say which contacts run and for how long, and the rows about one task."""

import numpy as np

from passplan.solver.model.levels import FIRM, KEPT, LEVEL_COUNT, PER_TASK_LEVELS, PINNED
from passplan.solver.model.problem import Problem
from passplan.solver.model.tables import NONE, Table
from passplan.solver.proof.linear.programme import Programme


class Contacts:
    """A candidate has a column for being taken. If its length can vary, another has its extra seconds."""

    def __init__(self, programme: Programme, problem: Problem) -> None:
        self._programme, self._candidates = programme, problem.candidates
        spare_s = self._candidates["longest_s"] - self._candidates["shortest_s"]
        flexible = np.flatnonzero(spare_s)
        self.taken = programme.add_columns(np.ones(len(spare_s)))
        self._extra_s = np.full(len(spare_s), NONE)
        self._extra_s[flexible] = programme.add_columns(spare_s[flexible])

        only_if_taken = programme.add_rows(np.zeros(len(flexible)))
        programme.add_terms(only_if_taken, self._extra_s[flexible], 1)
        programme.add_terms(only_if_taken, self.taken[flexible], -spare_s[flexible])
        at_most_once = programme.add_rows(np.ones(len(problem.tasks)))
        programme.add_terms(at_most_once[self._candidates["task"]], self.taken, 1)
        self._add_gains(problem)
        self._add_splits(problem)

    def add_terms(
        self, rows: Table | int, candidates: Table, per_contact: Table | float, per_second: Table | float = 0
    ) -> None:
        """Add to each row so much for its candidate's contact, and so much for each second of it."""
        shortest_s = self._candidates["shortest_s"][candidates]
        self._programme.add_terms(rows, self.taken[candidates], per_contact + per_second * shortest_s)
        extra_s = self._extra_s[candidates]
        self._programme.add_terms(rows, extra_s, per_second * (extra_s != NONE))

    def _add_gains(self, problem: Problem) -> None:
        gains = problem.gains[self._candidates["gain"]]
        is_part = problem.tasks["split"][self._candidates["task"]] != NONE
        for level in PER_TASK_LEVELS:
            gains["per_task"][is_part, level] = 0  # Its split counts once.
        fixed, every = gains["per_task"] + gains["per_contact"], np.arange(len(gains))
        for level in range(LEVEL_COUNT):
            self.add_terms(level, every, fixed[:, level], gains["per_second"][:, level])

    def _add_splits(self, problem: Problem) -> None:
        programme, splits = self._programme, problem.splits
        owners = problem.tasks["split"][self._candidates["task"]]
        parts = np.flatnonzero(owners != NONE)

        def require(
            columns: Table, amounts: Table | int, per_contact: Table | int, per_second: int, sign: int = 1
        ) -> None:
            """The parts of each split add up to at least its column times its amount. With -1, at most."""
            rows = programme.add_rows(np.zeros(len(splits)))
            programme.add_terms(rows, columns, sign * amounts)
            self.add_terms(rows[owners[parts]], parts, -sign * per_contact, -sign * per_second)

        runs = programme.add_columns(np.ones(len(splits)))
        require(runs, 1, per_contact=1, per_second=0)
        require(runs, splits["most_parts"], per_contact=1, per_second=0, sign=-1)
        require(runs, splits["least_s"] * (1 - splits["is_begun"]), per_contact=0, per_second=1)
        require(runs, splits["most_s"], per_contact=0, per_second=1, sign=-1)
        gains = problem.gains[
            self._candidates["gain"][problem.tasks["first_candidate"][splits["first_task"]]]
        ]
        for level in PER_TASK_LEVELS:
            programme.add_terms(level, runs, gains["per_task"][:, level])

        is_finished = programme.add_columns(splits["is_begun"])
        require(is_finished, splits["least_s"], per_contact=0, per_second=1)
        programme.add_terms(PINNED, is_finished, 1)
        is_kept = programme.add_columns(splits["old_parts"] > 0)
        require(is_kept, splits["old_parts"], per_contact=self._candidates["keeps"][parts], per_second=0)
        programme.add_terms(KEPT, is_kept, 1)
        programme.add_terms(FIRM, is_kept, problem.tasks["firm"][splits["first_task"]])
