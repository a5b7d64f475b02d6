"""Run the exhaustive search on groups that are small enough, and keep its progress between attempts."""

import numpy as np

from app.solver.control import Control
from app.solver.jit import by_reference, entry, kernel
from app.solver.problem import CONTACT_S, LEVELS, NONE, PREFERENCE, UNSHARED, Problem, Record, Table, record
from app.solver.proof.branching import counts_value
from app.solver.proof.frontier import FAR
from app.solver.proof.ledger import UNLIMITED, Ledger
from app.solver.proof.sweep import search
from app.solver.proof.workspace import (
    MAX_DEVICES,
    MAX_INSTANTS,
    MAX_TASKS,
    Workspace,
    new_workspace,
    take_step,
)

STEPS_PER_EFFORT = 5
SMALLEST_MEMO, LARGEST_MEMO = 2**8, 2**20
BATCH_STEPS = 20_000

JOB = record(
    "group",
    "first_task",
    "end_task",
    "solved_from",  # The tails from this task on are known.
    "value",  # Of the schedule to beat.
    "preference",
    "steps",  # Allowed, and afterwards spent.
    "salt",
    "memo_size",
    "proved",
)


class Exhaustive:
    def __init__(self, problem: Problem, control: Control, ledger: Ledger) -> None:
        self._problem = problem
        self._control = control
        self._ledger = ledger
        self._sizes = np.diff(problem.group_starts)
        self._units, self.searchable = _packing(problem, ledger, self._sizes)
        self._solved_from = problem.group_starts[1:].copy()
        self._tails = np.empty(len(problem.tasks), np.int64)
        self._spaces: list[Workspace] = []
        self._jobs_run = 0

    def run(self, placements: Table, scores: Table, groups: Table, efforts: Table) -> tuple[Table, int]:
        """Search each group with its own effort. Returns which were proved, and the effort spent."""
        jobs = self._jobs(scores, groups, efforts * STEPS_PER_EFFORT)
        memo_size = int(jobs["memo_size"].max())
        if not self._spaces or len(self._spaces[0].memo) < memo_size:
            tables = (self._problem, self._control.stop_flag, self._tails, memo_size)
            self._spaces = [new_workspace(*tables) for _ in range(self._control.threads)]
        edges = np.flatnonzero(np.diff(np.cumsum(jobs["steps"]) // BATCH_STEPS)) + 1
        self._control.run(
            lambda thread, batch: _run_jobs(self._spaces[thread], batch, self._units, placements),
            np.split(jobs, edges),
        )
        self.searchable[groups] = (
            jobs["steps"] > efforts * STEPS_PER_EFFORT
        )  # The others ended, or did not fit.
        self._solved_from[groups] = jobs["solved_from"]
        relaxed = jobs[jobs["solved_from"] == jobs["first_task"]]
        self._ledger.add_ceilings(relaxed["group"], self._unpacked(relaxed))
        return jobs["proved"] > 0, int(jobs["steps"].sum()) // STEPS_PER_EFFORT

    def _jobs(self, scores: Table, groups: Table, steps: Table) -> Table:
        jobs = np.zeros(len(groups), JOB)
        jobs["group"], jobs["steps"], jobs["solved_from"] = groups, steps, self._solved_from[groups]
        jobs["first_task"] = self._problem.group_starts[groups]
        jobs["end_task"] = self._problem.group_starts[groups + 1]
        jobs["value"] = (scores[:, groups] * self._units[:, groups]).sum(axis=0)
        jobs["preference"] = scores[PREFERENCE, groups]
        # With its own salt and its own size of memo, a job cannot notice what its thread did before.
        jobs["salt"] = self._jobs_run + 1 + np.arange(len(groups))
        jobs["memo_size"] = 1 << np.log2(np.clip(steps // 4, SMALLEST_MEMO, LARGEST_MEMO)).astype(np.int64)
        self._jobs_run += len(groups)
        return jobs

    def _unpacked(self, jobs: Table) -> Table:
        ceilings = np.full((LEVELS, len(jobs)), UNLIMITED)
        value = self._tails[jobs["first_task"]]
        for level in self._problem.level_order[:-1]:
            ceilings[level], value = np.divmod(value, self._units[level, jobs["group"]])
        return ceilings


def _packing(problem: Problem, ledger: Ledger, sizes: Table) -> tuple[Table, Table]:
    """For each group, the unit of each level, and whether the search can hold it without overflow."""
    spans = ledger.unrivalled + 1
    spans[UNSHARED] = sizes * (sizes - 1) // 2 + 1
    spans[PREFERENCE] = 1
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


@entry
def _run_jobs(workspace: Workspace, jobs: Table, units: Table, placements: Table) -> None:
    space = by_reference(workspace)
    run = space.run[0]
    for n in range(len(jobs)):
        job = jobs[n]
        run.first_task, run.end_task, run.steps_left = job.first_task, job.end_task, job.steps
        run.salt, run.memo_mask = job.salt, job.memo_size - 1
        for level in range(LEVELS):
            space.units[level] = units[level, job.group]
        if take_step(space) and _look_ahead(space):
            job.proved = _prove(space, job, placements)
        job.steps -= run.steps_left


@kernel
def _prove(space: Workspace, job: Record, placements: Table) -> bool:
    scheduled = 0  # The value of the schedule's own tail, which the best tail is no worse than.
    for task in range(job.end_task - 1, job.first_task - 2, -1):
        relaxed = int(task >= job.first_task)
        needed = (job.value, job.preference)
        if relaxed:
            placement = placements[task]
            if placement.candidate != NONE:
                scheduled += counts_value(space, space.candidates[placement.candidate])
                scheduled += (placement.end - placement.start) * space.units[CONTACT_S]
            if task >= job.solved_from:
                continue
            needed = (max(scheduled, space.tails[task + 1] if task + 1 < job.end_task else 0), 0)
            space.tails[task] = FAR
        if not search(space, placements, max(task, job.first_task), relaxed, needed):
            return False
        if relaxed:
            space.tails[task], job.solved_from = max(needed[0], space.frames[0].cap), task
    return True


@kernel
def _look_ahead(space: Workspace) -> bool:
    """Fill in the group's horizons and the preference left. False if it has too many devices."""
    run = space.run[0]
    size = run.end_task - run.first_task
    run.devices = space.preference_left[size] = 0
    for row in range(size - 1, -1, -1):
        task = space.tasks[run.first_task + row]
        for column in range(run.devices):
            space.horizons[row, column] = space.horizons[row + 1, column]
        preference = 0
        for number in range(task.first_candidate, task.end_candidate):
            candidate = space.candidates[number]
            start, end, weight = candidate.earliest_start, candidate.earliest_end, candidate.weight
            run.steps_left -= 1
            _expect(space, row, candidate.antenna, start - candidate.lead_s, end + candidate.trail_s)
            if task.satellite != NONE:
                _expect(space, row, task.satellite, start, end)
            for choice in range(candidate.first_choice, candidate.end_choice):
                recorder = space.choices[choice]
                trail_s = space.devices[recorder.device].switch_s - candidate.data_tail_s
                _expect(space, row, recorder.device, start + candidate.data_lead_s, end + trail_s)
                weight = max(weight, candidate.weight + recorder.weight)
            preference = max(preference, weight * candidate.longest_s)
        space.preference_left[row] = space.preference_left[row + 1] + preference
    return run.devices < MAX_DEVICES


@kernel
def _expect(space: Workspace, row: int, device: int, start: int, end: int) -> None:
    run, column = space.run[0], space.columns[device]
    if column >= run.devices or space.column_devices[column] != device:
        if run.devices == MAX_DEVICES:
            return
        column = space.columns[device] = run.devices
        space.column_devices[column] = device
        run.devices += 1
        for later in range(row, run.end_task - run.first_task + 1):
            space.horizons[later, column].start = space.horizons[later, column].end = FAR
    horizon = space.horizons[row, column]
    horizon.start, horizon.end = min(horizon.start, start), min(horizon.end, end)
