"""The choices of the exhaustive search: a task's devices, then its order against each hold it could meet."""

from passplan.solver.compile.jit import kernel
from passplan.solver.model.levels import LEVEL_COUNT, UNSHARED, VALUE
from passplan.solver.model.tables import NONE, Record
from passplan.solver.proof.exhaustive.timing import narrow
from passplan.solver.proof.exhaustive.workspace import (
    ANTENNAS,
    FULL,
    RECORDERS,
    Workspace,
    second_merit,
    take_step,
)

AFTER, BEFORE, SHARED = range(3)


@kernel
def copy_frontier(space: Workspace, depth: int) -> Record:
    """Start the next frame as a copy of this one."""
    frame, child = space.frames[depth], space.frames[depth + 1]
    child.task, child.scope, child.rival = frame.task, frame.scope, frame.rival
    child.instants, child.arcs, child.holds = frame.instants, frame.arcs, frame.holds
    child.first_new_hold, child.gain, child.gain_preference = frame.first_new_hold, 0, 0
    for n in range(frame.instants):
        space.instants[depth + 1, n] = space.instants[depth, n]
    for n in range(frame.arcs):
        space.arcs[depth + 1, n] = space.arcs[depth, n]
    for n in range(frame.holds):
        space.holds[depth + 1, n] = space.holds[depth, n]
    return child


@kernel
def fixed_merit(space: Workspace, candidate: Record) -> int:
    """What a contact adds, whatever its length."""
    gain, merit = space.gains[candidate.gain], 0
    for level in range(LEVEL_COUNT):
        merit += space.units[level] * (gain.per_task[level] + gain.per_contact[level])
    return merit


@kernel
def next_devices(space: Workspace, depth: int) -> bool:
    """Make the next frame with the task on its next antenna and recorder, or at last left out."""
    frame = space.frames[depth]
    task = space.tasks[frame.task]
    if frame.candidate > task.end_candidate:
        return False
    child = copy_frontier(space, depth)
    child.first_new_hold = child.holds
    number, choice = frame.candidate, NONE
    if number == task.end_candidate:
        number = NONE
    else:
        candidate = space.candidates[number]
        if frame.scope != ANTENNAS and candidate.first_choice < candidate.end_choice:
            choice = candidate.first_choice + frame.choice
        _add_contact(space, depth + 1, candidate, choice)
    if choice != NONE and choice + 1 < space.candidates[number].end_choice:
        frame.choice += 1
    else:
        frame.candidate, frame.choice = frame.candidate + 1, 0
        while frame.scope == RECORDERS and frame.candidate < task.end_candidate:
            if not _alike_but_for_antenna(space.candidates[number], space.candidates[frame.candidate]):
                break
            frame.candidate += 1
    if frame.scope == FULL:
        trial = space.trial[frame.task - space.run[0].first_task]
        trial.candidate, trial.choice, trial.start, trial.end = number, choice, 0, 0
    return True


@kernel
def _alike_but_for_antenna(one: Record, other: Record) -> bool:
    """Lengths and the downlink's margins need no check, as they follow from the option and these times."""
    return (
        one.option == other.option
        and one.gain == other.gain
        and (one.first_choice, one.end_choice) == (other.first_choice, other.end_choice)
        and (one.earliest_start, one.latest_start) == (other.earliest_start, other.latest_start)
        and (one.earliest_end, one.latest_end) == (other.earliest_end, other.latest_end)
    )


@kernel
def _add_contact(space: Workspace, depth: int, candidate: Record, choice: int) -> None:
    frame, task = space.frames[depth], space.tasks[candidate.task]
    start, end = space.instants[depth, frame.instants], space.instants[depth, frame.instants + 1]
    frame.instants += 2
    weight = candidate.weight if frame.scope == FULL else 0
    if frame.scope != RECORDERS:
        for n in range(candidate.first_claim, candidate.end_claim):
            claim = space.claims[n]
            _add_hold(space, depth, claim.resource, claim.lead_s, claim.trail_s)
    if choice != NONE:
        recorder = space.choices[choice]
        trail_s = space.resources[recorder.resource].switch_s - candidate.data_tail_s
        hold = _add_hold(space, depth, recorder.resource, -candidate.data_lead_s, trail_s)
        hold.channels, hold.rate_kbps = task.channels, task.rate_kbps
        if frame.scope == FULL:
            weight += recorder.weight
            frame.gain_preference -= recorder.weight * (candidate.data_lead_s + candidate.data_tail_s)

    start.task, start.sign, start.weight = candidate.task, -1, weight
    start.earliest, start.latest = candidate.earliest_start, candidate.latest_start
    end.task, end.sign, end.weight = candidate.task, 1, weight
    end.earliest, end.latest = candidate.earliest_end, candidate.latest_end
    start.value_per_s = end.value_per_s = space.gains[candidate.gain].per_second[VALUE]
    start.credited, end.credited = start.earliest, end.latest
    window_s = end.latest - start.earliest
    frame.gain += fixed_merit(space, candidate) + window_s * second_merit(space, end.value_per_s)
    frame.gain_preference += window_s * weight
    _add_arc(space, depth, frame.instants - 2, frame.instants - 1, candidate.shortest_s)
    _add_arc(space, depth, frame.instants - 1, frame.instants - 2, -candidate.longest_s)


@kernel
def _add_hold(space: Workspace, depth: int, resource: int, lead_s: int, trail_s: int) -> Record:
    frame = space.frames[depth]
    hold = space.holds[depth, frame.holds]
    frame.holds += 1
    hold.resource, hold.start, hold.end = resource, frame.instants - 2, frame.instants - 1
    hold.lead_s, hold.trail_s, hold.channels, hold.rate_kbps, hold.sharers = lead_s, trail_s, 0, 0, 0
    return hold


@kernel
def _add_arc(space: Workspace, depth: int, before: int, after: int, gap_s: int) -> None:
    if space.instants[depth, before].latest + gap_s > space.instants[depth, after].earliest:
        frame = space.frames[depth]
        arc = space.arcs[depth, frame.arcs]
        frame.arcs += 1
        arc.before, arc.after, arc.gap_s = before, after, gap_s


@kernel
def next_rival(space: Workspace, depth: int) -> int:
    """The next of the older holds that one of the task's own could overlap, or NONE."""
    frame = space.frames[depth]
    for rival in range(frame.rival + 1, frame.first_new_hold):
        own = _own_hold(space, depth, rival)
        if (
            own != NONE
            and not _ends_before(space, depth, rival, own)
            and not _ends_before(space, depth, own, rival)
        ):
            return rival
    return NONE


@kernel
def _own_hold(space: Workspace, depth: int, rival: int) -> int:
    frame = space.frames[depth]
    for own in range(frame.first_new_hold, frame.holds):
        if space.holds[depth, own].resource == space.holds[depth, rival].resource:
            return own
    return NONE


@kernel
def _ends_before(space: Workspace, depth: int, one: int, other: int) -> bool:
    first, second = space.holds[depth, one], space.holds[depth, other]
    if second.start == NONE:
        return False
    gap_s = first.trail_s + second.lead_s
    for n in range(space.frames[depth].arcs):
        arc = space.arcs[depth, n]
        if arc.before == first.end and arc.after == second.start and arc.gap_s >= gap_s:
            return True
    return space.instants[depth, first.end].latest + gap_s <= space.instants[depth, second.start].earliest


@kernel
def next_order(space: Workspace, depth: int) -> bool:
    """Make the next frame with the task after its rival, before it, or sharing its recorder."""
    frame = space.frames[depth]
    own = _own_hold(space, depth, frame.rival)
    while frame.branch <= SHARED:
        branch = frame.branch
        frame.branch += 1
        if branch == SHARED:
            return _share(space, depth, own, frame.rival)
        first = frame.rival if branch == AFTER else own
        if _put_in_order(space, depth, first, own + frame.rival - first):
            return True
    return False


@kernel
def _put_in_order(space: Workspace, depth: int, one: int, other: int) -> bool:
    first, second = space.holds[depth, one], space.holds[depth, other]
    if second.start == NONE:
        return False
    gap_s = first.trail_s + second.lead_s
    if space.instants[depth, first.end].earliest + gap_s > space.instants[depth, second.start].latest:
        return False
    copy_frontier(space, depth)
    _add_arc(space, depth + 1, first.end, second.start, gap_s)
    return narrow(space, depth + 1)


@kernel
def _share(space: Workspace, depth: int, own: int, rival: int) -> bool:
    """Count the pair as shared, and allow an overlap. Timings with none score better in another branch."""
    if not space.holds[depth, own].channels:
        return False
    pair = 1 << own | 1 << rival
    common = space.holds[depth, own].sharers & space.holds[depth, rival].sharers
    others = common
    while take_step(space) and not _overloads(space, depth, pair | others):
        if others == 0:
            child = copy_frontier(space, depth)
            child.gain -= space.units[UNSHARED]
            space.holds[depth + 1, own].sharers |= 1 << rival
            space.holds[depth + 1, rival].sharers |= 1 << own
            return True
        others = (others - 1) & common
    return False


@kernel
def _overloads(space: Workspace, depth: int, members: int) -> bool:
    """Whether these holds are too much at one instant. Intervals that overlap in pairs do so all at once."""
    frame = space.frames[depth]
    channels = rate_kbps = 0
    for n in range(frame.holds):
        if members >> n & 1:
            hold = space.holds[depth, n]
            strangers = members & ~(hold.sharers | 1 << n)
            if strangers and n != frame.rival and n < frame.first_new_hold:
                return False
            channels += hold.channels
            rate_kbps += hold.rate_kbps
    recorder = space.resources[space.holds[depth, frame.rival].resource]
    return channels > recorder.channels or rate_kbps > recorder.rate_kbps
