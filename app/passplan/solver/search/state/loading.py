"""Copy a stretch of the problem into a search, and its result back."""

from passplan.solver.compile.jit import kernel
from passplan.solver.model.levels import LEVEL_COUNT
from passplan.solver.model.tables import NONE, Record, Table
from passplan.solver.search.state.accounts import allowed_s, post
from passplan.solver.search.state.contacts import fits, is_placed, lift, place_as, same_placement
from passplan.solver.search.state.journal import begin_move
from passplan.solver.search.state.memory import Search


@kernel
def load(s: Search, schedule: Table, members: Table, stretch: Record) -> None:
    """Free tasks keep only what lies inside the stretch. Border tasks are fixed where `schedule` has them."""
    s.counts.tasks = stretch.end_member - stretch.first_member
    s.counts.free = stretch.first_border - stretch.first_member
    for level in range(LEVEL_COUNT):
        s.score[level] = 0
    count = 0
    for task in range(s.counts.tasks):
        origin = members[stretch.first_member + task]
        s.task_origins[task] = origin
        s.tasks[task] = s.all_tasks[origin]
        s.tasks[task].first_candidate = count
        at, placement = schedule[origin], s.placements[task]
        placement.candidate, placement.start, placement.end, placement.choice = NONE, 0, 0, NONE
        for candidate in range(s.all_tasks[origin].first_candidate, s.all_tasks[origin].end_candidate):
            terms = s.candidates[count]
            s.candidates[count] = s.all_candidates[candidate]
            s.candidate_origins[count] = candidate
            terms.task = task
            if task < s.counts.free:
                count += not s.is_ruled_out[candidate] and _clip(s, terms, stretch.start, stretch.end)
            elif candidate == at.candidate:
                _fix(terms, at)
                count += 1
        s.tasks[task].end_candidate = count
        _number_parts(s, task)
    s.counts.broken = 0
    adopt(s, schedule, s.counts.tasks)


@kernel
def _number_parts(s: Search, task: int) -> None:
    """All the parts of a split are loaded, side by side."""
    number = s.tasks[task].split
    if number != NONE:
        split = s.splits[number]
        if task == 0 or s.tasks[task - 1].split != number:
            split.first_task = task
        split.end_task = task + 1


@kernel
def adopt(s: Search, schedule: Table, count: int) -> None:
    """Put the first so many tasks where a schedule of the whole problem has them, as far as they fit.

    A baseline may have come to clash, so pins go first. Splits may be left broken.
    """
    begin_move(s)
    for task in range(count - 1, -1, -1):  # Lanes are cheapest to change at their ends.
        read(s, schedule[s.task_origins[task]], task, s.saved[task])
        if not same_placement(s.placements[task], s.saved[task]):
            lift(s, task)
    for is_of_pin in (1, 0):
        for task in range(count):
            if (
                s.tasks[task].is_of_pin == is_of_pin
                and not is_placed(s, task)
                and _is_allowed(s, s.saved[task])
            ):
                place_as(s, s.saved[task])


@kernel
def _is_allowed(s: Search, at: Record) -> bool:
    if at.candidate == NONE:
        return False
    terms = s.candidates[at.candidate]
    return (
        terms.earliest_start <= at.start
        and at.end <= terms.latest_end
        and at.end - at.start <= allowed_s(s, at.candidate)
        and fits(s, at.candidate, at.start, at.end, at.choice)
    )


@kernel
def read(s: Search, placement: Record, task: int, local: Record) -> None:
    """The same placement, in the search's numbering."""
    local.candidate, local.start, local.end, local.choice = NONE, 0, 0, NONE
    for candidate in range(s.tasks[task].first_candidate, s.tasks[task].end_candidate):
        if s.candidate_origins[candidate] == placement.candidate:
            local.candidate, local.choice = candidate, placement.choice
            local.start, local.end = placement.start, placement.end


@kernel
def _clip(s: Search, terms: Record, start: int, end: int) -> bool:
    """Keep every hold between two times. False if no contact is left."""
    before_s, after_s = max(terms.lead_s, s.counts.side_lead_s), max(terms.trail_s, s.counts.side_trail_s)
    terms.earliest_start = max(terms.earliest_start, start + before_s)
    terms.latest_end = min(terms.latest_end, end - after_s)
    terms.latest_start = min(terms.latest_start, terms.latest_end - terms.shortest_s)
    terms.earliest_end = max(terms.earliest_end, terms.earliest_start + terms.shortest_s)
    terms.longest_s = min(terms.longest_s, terms.latest_end - terms.earliest_start)
    return terms.earliest_start <= terms.latest_start and terms.earliest_end <= terms.latest_end


@kernel
def _fix(terms: Record, at: Record) -> None:
    terms.earliest_start = terms.latest_start = at.start
    terms.earliest_end = terms.latest_end = at.end
    terms.shortest_s = terms.longest_s = at.end - at.start
    if at.choice != NONE:
        terms.first_choice, terms.end_choice = at.choice, at.choice + 1


@kernel
def store(s: Search, local: Table, schedule: Table) -> None:
    for task in range(s.counts.free):
        origin = s.task_origins[task]
        schedule[origin] = local[task]
        if local[task].candidate != NONE:
            schedule[origin].candidate = s.candidate_origins[local[task].candidate]


@kernel
def unload(s: Search) -> None:
    """Empty the lanes and the accounts for the next stretch."""
    for task in range(s.counts.tasks - 1, -1, -1):
        at = s.placements[task]
        if at.candidate != NONE:
            post(s, at.candidate, at.start, at.end, -1)
            terms = s.candidates[at.candidate]
            for n in range(terms.first_claim, terms.end_claim):
                _empty(s, s.claims[n].resource)
        if at.choice != NONE:
            _empty(s, s.choices[at.choice].resource)


@kernel
def _empty(s: Search, resource: int) -> None:
    s.lanes[resource].end = s.lanes[resource].first
