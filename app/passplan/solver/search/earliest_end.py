"""Schedules by the textbook's rule: the earliest end first."""

import numpy as np

from passplan.solver.compile.jit import kernel
from passplan.solver.model.tables import NONE
from passplan.solver.search.moves.insertion import (
    PRECEDENCES,
    begin_offers,
    offer_task,
    place_anywhere,
    place_best,
    place_found,
    precedence_of,
)
from passplan.solver.search.state.contacts import is_placed, lift
from passplan.solver.search.state.lanes import slot_reaching, starts_before
from passplan.solver.search.state.memory import Search, stopping
from passplan.solver.search.state.random import between

_FAR_S = 2**60


@kernel
def place_by_earliest_end(s: Search) -> None:
    """The first schedule of a whole group. Each task takes the antenna that it fits most tightly.

    For whole passes on like antennas no schedule has more tasks, and the search never ends below it.
    """
    for precedence in range(PRECEDENCES):
        for n in range(s.counts.free):
            task = s.tasks[n].by_end
            if precedence_of(s.tasks[task]) == precedence and not is_placed(s, task) and not stopping(s):
                candidate = _tightest(s, task)
                if candidate == NONE or not place_best(s, candidate, candidate + 1):
                    place_anywhere(s, task)


@kernel
def pack_some_hours(s: Search) -> None:
    """Lift all between two random times. Then, again and again, place the contact that ends about soonest.

    One more task may need a long row of contacts to shrink at once, which no single move does.
    """
    one, other = _any_time(s), _any_time(s)
    for task in range(s.counts.free):
        if s.placements[task].start <= max(one, other) and s.placements[task].end >= min(one, other):
            lift(s, task)
    s.counts.packs, s.energy.hope = True, np.inf
    for precedence in range(PRECEDENCES):
        has_room = True
        while has_room:
            begin_offers(s)
            for task in range(s.counts.free):
                if precedence_of(s.tasks[task]) == precedence:
                    offer_task(s, task)
            has_room = place_found(s)
    s.counts.packs, s.energy.hope = False, 0.0


@kernel
def _any_time(s: Search) -> int:
    terms = s.candidates[s.tasks[between(s, 0, s.counts.free)].first_candidate]
    return between(s, terms.earliest_start, terms.latest_end + 1)


@kernel
def _tightest(s: Search, task: int) -> int:
    """Of its best whole passes whose antenna is free, the one that leaves the least idle time before it."""
    best, best_weight, least_idle_s = NONE, 0, 0
    for candidate in range(s.tasks[task].first_candidate, s.tasks[task].end_candidate):
        terms = s.candidates[candidate]
        start, end = terms.earliest_start - terms.lead_s, terms.latest_end + terms.trail_s
        if terms.shortest_s < terms.latest_end - terms.earliest_start:
            return NONE
        slot = slot_reaching(s, terms.antenna, start)
        if not starts_before(s, terms.antenna, slot, end):
            idle_s = start - s.holds[slot - 1].end if slot > s.lanes[terms.antenna].first else _FAR_S
            if terms.weight > best_weight or (terms.weight == best_weight and idle_s < least_idle_s):
                best, best_weight, least_idle_s = candidate, terms.weight, idle_s
    return best
