"""The retime move: a contact grows, shrinks or slides by a random step, and its neighbours adjust."""

from passplan.solver.compile.jit import kernel
from passplan.solver.model.tables import Record
from passplan.solver.search import tuning
from passplan.solver.search.moves.force import evict, regrow_neighbours, take_any_pending
from passplan.solver.search.moves.insertion import place_anywhere, place_best
from passplan.solver.search.state.contacts import lift, place
from passplan.solver.search.state.memory import Search
from passplan.solver.search.state.random import between, happens, uniform


@kernel
def retime_move(s: Search, task: int) -> bool:
    """The task must be placed. False if the move broke off, and must be undone."""
    at = s.placements[task]
    candidate, choice = at.candidate, at.choice
    start, end = _stepped_times(s, s.candidates[candidate], at.start, at.end)
    if start == at.start and end == at.end:
        return False
    lift(s, task)
    if not evict(s, candidate, start, end, choice, happens(s, tuning.RETIME_SHARING_CHANCE)):
        return False
    place(s, candidate, start, end, choice)
    while s.counts.pending > 0:
        evicted = take_any_pending(s)
        old = s.before[evicted].candidate
        if not place_best(s, old, old + 1):
            place_anywhere(s, evicted)
    if happens(s, tuning.RETIME_REGROW_CHANCE):
        regrow_neighbours(s)
    return True


@kernel
def _stepped_times(s: Search, terms: Record, start: int, end: int) -> tuple[int, int]:
    """Steps of every size are equally likely, from one second to the whole range."""
    range_s = terms.latest_end - terms.earliest_start - terms.shortest_s
    step_s = int((range_s + 1.0) ** uniform(s)) * (1 if happens(s, 0.5) else -1)
    edge = between(s, 0, 3) if terms.shortest_s < terms.longest_s else 2
    if edge == 0:
        low, high = (
            max(terms.earliest_start, end - terms.longest_s),
            min(terms.latest_start, end - terms.shortest_s),
        )
        return min(max(start + step_s, low), high), end
    if edge == 1:
        low, high = (
            max(terms.earliest_end, start + terms.shortest_s),
            min(terms.latest_end, start + terms.longest_s),
        )
        return start, min(max(end + step_s, low), high)
    step_s = max(step_s, terms.earliest_start - start, terms.earliest_end - end)
    step_s = min(step_s, terms.latest_start - start, terms.latest_end - end)
    return start + step_s, end + step_s
