"""The data that a store sends, in a CP-SAT model."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from ortools.sat.python import cp_model

from passplan.solver.cpsat.accounts import MAX_ARCS, Term
from passplan.solver.model.tables import Record


class Drain(NamedTuple):
    """A possible downlink, between its earliest start and its latest end."""

    first: int
    last: int
    start: Term
    end: Term
    taken: Term
    seconds: Term  # Of the whole contact, and 0 if it is not taken.
    rate_kbps: int


def sent_kbit(
    cp: cp_model.CpModel, store: Record, segments: Sequence[Record], drains: list[Drain]
) -> tuple[Term, int]:
    """It is only held from above, so it is right once it is maximised. Also returns the size of the model."""
    # CP-SAT is far quicker with small numbers.
    rates = (*(each.filling_kbps for each in segments), *(drain.rate_kbps for drain in drains))
    unit = math.gcd(store.capacity_kbit, segments[0].level_kbit, *rates) or 1
    opens, closes = segments[0].start, max(drain.last for drain in drains)
    edges = {time for drain in drains for time in (drain.first, drain.last) if time > opens}
    times = sorted(edges | {segment.start for segment in segments if segment.start < closes})
    level, size = segments[0].level_kbit // unit, 0
    waiting, running = sorted(range(len(drains)), key=lambda n: -drains[n].first), list[int]()
    sending_s: list[list[Term]] = [[] for _ in drains]  # The seconds in which each is the one that sends.
    pieces = []
    for start, end in pairwise(times):
        while waiting and drains[waiting[-1]].first < end:
            running.append(waiting.pop())
        running = [n for n in running if drains[n].last > start]
        filling = segments[bisect_right(segments, start, key=attrgetter("start")) - 1].filling_kbps // unit
        # Each downlink that can move may start and end anywhere in this span.
        movable = sum(not isinstance(time, int) for n in running for time in (drains[n].start, drains[n].end))
        cuts = [start, *(cp.new_int_var(start, end, "") for _ in range(movable)), end]
        for first, last in pairwise(cuts):
            seconds = _sending_s(cp, first, last, [drains[n] for n in running], end - start)
            for n, own in zip(running, seconds, strict=True):
                sending_s[n].append(own)
            sent = cp.new_int_var(0, store.supply_kbit // unit, "")
            cp.add(
                sent
                <= sum(own * (drains[n].rate_kbps // unit) for n, own in zip(running, seconds, strict=True))
            )
            before, level = level, cp.new_int_var(0, store.capacity_kbit // unit, "")
            cp.add(level + sent <= before + filling * (last - first))
            pieces.append(sent)
        if (size := size + len(cuts) * len(running)) > MAX_ARCS:
            break
    for drain, seconds in zip(drains, sending_s, strict=True):
        cp.add(sum(seconds) <= drain.seconds)  # It follows from the rest, but tightens the relaxation.
    return cp_model.LinearExpr.sum(pieces) * unit, size


def _sending_s(cp: cp_model.CpModel, start: Term, end: Term, drains: list[Drain], most_s: int) -> list[Term]:
    """For each downlink, all of the time between two instants or none. One that has it runs throughout."""
    uses = [cp.new_bool_var("") for _ in drains]
    cp.add_at_most_one(uses)
    for use, drain in zip(uses, drains, strict=True):
        cp.add_implication(use, drain.taken)
    if isinstance(end - start, int):
        return [use * most_s for use in uses]
    seconds = [cp.new_int_var(0, most_s, "") for _ in drains]
    cp.add(sum(seconds) <= end - start)
    for use, own, drain in zip(uses, seconds, drains, strict=True):
        cp.add(own <= most_s * use)
        cp.add(own >= use)
        for holds in (drain.start <= start, end <= drain.end, own == end - start):
            cp.add(holds).only_enforce_if(use)
    return seconds
