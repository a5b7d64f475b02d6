"""The times of a frontier's instants: how far each can move, and where they are best.

With devices and order chosen, timing is a linear programme over differences. It is solved as a balance of
forces: every end pulls later, every start pulls earlier, and a taut arc passes force along.
"""

from passplan.solver.compile.jit import kernel
from passplan.solver.model.tables import NONE
from passplan.solver.proof.exhaustive.workspace import Workspace


@kernel
def narrow(space: Workspace, depth: int) -> bool:
    """Pass the instants' limits along the arcs. False if they cannot all be met."""
    frame = space.frames[depth]
    for _ in range(frame.instants + 1):  # Only a cycle could need more rounds.
        changed = False
        for n in range(frame.arcs - 1, -1, -1):
            arc = space.arcs[depth, n]
            before, after = space.instants[depth, arc.before], space.instants[depth, arc.after]
            if before.earliest + arc.gap_s > after.latest:
                return False
            if before.earliest + arc.gap_s > after.earliest:
                after.earliest, changed = before.earliest + arc.gap_s, True
            if after.latest - arc.gap_s < before.latest:
                before.latest, changed = after.latest - arc.gap_s, True
        if not changed:
            return True
    return False


@kernel
def find_best_times(space: Workspace, depth: int) -> None:
    """Set each mark's `time`, for the most value, then the most contact, and then the most preference."""
    frame = space.frames[depth]
    second = 1  # One second of contact outweighs any preference that moving by a second could bring.
    for n in range(frame.instants):
        second += space.instants[depth, n].weight
    unit = (frame.instants + 1) * second  # One unit of value likewise outweighs both.
    for n in range(frame.instants):
        instant, mark = space.instants[depth, n], space.marks[n]
        mark.time = instant.earliest
        mark.force = instant.sign * (instant.value_per_s * unit + second + instant.weight)
    for n in range(frame.arcs):
        space.flows[n] = 0
    for n in range(frame.instants):
        while space.marks[n].force > 0 and space.marks[n].time < space.instants[depth, n].latest:
            space.run[0].steps_left -= 1
            brake = _find_brake(space, depth, n)
            if brake == NONE:
                _delay_reached(space, depth)
            else:
                _pass_force(space, depth, n, brake)


@kernel
def _find_brake(space: Workspace, depth: int, source: int) -> int:
    """Mark the instants that would move with this one, up to the first that resists, if any does."""
    frame, marks = space.frames[depth], space.marks
    for n in range(frame.instants):
        marks[n].via = NONE
    marks[source].via, marks[0].queued = frame.arcs, source
    done, queued = 0, 1
    while done < queued:
        here = marks[done].queued
        done += 1
        if marks[here].force < 0 or marks[here].time == space.instants[depth, here].latest:
            return here
        for n in range(frame.arcs):
            arc = space.arcs[depth, n]
            pushes = arc.before == here and marks[here].time + arc.gap_s == marks[arc.after].time
            if pushes or (arc.after == here and space.flows[n] > 0):
                other = arc.before + arc.after - here
                if marks[other].via == NONE:
                    marks[other].via, marks[queued].queued = n, other
                    queued += 1
    return NONE


@kernel
def _delay_reached(space: Workspace, depth: int) -> None:
    frame, marks = space.frames[depth], space.marks
    delay_s = 2**62
    for n in range(frame.instants):
        if marks[n].via != NONE:
            delay_s = min(delay_s, space.instants[depth, n].latest - marks[n].time)
    for n in range(frame.arcs):
        arc = space.arcs[depth, n]
        if marks[arc.before].via != NONE and marks[arc.after].via == NONE:
            delay_s = min(delay_s, marks[arc.after].time - marks[arc.before].time - arc.gap_s)
    for n in range(frame.instants):
        if marks[n].via != NONE:
            marks[n].time += delay_s


@kernel
def _pass_force(space: Workspace, depth: int, source: int, brake: int) -> None:
    marks = space.marks
    force = marks[source].force
    if marks[brake].time < space.instants[depth, brake].latest:
        force = min(force, -marks[brake].force)
    here = brake
    while here != source:
        arc = space.arcs[depth, marks[here].via]
        if arc.before == here:
            force = min(force, space.flows[marks[here].via])
        here = arc.before + arc.after - here
    here = brake
    while here != source:
        arc = space.arcs[depth, marks[here].via]
        space.flows[marks[here].via] += force if arc.after == here else -force
        here = arc.before + arc.after - here
    marks[source].force -= force
    marks[brake].force += force
