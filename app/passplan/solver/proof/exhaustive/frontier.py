"""Between tasks, drops what later tasks cannot notice, so that many branches lead to the same frontier."""

from passplan.solver.compile.jit import kernel
from passplan.solver.model.tables import NONE
from passplan.solver.proof.exhaustive.timing import find_best_times
from passplan.solver.proof.exhaustive.workspace import ANTENNAS, FAR, FULL, RECORDERS, Workspace, second_merit


@kernel
def simplify(space: Workspace, depth: int) -> None:
    _release_holds(space, depth)
    _discard_wasteful_times(space, depth)
    _drop_slack_arcs(space, depth)
    _settle_instants(space, depth)
    _compact(space, depth)


@kernel
def _release_holds(space: Workspace, depth: int) -> None:
    """Keep the holds that a later task could meet, and mark how far they may push their instants."""
    frame, marks = space.frames[depth], space.marks
    for n in range(frame.instants):
        marks[n].kept, marks[n].free_to = 0, FAR * space.instants[depth, n].sign
    kept = 0
    for n in range(frame.holds):
        hold = space.holds[depth, n]
        horizon = space.horizons[frame.task - space.run[0].first_task, space.columns[hold.resource]]
        over = space.instants[depth, hold.end].latest + hold.trail_s <= horizon.start
        marks[n].moved_to = NONE
        if over or frame.scope == (ANTENNAS if hold.channels else RECORDERS):
            continue
        end = marks[hold.end]
        end.kept, end.free_to = 1, min(end.free_to, horizon.start - hold.trail_s)
        if hold.start != NONE and space.instants[depth, hold.start].latest - hold.lead_s >= horizon.end:
            marks[hold.start].kept, marks[hold.start].free_to = 1, FAR
        else:
            hold.start, hold.lead_s = NONE, 0
        space.holds[depth, kept], marks[n].moved_to = hold, kept
        kept += 1
    for n in range(kept):
        hold = space.holds[depth, n]
        if hold.sharers:
            sharers, hold.sharers = hold.sharers, 0
            for other in range(frame.holds):
                if sharers >> other & 1 and marks[other].moved_to != NONE:
                    hold.sharers |= 1 << marks[other].moved_to
    frame.holds = kept


@kernel
def _discard_wasteful_times(space: Workspace, depth: int) -> None:
    """A contact need not end earlier, or start later, than anything could ever require of it."""
    frame, marks = space.frames[depth], space.marks
    for n in range(frame.arcs):
        arc = space.arcs[depth, n]
        before, after = space.instants[depth, arc.before], space.instants[depth, arc.after]
        if before.sign > 0:
            marks[arc.before].free_to = min(marks[arc.before].free_to, after.earliest - arc.gap_s)
        if after.sign < 0:
            marks[arc.after].free_to = max(marks[arc.after].free_to, before.latest + arc.gap_s)
    for n in range(frame.instants):
        instant = space.instants[depth, n]
        limit = min(max(marks[n].free_to, instant.earliest), instant.latest)
        if instant.sign > 0:
            instant.earliest = limit
        else:
            instant.latest = limit


@kernel
def _drop_slack_arcs(space: Workspace, depth: int) -> None:
    frame = space.frames[depth]
    kept = 0
    for n in range(frame.arcs):
        arc = space.arcs[depth, n]
        if space.instants[depth, arc.before].latest + arc.gap_s > space.instants[depth, arc.after].earliest:
            space.arcs[depth, kept] = arc
            kept += 1
    frame.arcs = kept


@kernel
def _settle_instants(space: Workspace, depth: int) -> None:
    """Fix the times that no later task can affect, and credit the others with the best they can still do."""
    frame, marks = space.frames[depth], space.marks
    entangled = _keep_linked(space, depth)
    if entangled:
        find_best_times(space, depth)
    for n in range(frame.instants):
        instant = space.instants[depth, n]
        time = instant.latest if instant.sign > 0 else instant.earliest
        if entangled and not marks[n].kept:
            time = marks[n].time
        gain_s = instant.sign * (time - instant.credited)
        instant.credited = time
        frame.gain += gain_s * second_merit(space, instant.value_per_s)
        if frame.scope == FULL:
            frame.gain_preference += gain_s * instant.weight
            trial = space.trial[instant.task - space.run[0].first_task]
            if instant.sign > 0:
                trial.end = time
            else:
                trial.start = time
        if frame.scope != FULL or instant.earliest == instant.latest:
            instant.weight = 0
        if instant.earliest == instant.latest:
            instant.value_per_s = 0


@kernel
def _keep_linked(space: Workspace, depth: int) -> bool:
    """Keep every instant that arcs link to a kept one. True if there are arcs among the others."""
    marks = space.marks
    while True:
        grew = others = False
        for n in range(space.frames[depth].arcs):
            arc = space.arcs[depth, n]
            before, after = marks[arc.before], marks[arc.after]
            if before.kept != after.kept:
                before.kept, after.kept, grew = 1, 1, True
            elif not before.kept:
                others = True
        if not grew:
            return others


@kernel
def _compact(space: Workspace, depth: int) -> None:
    frame, marks = space.frames[depth], space.marks
    instants = arcs = 0
    for n in range(frame.instants):
        if marks[n].kept:
            space.instants[depth, instants], marks[n].moved_to = space.instants[depth, n], instants
            instants += 1
    for n in range(frame.arcs):
        arc = space.arcs[depth, n]
        if marks[arc.before].kept:
            arc.before, arc.after = marks[arc.before].moved_to, marks[arc.after].moved_to
            space.arcs[depth, arcs] = arc
            arcs += 1
    for n in range(frame.holds):
        hold = space.holds[depth, n]
        hold.end = marks[hold.end].moved_to
        if hold.start != NONE:
            hold.start = marks[hold.start].moved_to
    frame.instants, frame.arcs = instants, arcs


@kernel
def certain_loss(space: Workspace, depth: int) -> int:
    """How much of the merit that has been credited must still be given up."""
    frame = space.frames[depth]
    loss = 0
    if frame.arcs:
        find_best_times(space, depth)
        for n in range(frame.instants):
            instant = space.instants[depth, n]
            loss += abs(space.marks[n].time - instant.credited) * second_merit(space, instant.value_per_s)
    return loss


@kernel
def fingerprint(space: Workspace, depth: int) -> None:
    """Name the frontier with 128 bits: the frame's `key` and `check`."""
    frame = space.frames[depth]
    name = _mixed((space.run[0].salt, frame.task), frame.instants << 16 | frame.arcs << 8, frame.scope)
    for n in range(frame.instants):
        instant = space.instants[depth, n]
        name = _mixed(name, instant.earliest, instant.latest)
        name = _mixed(name, instant.sign * (1 + instant.value_per_s), instant.weight)
    for n in range(frame.arcs):
        arc = space.arcs[depth, n]
        name = _mixed(name, arc.before << 8 | arc.after, arc.gap_s)
    for n in range(frame.holds):
        hold = space.holds[depth, n]
        name = _mixed(name, hold.resource << 16 | (hold.start + 1) << 8 | hold.end, hold.lead_s)
        name = _mixed(name, hold.trail_s, hold.channels)
        if hold.channels:
            name = _mixed(name, hold.rate_kbps, hold.sharers)
    frame.key, frame.check = _mixed(name, frame.holds, frame.task)


@kernel
def _mixed(name: tuple[int, int], one: int, other: int) -> tuple[int, int]:
    first = (name[0] ^ one) * 0x2545F4914F6CDD1D
    second = (name[1] ^ other) * 0x5851F42D4C957F2D
    first = (first ^ first >> 32 & 0xFFFFFFFF) + second
    return first, (second ^ second >> 29 & 0x7FFFFFFFF) + first * 0x369DEA0F31A53F85
