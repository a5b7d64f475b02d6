"""The exhaustive search of one group, from start to finish.

Two relaxations, one without recorders and one without antennas, are solved first for ever longer tails of
the group, each tail bounded by the shorter ones. The full search then asks them whether to go on.
"""

from passplan.solver.compile.extensions import by_reference
from passplan.solver.compile.jit import entry, kernel
from passplan.solver.model.problem import CONTACT_S, LEVELS, NONE, SCHEDULED, Record, Table, record
from passplan.solver.proof.exhaustive.branch_and_bound import FINISHED, GAVE_UP, search
from passplan.solver.proof.exhaustive.branching import counts_value
from passplan.solver.proof.exhaustive.workspace import (
    ANTENNAS,
    FAR,
    FULL,
    MAX_DEVICES,
    RECORDERS,
    Value,
    Workspace,
    take_step,
)
from passplan.solver.proof.ledger import BEFORE_SHARING

JOB = record(
    "group",
    "first_task",
    "end_task",
    "value",  # These three are of the schedule to beat.
    "preference",
    "unshared",
    "steps_left",
    "recorder_steps",  # The most of them for the relaxation without antennas, which is often no help.
    "salt",
    "memo_size",
    "settled",  # The result: on how many leading levels the schedule is now proved.
)


@entry
def run_jobs(workspace: Workspace, jobs: Table, units: Table, placements: Table) -> None:
    space = by_reference(workspace)
    run = space.run[0]
    for n in range(len(jobs)):
        job = jobs[n]
        run.first_task, run.end_task, run.steps_left = job.first_task, job.end_task, job.steps_left
        run.salt, run.memo_mask = job.salt, job.memo_size - 1
        for level in range(LEVELS):
            space.units[level] = units[level, job.group]
        if _look_ahead(space) and _solve_tails(space, job, ANTENNAS, placements):
            reserved = max(0, run.steps_left - job.recorder_steps)
            run.steps_left -= reserved
            run.relaxations = 1 + _solve_tails(space, job, RECORDERS, placements)
            run.steps_left += reserved
            _solve_fully(space, job, placements)
        job.steps_left = run.steps_left


@kernel
def _solve_tails(space: Workspace, job: Record, scope: int, placements: Table) -> bool:
    scheduled = job.unshared  # The schedule's own tail is worth at least this, so the best one is too.
    for task in range(job.end_task - 1, job.first_task - 1, -1):
        placement = placements[task]
        if placement.candidate != NONE:
            scheduled += counts_value(space, space.candidates[placement.candidate])
            scheduled += (placement.end - placement.start) * space.units[CONTACT_S]
        if task < space.tails_from[job.group, scope]:
            needed = max(scheduled, space.tails[task + 1, scope] if task + 1 < job.end_task else 0)
            space.tails[task, scope] = FAR
            if search(space, task, scope, (needed, 0)) == GAVE_UP:
                return False
            space.tails[task, scope] = max(needed, space.frames[0].cap)
            space.tails_from[job.group, scope] = task
    return True


@kernel
def _solve_fully(space: Workspace, job: Record, placements: Table) -> None:
    """The leading levels first, so that a search which is cut short has not been spent on preference."""
    levels = BEFORE_SHARING
    while levels <= LEVELS:
        result = search(space, job.first_task, FULL, _to_beat(space, job, levels))
        if result == GAVE_UP:
            return
        if result == FINISHED:
            job.settled = levels
            levels += 1
        else:
            job.value, job.preference = space.frames[0].cap, space.frames[0].cap_preference
            for task in range(job.first_task, job.end_task):
                placements[task] = space.trial[task - job.first_task]


@kernel
def _to_beat(space: Workspace, job: Record, levels: int) -> Value:
    """The value that only a schedule which is better on so many leading levels is above."""
    pairs = -job.value % min(space.units[CONTACT_S], space.units[SCHEDULED])
    return job.value + pairs * (levels == BEFORE_SHARING), job.preference if levels == LEVELS else FAR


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
            if not take_step(space):
                return False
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
