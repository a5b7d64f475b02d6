"""For a coupled group: its accounts, the tasks that could stand in for each other, and their rivals."""

from passplan.solver.compile.jit import kernel
from passplan.solver.model.tables import NONE
from passplan.solver.search.state.journal import begin_move
from passplan.solver.search.state.memory import Search


@kernel
def list_accounts(s: Search) -> None:
    begin_move(s)
    for candidate in range(s.tasks[s.counts.free - 1].end_candidate):
        for n in range(s.candidates[candidate].first_entry, s.candidates[candidate].end_entry):
            account = s.accounts[s.entries[n]]
            if account.listed_in != s.counts.move:
                account.listed_in = s.counts.move
                s.open_accounts[s.counts.accounts] = s.entries[n]
                s.counts.accounts += 1


@kernel
def list_neighbours(s: Search, group: int) -> None:
    """The group is already sorted in the problem's numbering, but the search may hold only some of it."""
    first, end = s.group_starts[group], s.group_starts[group + 1]
    _list_kin(s, first, end)
    _list_rivals(s, s.all_tasks[first].first_candidate, s.all_tasks[end - 1].end_candidate)


@kernel
def _list_kin(s: Search, first: int, end: int) -> None:
    for origin in range(first, end):
        s.local_numbers[origin] = NONE
    for task in range(s.counts.free):
        s.local_numbers[s.task_origins[task]] = task
    count = first_of_satellite = 0
    for n in range(first, end):
        task = s.local_numbers[s.tasks_by_satellite[n]]
        if task != NONE:
            if count and s.tasks[task].satellite != s.tasks[s.kin[count - 1]].satellite:
                first_of_satellite = count
            s.kin[count] = task
            s.kinships[task].place, s.kinships[task].first = count, first_of_satellite
            count += 1
    for place in range(count - 1, -1, -1):
        kinship = s.kinships[s.kin[place]]
        is_last = place + 1 == count or s.kinships[s.kin[place + 1]].first != kinship.first
        kinship.end = place + 1 if is_last else s.kinships[s.kin[place + 1]].end


@kernel
def _list_rivals(s: Search, first: int, end: int) -> None:
    for origin in range(first, end):
        s.local_numbers[origin] = NONE
    for candidate in range(s.tasks[s.counts.free - 1].end_candidate):
        s.local_numbers[s.candidate_origins[candidate]] = candidate
    count, antenna, s.counts.has_trimming = 0, NONE, False
    for n in range(first, end):
        candidate = s.local_numbers[s.candidates_by_antenna[n]]
        if candidate != NONE:
            terms, rival = s.candidates[candidate], s.rivals[count]
            rival.candidate, rival.task = candidate, terms.task
            rival.start, rival.end = terms.earliest_start - terms.lead_s, terms.latest_end + terms.trail_s
            rivalry = s.rivalries[terms.antenna]
            if terms.antenna != antenna:
                antenna, rivalry.first, rivalry.longest_s = terms.antenna, count, 0
            count += 1
            rivalry.end, rivalry.longest_s = count, max(rivalry.longest_s, rival.end - rival.start)
            s.counts.has_trimming |= terms.shortest_s < terms.longest_s


@kernel
def first_rival(s: Search, antenna: int, time: int) -> int:
    """The first of an antenna's rivals that starts at `time` or later."""
    row = s.rivalries[antenna].first
    span = s.rivalries[antenna].end - row
    while span > 0:
        half = span >> 1
        row += (span - half) * (s.rivals[row + half].start < time)
        span = half
    return row
