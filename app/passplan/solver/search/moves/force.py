"""The force move: put a task in, evict what clashes, refit the evicted, and regrow the neighbours."""

from passplan.solver.compile.jit import kernel
from passplan.solver.model.tables import NONE, Record
from passplan.solver.search import tuning
from passplan.solver.search.moves.insertion import place_anywhere, place_best
from passplan.solver.search.state.accounts import cost_of, is_over
from passplan.solver.search.state.contacts import is_placed, lift, place, recorder_hold, recorder_sharers
from passplan.solver.search.state.journal import is_touched, push_pending
from passplan.solver.search.state.lanes import OVERLOADED, slot_at, slot_near, slot_reaching, starts_before
from passplan.solver.search.state.memory import Search
from passplan.solver.search.state.random import between, happens
from passplan.solver.search.state.splits import parts_of


@kernel
def force_move(s: Search, task: int) -> bool:
    """False if the move broke off, and must be undone."""
    lift(s, task)
    return force_in(s, task) and repair(s)


@kernel
def repair(s: Search) -> bool:
    """Give each pending task its best free place, or now and then force it in as well."""
    forced = 1
    while s.counts.pending > 0:
        evicted = take_any_pending(s)
        insists = forced < tuning.MOST_FORCED and happens(s, tuning.INSIST_CHANCE)
        placed = is_placed(s, evicted) or (not insists and place_anywhere(s, evicted))
        if not placed and forced < tuning.MOST_FORCED and happens(s, tuning.FORCE_ON_CHANCE):
            forced += 1
            if not force_in(s, evicted):
                return False
    regrow_neighbours(s)
    regrow_touched(s)
    return True


@kernel
def take_any_pending(s: Search) -> int:
    n = between(s, 0, s.counts.pending)
    task = s.pending[n]
    s.counts.pending -= 1
    s.pending[n] = s.pending[s.counts.pending]
    return task


@kernel
def force_in(s: Search, task: int) -> bool:
    candidate, start, end, choice = draw_contact(s, task)
    return force_contact(s, candidate, start, end, choice)


@kernel
def draw_contact(s: Search, task: int) -> tuple[int, int, int, int]:
    """At random, a candidate, useful times and a choice for an unplaced task."""
    old = s.before[task]
    candidate = between(s, s.tasks[task].first_candidate, s.tasks[task].end_candidate)
    if is_touched(s, task) and old.candidate != NONE and happens(s, tuning.SAME_CANDIDATE_CHANCE):
        candidate = old.candidate
    terms = s.candidates[candidate]
    choice = NONE
    if terms.first_choice < terms.end_choice:
        stays = terms.first_choice <= old.choice < terms.end_choice and happens(
            s, tuning.SAME_RECORDER_CHANCE
        )
        choice = old.choice if stays else between(s, terms.first_choice, terms.end_choice)
    start, end = _choose_times(s, candidate, choice)
    return candidate, start, end, choice


@kernel
def force_contact(s: Search, candidate: int, start: int, end: int, choice: int) -> bool:
    if not evict(s, candidate, start, end, choice, happens(s, tuning.SHARING_CHANCE)):
        return False
    place(s, candidate, start, end, choice)
    return True


@kernel
def _choose_times(s: Search, candidate: int, choice: int) -> tuple[int, int]:
    """Fix one edge at a useful time. The other is as far from it as may be, or at a useful time too."""
    terms = s.candidates[candidate]
    if happens(s, 0.5):
        start = _useful_time(s, candidate, choice, True, terms.earliest_start, terms.latest_start)
        low, high = max(terms.earliest_end, start + terms.shortest_s), start + terms.longest_s
        return start, _useful_time(s, candidate, choice, False, low, min(high, terms.latest_end))
    end = _useful_time(s, candidate, choice, False, terms.earliest_end, terms.latest_end)
    low, high = max(terms.earliest_start, end - terms.longest_s), end - terms.shortest_s
    return _useful_time(s, candidate, choice, True, low, min(high, terms.latest_start)), end


@kernel
def _useful_time(s: Search, candidate: int, choice: int, is_start: bool, low: int, high: int) -> int:
    """An end of the range, or flush against a neighbour, which may be taken at its shortest."""
    if low == high or happens(s, tuning.RANGE_END_CHANCE):
        return low if is_start == happens(s, tuning.OUTER_END_CHANCE) else high
    terms = s.candidates[candidate]
    resource, margin_s = terms.antenna, terms.lead_s if is_start else terms.trail_s
    if choice != NONE and happens(s, tuning.RECORDER_EDGE_CHANCE):
        resource = s.choices[choice].resource
        margin_s = 0 if is_start else s.resources[resource].switch_s
    else:
        for n in range(terms.first_claim + 1, terms.end_claim):
            if happens(s, tuning.SIDE_EDGE_CHANCE):
                claim = s.claims[n]
                resource, margin_s = claim.resource, claim.lead_s if is_start else claim.trail_s

    time = between(s, low, high + 1)
    slot = slot_at(s, resource, time - margin_s) - 1 if is_start else slot_at(s, resource, time + margin_s)
    if happens(s, tuning.EARLIER_NEIGHBOUR_CHANCE):
        slot -= 1
    if not s.lanes[resource].first <= slot < s.lanes[resource].end:
        return low if is_start else high
    hold = s.holds[slot]
    neighbour = s.placements[hold.task]
    theirs = s.candidates[neighbour.candidate]
    squeezed = happens(s, tuning.SQUEEZE_CHANCE)
    if is_start:
        time = hold.end + margin_s - squeezed * (neighbour.end - theirs.earliest_end)
    else:
        time = hold.start - margin_s + squeezed * (theirs.latest_start - neighbour.start)
    return min(max(time, low), high)


@kernel
def evict(s: Search, candidate: int, start: int, end: int, choice: int, may_share: bool) -> bool:
    """Make pending whatever is in this contact's way. False if a border task is."""
    terms = s.candidates[candidate]
    for n in range(terms.first_claim, terms.end_claim):
        claim = s.claims[n]
        if not _clear(s, claim.resource, start - claim.lead_s, end + claim.trail_s):
            return False
    if terms.first_entry < terms.end_entry and not _make_allowance(s, candidate, end - start):
        return False
    if s.counts.is_coupled and s.tasks[terms.task].split != NONE:
        _make_room_for_part(s, s.splits[s.tasks[terms.task].split], end - start)
    while choice != NONE:
        pairs = recorder_sharers(s, candidate, start, end, choice)
        if pairs == 0 or (may_share and pairs != OVERLOADED):
            break
        sharer = any_free_sharer(s, candidate, start, end, choice)
        if sharer == NONE:
            return pairs != OVERLOADED
        lift(s, sharer)
        push_pending(s, sharer)
    return True


@kernel
def _make_allowance(s: Search, candidate: int, length_s: int) -> bool:
    """Evict at random from each period whose limits have no room for the contact."""
    terms = s.candidates[candidate]
    for n in range(terms.first_entry, terms.end_entry):
        account = s.accounts[s.entries[n]]
        while account.lane != NONE and is_over(account, 1, length_s, cost_of(s, candidate, length_s)):
            first, end = slot_at(s, account.lane, account.start), slot_at(s, account.lane, account.end)
            task = s.holds[between(s, first, end)].task if first < end else NONE
            if task == NONE:
                return False
            lift(s, task)
            push_pending(s, task)
    return True


@kernel
def _make_room_for_part(s: Search, split: Record, length_s: int) -> None:
    parts, total_s, _, _ = parts_of(s, split)
    while parts > 0 and (parts == split.most_parts or total_s + length_s > split.most_s):
        task = between(s, split.first_task, split.end_task)
        if is_placed(s, task):
            lift(s, task)
            push_pending(s, task)
            parts, total_s, _, _ = parts_of(s, split)


@kernel
def _clear(s: Search, resource: int, start: int, end: int) -> bool:
    slot = slot_reaching(s, resource, start)
    while starts_before(s, resource, slot, end):
        task = s.holds[slot].task
        if task >= s.counts.free:
            return False
        lift(s, task)
        push_pending(s, task)
    return True


@kernel
def any_free_sharer(s: Search, candidate: int, start: int, end: int, choice: int) -> int:
    """At random, one of the movable tasks that hold this contact's recorder meanwhile; or NONE."""
    recorder, held_from, held_until = recorder_hold(s, candidate, start, end, choice)
    chosen, seen = NONE, 0
    slot = slot_near(s, recorder, held_from)
    while starts_before(s, recorder, slot, held_until):
        if s.holds[slot].end > held_from and s.holds[slot].task < s.counts.free:
            seen += 1
            if seen == 1 or between(s, 0, seen) == 0:
                chosen = s.holds[slot].task
        slot += 1
    return chosen


@kernel
def regrow_neighbours(s: Search) -> None:
    """Lengthen the trimmed contacts that lay flush against a hold that has gone."""
    for n in range(s.counts.touched):
        old = s.before[s.touched[n]]
        if old.candidate != NONE:
            terms = s.candidates[old.candidate]
            for number in range(terms.first_claim, terms.end_claim):
                claim = s.claims[number]
                _regrow_beside(s, claim.resource, old.start - claim.lead_s, old.end + claim.trail_s)
        if old.choice != NONE:
            recorder, held_from, held_until = recorder_hold(s, old.candidate, old.start, old.end, old.choice)
            _regrow_beside(s, recorder, held_from, held_until)


@kernel
def regrow_touched(s: Search) -> None:
    for n in range(s.counts.touched):
        if is_placed(s, s.touched[n]):
            _regrow(s, s.touched[n])


@kernel
def _regrow_beside(s: Search, resource: int, start: int, end: int) -> None:
    slot = slot_near(s, resource, start)
    while starts_before(s, resource, slot, end + 1):
        hold = s.holds[slot]
        if (hold.end == start or hold.start == end) and not is_touched(s, hold.task):
            _regrow(s, hold.task)
        slot += 1


@kernel
def _regrow(s: Search, task: int) -> None:
    now = s.placements[task]
    candidate, start, end, choice = now.candidate, now.start, now.end, now.choice
    if end - start < s.candidates[candidate].longest_s:
        lift(s, task)
        if not place_best(s, candidate, candidate + 1):
            place(s, candidate, start, end, choice)
