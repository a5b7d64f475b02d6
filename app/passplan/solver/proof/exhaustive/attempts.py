"""Run the exhaustive search on groups that are small enough, and keep its progress between attempts."""

import numpy as np

from passplan.solver.control import Control
from passplan.solver.model.problem import CONTACT_S, LEVELS, PREFERENCE, UNSHARED, Problem, Table
from passplan.solver.proof.exhaustive.group_search import JOB, run_jobs
from passplan.solver.proof.exhaustive.workspace import (
    ANTENNAS,
    FAR,
    MAX_INSTANTS,
    MAX_TASKS,
    RECORDERS,
    SCOPES,
    Workspace,
    new_workspace,
)
from passplan.solver.proof.ledger import UNLIMITED, Ledger

STEPS_PER_EFFORT = 5
STEPS_PER_MEMO = 4
SMALLEST_MEMO, LARGEST_MEMO = 2**8, 2**20
BATCH_STEPS = 20_000  # Smaller jobs share a call from Python.


class Exhaustive:
    def __init__(self, problem: Problem, control: Control, ledger: Ledger) -> None:
        self._problem = problem
        self._control = control
        self._ledger = ledger
        self._units, self.searchable = _packing(problem, ledger)
        self._tails = np.empty((len(problem.tasks), SCOPES), np.int64)
        self._tails_from = np.repeat(problem.group_starts[1:, None], SCOPES, axis=1)
        self._tried = np.zeros(len(self.searchable), bool)
        self._spaces: list[Workspace] = []
        self._jobs_run = 0

    def run(self, placements: Table, scores: Table, groups: Table, efforts: Table) -> tuple[Table, int]:
        """Search each group with its own effort. Returns the levels settled in each, and the effort spent."""
        steps = efforts * STEPS_PER_EFFORT
        jobs = self._jobs(scores, groups, steps)
        memo_size = int(jobs["memo_size"].max())
        if not self._spaces or len(self._spaces[0].memo) < memo_size:
            shared = (self._problem, self._control.stop_flag, self._tails, self._tails_from)
            self._spaces = [new_workspace(*shared, memo_size) for _ in range(self._control.threads)]
        self._control.run(
            lambda thread, batch: run_jobs(self._spaces[thread], batch, self._units, placements),
            np.split(jobs, np.flatnonzero(np.diff((np.cumsum(steps) - steps) // BATCH_STEPS)) + 1),
        )
        self._tried[groups] = True
        self.searchable[groups] = (jobs["steps_left"] < 0) | (
            jobs["settled"] == LEVELS
        )  # Else it did not fit.
        for scope in (ANTENNAS, RECORDERS):
            solved = jobs[self._tails_from[groups, scope] == jobs["first_task"]]
            self._ledger.add_ceilings(solved["group"], self._relaxed_optima(solved, scope))
        return jobs["settled"], int((steps - jobs["steps_left"]).sum()) // STEPS_PER_EFFORT

    def _jobs(self, scores: Table, groups: Table, steps: Table) -> Table:
        jobs, scores = np.zeros(len(groups), JOB), scores[:, groups]
        jobs["group"], jobs["steps_left"] = groups, steps
        jobs["first_task"] = self._problem.group_starts[groups]
        jobs["end_task"] = self._problem.group_starts[groups + 1]
        jobs["value"] = (scores * self._units[:, groups]).sum(axis=0)
        jobs["preference"], jobs["unshared"] = scores[PREFERENCE], scores[UNSHARED]
        jobs["recorder_steps"] = steps // 3 * ((scores[UNSHARED] < 0) | self._tried[groups])
        # With its own salt and its own size of memo, a job cannot notice what its thread did before.
        jobs["salt"] = self._jobs_run + 1 + np.arange(len(groups))
        wanted = np.clip(steps // STEPS_PER_MEMO, SMALLEST_MEMO, LARGEST_MEMO)
        jobs["memo_size"] = 1 << np.log2(wanted).astype(np.int64)
        self._jobs_run += len(groups)
        return jobs

    def _relaxed_optima(self, jobs: Table, scope: int) -> Table:
        optima = np.full((LEVELS, len(jobs)), UNLIMITED)
        most_pairs = _most_pairs(jobs["end_task"] - jobs["first_task"])
        value = self._tails[jobs["first_task"], scope] + most_pairs
        units = self._units[:, jobs["group"]]
        for level in self._problem.level_order[:-1]:
            optima[level], value = np.divmod(value, units[level])
        optima[UNSHARED] -= most_pairs
        return optima


def _most_pairs(sizes: Table) -> Table:
    return sizes * (sizes - 1) // 2


def _packing(problem: Problem, ledger: Ledger) -> tuple[Table, Table]:
    """For each group, the unit of each level, and whether the search can hold it without overflow."""
    sizes = problem.group_sizes
    spans = ledger.unrivalled + 1
    spans[UNSHARED], spans[PREFERENCE] = _most_pairs(sizes) + 1, 1
    backwards = problem.level_order[::-1]
    units = np.zeros_like(spans)
    units[backwards[1:]] = np.cumprod(spans[backwards[:-1]], axis=0)

    windows_s = problem.candidates["latest_end"] - problem.candidates["earliest_start"]
    widest_s = np.maximum.reduceat(windows_s, problem.tasks["first_candidate"]).astype(float)
    credit_s = np.add.reduceat(widest_s, problem.group_starts[:-1])
    largest = spans.prod(axis=0, dtype=float) + credit_s * units[CONTACT_S]
    forces = np.minimum(2 * sizes, MAX_INSTANTS) ** 2
    fits = (largest < FAR / 4) & (np.maximum(credit_s, forces) * ledger.top_weights < FAR)
    return units, fits & (sizes <= MAX_TASKS)
