"""The exhaustive search of one group, from start to finish.

Two relaxations, one without recorders and one without antennas, are solved first for ever longer tails of
the group, each tail bounded by the shorter ones. The full search then asks them whether to go on.
"""

from passplan.solver.compile.extensions import by_reference
from passplan.solver.compile.jit import entry, kernel
from passplan.solver.model.levels import LEVEL_COUNT, VALUE
from passplan.solver.model.tables import NONE, Record, Table, record
from passplan.solver.proof.exhaustive.branch_and_bound import FINISHED, GAVE_UP, search
from passplan.solver.proof.exhaustive.branching import fixed_merit
from passplan.solver.proof.exhaustive.workspace import (
    ANTENNAS,
    FAR,
    FULL,
    MAX_RESOURCES,
    RECORDERS,
    Merit,
    Workspace,
    second_merit,
    take_step,
)

ATTEMPT = record(
    "group",
    "first_task",
    "end_task",
    "merit",  # These three are of the schedule to beat.
    "preference",
    "unshared",
    "most_pairs",  # That the group's tasks could form.
    "steps_left",
    "recorder_steps",  # The most of them for the relaxation without antennas, which is often no help.
    "salt",
    "memo_size",
    "aims",  # How many of the aims below it is to prove.
    "aims_met",  # The result: how many are now proved.
)

# The full search proves the levels before shared pairs, then those with them, then preference too.
_BEFORE_SHARING, _WITH_SHARING, _WITH_PREFERENCE = range(3)


@entry
def search_groups(workspace: Workspace, attempts: Table, units: Table, placements: Table) -> None:
    space = by_reference(workspace)
    run = space.run[0]
    for n in range(len(attempts)):
        attempt = attempts[n]
        run.first_task, run.end_task, run.steps_left = (
            attempt.first_task,
            attempt.end_task,
            attempt.steps_left,
        )
        run.salt, run.memo_mask = attempt.salt, attempt.memo_size - 1
        for level in range(LEVEL_COUNT):
            space.units[level] = units[level, attempt.group]
        if _look_ahead(space) and _solve_tails(space, attempt, ANTENNAS, placements):
            reserved = max(0, run.steps_left - attempt.recorder_steps)
            run.steps_left -= reserved
            run.relaxations = 1 + _solve_tails(space, attempt, RECORDERS, placements)
            run.steps_left += reserved
            _solve_fully(space, attempt, placements)
        attempt.steps_left = run.steps_left


@kernel
def _solve_tails(space: Workspace, attempt: Record, scope: int, placements: Table) -> bool:
    tail_merit = attempt.unshared  # The schedule's own tail is worth at least this, so the best one is too.
    for task in range(attempt.end_task - 1, attempt.first_task - 1, -1):
        placement = placements[task]
        if placement.candidate != NONE:
            candidate = space.candidates[placement.candidate]
            per_second = second_merit(space, space.gains[candidate.gain].per_second[VALUE])
            tail_merit += fixed_merit(space, candidate) + (placement.end - placement.start) * per_second
        if task < space.tails_from[attempt.group, scope]:
            needed = max(tail_merit, space.tails[task + 1, scope] if task + 1 < attempt.end_task else 0)
            space.tails[task, scope] = FAR
            if search(space, task, scope, (needed, 0)) == GAVE_UP:
                return False
            space.tails[task, scope] = max(needed, space.frames[0].cap)
            space.tails_from[attempt.group, scope] = task
    return True


@kernel
def _solve_fully(space: Workspace, attempt: Record, placements: Table) -> None:
    """The leading levels come first, so that a search which is cut short has not been spent on preference."""
    while attempt.aims_met < attempt.aims:
        result = search(space, attempt.first_task, FULL, _to_beat(attempt, attempt.aims_met))
        if result == GAVE_UP:
            return
        if result == FINISHED:
            attempt.aims_met += 1
        else:
            attempt.merit, attempt.preference = space.frames[0].cap, space.frames[0].cap_preference
            for task in range(attempt.first_task, attempt.end_task):
                placements[task] = space.trial[task - attempt.first_task]


@kernel
def _to_beat(attempt: Record, aim: int) -> Merit:
    """A merit that a schedule exceeds only if it is better on the levels of this aim."""
    pairs = -attempt.merit % (attempt.most_pairs + 1) if aim == _BEFORE_SHARING else 0
    return attempt.merit + pairs, attempt.preference if aim == _WITH_PREFERENCE else FAR


@kernel
def _look_ahead(space: Workspace) -> bool:
    """Fill in the group's horizons and the preference left. False if it has too many resources."""
    run = space.run[0]
    size = run.end_task - run.first_task
    run.resources = run.most_holds = space.preference_left[size] = 0
    for row in range(size - 1, -1, -1):
        task = space.tasks[run.first_task + row]
        for column in range(run.resources):
            space.horizons[row, column] = space.horizons[row + 1, column]
        preference = 0
        for number in range(task.first_candidate, task.end_candidate):
            candidate = space.candidates[number]
            start, end, weight = candidate.earliest_start, candidate.earliest_end, candidate.weight
            if not take_step(space):
                return False
            run.most_holds = max(run.most_holds, candidate.end_claim - candidate.first_claim + 1)
            for n in range(candidate.first_claim, candidate.end_claim):
                claim = space.claims[n]
                _expect(space, row, claim.resource, start - claim.lead_s, end + claim.trail_s)
            for choice in range(candidate.first_choice, candidate.end_choice):
                recorder = space.choices[choice]
                trail_s = space.resources[recorder.resource].switch_s - candidate.data_tail_s
                _expect(space, row, recorder.resource, start + candidate.data_lead_s, end + trail_s)
                weight = max(weight, candidate.weight + recorder.weight)
            preference = max(preference, weight * candidate.longest_s)
        space.preference_left[row] = space.preference_left[row + 1] + preference
    return run.resources < MAX_RESOURCES


@kernel
def _expect(space: Workspace, row: int, resource: int, start: int, end: int) -> None:
    run, column = space.run[0], space.columns[resource]
    if column >= run.resources or space.column_resources[column] != resource:
        if run.resources == MAX_RESOURCES:
            return
        column = space.columns[resource] = run.resources
        space.column_resources[column] = resource
        run.resources += 1
        for later in range(row, run.end_task - run.first_task + 1):
            space.horizons[later, column].start = space.horizons[later, column].end = FAR
    horizon = space.horizons[row, column]
    horizon.start, horizon.end = min(horizon.start, start), min(horizon.end, end)
