"""Copy a stretch of the problem into a search, and its result back."""

from passplan.solver.compile.jit import kernel
from passplan.solver.model.problem import LEVELS, NONE, Problem, Record, Table
from passplan.solver.search.state.contacts import begin_move, fits, place
from passplan.solver.search.state.memory import Search


@kernel
def load(s: Search, problem: Problem, schedule: Table, members: Table, stretch: Record) -> None:
    """Free tasks keep only what lies inside the stretch. Border tasks are fixed where `schedule` has them."""
    s.counts.tasks = stretch.end_member - stretch.first_member
    s.counts.free = stretch.first_border - stretch.first_member
    for level in range(LEVELS):
        s.score[level] = 0
    count = 0
    for task in range(s.counts.tasks):
        origin = members[stretch.first_member + task]
        s.task_origins[task] = origin
        s.tasks[task] = problem.tasks[origin]
        s.tasks[task].first_candidate = count
        at, placement = schedule[origin], s.placements[task]
        placement.candidate, placement.start, placement.end, placement.choice = NONE, 0, 0, NONE
        for candidate in range(problem.tasks[origin].first_candidate, problem.tasks[origin].end_candidate):
            limits = s.candidates[count]
            s.candidates[count] = problem.candidates[candidate]
            s.candidate_origins[count] = candidate
            limits.task = task
            if task < s.counts.free:
                count += _clip(s, limits, stretch.start, stretch.end)
            elif candidate == at.candidate:
                _fix(limits, at)
                count += 1
        s.tasks[task].end_candidate = count
    begin_move(s)
    for task in range(s.counts.tasks):
        read(s, schedule[s.task_origins[task]], task, s.saved[task])
        at = s.saved[task]
        if at.candidate != NONE and fits(s, at.candidate, at.start, at.end, at.choice):
            place(s, at.candidate, at.start, at.end, at.choice)


@kernel
def read(s: Search, placement: Record, task: int, local: Record) -> None:
    """The same placement, in the search's numbering."""
    local.candidate, local.start, local.end, local.choice = (
        NONE,
        placement.start,
        placement.end,
        placement.choice,
    )
    for candidate in range(s.tasks[task].first_candidate, s.tasks[task].end_candidate):
        if s.candidate_origins[candidate] == placement.candidate:
            local.candidate = candidate


@kernel
def _clip(s: Search, limits: Record, start: int, end: int) -> bool:
    """Keep every hold between two times. False if no contact is left."""
    after_s = max(limits.trail_s, s.counts.recorder_switch_s)
    limits.earliest_start = max(limits.earliest_start, start + limits.lead_s)
    limits.latest_end = min(limits.latest_end, end - after_s)
    limits.latest_start = min(limits.latest_start, limits.latest_end - limits.shortest_s)
    limits.earliest_end = max(limits.earliest_end, limits.earliest_start + limits.shortest_s)
    limits.longest_s = min(limits.longest_s, limits.latest_end - limits.earliest_start)
    return limits.earliest_start <= limits.latest_start and limits.earliest_end <= limits.latest_end


@kernel
def _fix(limits: Record, at: Record) -> None:
    limits.earliest_start = limits.latest_start = at.start
    limits.earliest_end = limits.latest_end = at.end
    limits.shortest_s = limits.longest_s = at.end - at.start
    if at.choice != NONE:
        limits.first_choice, limits.end_choice = at.choice, at.choice + 1


@kernel
def store(s: Search, local: Table, schedule: Table) -> None:
    for task in range(s.counts.free):
        origin = s.task_origins[task]
        schedule[origin] = local[task]
        if local[task].candidate != NONE:
            schedule[origin].candidate = s.candidate_origins[local[task].candidate]


@kernel
def unload(s: Search) -> None:
    """Empty the lanes for the next stretch."""
    for task in range(s.counts.tasks):
        at = s.placements[task]
        if at.candidate != NONE:
            _empty(s, s.candidates[at.candidate].antenna)
        if at.choice != NONE:
            _empty(s, s.choices[at.choice].device)
        if s.tasks[task].satellite != NONE:
            _empty(s, s.tasks[task].satellite)


@kernel
def _empty(s: Search, device: int) -> None:
    s.lanes[device].end = s.lanes[device].first
