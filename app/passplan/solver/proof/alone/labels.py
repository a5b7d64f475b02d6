"""Sweeps through one member's passes, and keeps every state that no other is as good as in every way.

A state is a *label*: a row of figures, in each of which less is better. A step turns each label into one for
each of its branches, and a branch is a list of effects.
"""

from typing import NamedTuple

import numpy as np

from passplan.solver.compile.extensions import by_reference
from passplan.solver.compile.jit import entry, kernel
from passplan.solver.model.tables import Record, Table, record
from passplan.solver.search.state.accounts import squared_miss
from passplan.solver.stopping import must_stop

COST, SHORTFALL = 0, 1  # The first two columns. The others are what later steps need to know.
EFFECT = record("kind", "column", "x", "y", "weight")
(
    ADD,  # x; it fails above y.
    REDUCE,  # By x, but not below 0.
    RAISE,  # To x, if it is lower.
    SET,  # To x.
    HOLD,  # The column is when a resource is free. It fails if that is after x, and is then y.
    MISS,  # The column is what is lacking of x.
    GAP,  # The column is minus the time that contacts cover. The gap up to x is over, and y is its allowance.
    LOOMING_GAP,  # The same, but it is only tested against the most shortfall.
    EXTEND,  # That cover, to x.
    FLOW,  # The column is what is on board, from x to y. The next two are minus a downlink's end and rate.
    SPILL,  # What is on board above x is lost, which counts as cost.
) = range(11)
BRANCH = record("first_effect", "end_effect", "ends_step", "prunes")
_LEAST_PRUNED = 64


class Pools(NamedTuple):
    labels: Table  # Two pools, which take turns.
    order: Table  # The rows of the front being built, by cost.
    kept: Table
    work: Table  # What is left of the effort.
    stop_flag: Table


def new_pools(size: int, columns: int, effort: int, stop_flag: Table) -> Pools:
    rows = np.zeros(size, np.int64)
    return Pools(np.zeros((2 * size, columns), np.int64), rows, rows.copy(), np.array([effort]), stop_flag)


@entry
def least_of(memory: Pools, branches: Table, effects: Table, column: int, most_shortfall: int) -> int:
    """The least cost or shortfall of any way through. Out of room or effort, the least so far."""
    pools = by_reference(memory)
    size = len(pools.order)
    old, new, count, made, pruned = 0, size, 1, 0, _LEAST_PRUNED
    for number in range(len(branches)):
        branch = branches[number]
        if made + count > size or pools.work[0] < 0 or must_stop(pools.stop_flag):
            break
        first = new + made
        for row in range(old + count - 1, old - 1, -1):  # The newest are likeliest to beat the others.
            _copy(pools, row, new + made)
            made += _apply(pools, new + made, effects, branch, most_shortfall)
        pools.work[0] -= 4 * count
        if branch.prunes:
            made = _prune(pools, first, new + made) - new
        if branch.ends_step:
            if made > 2 * pruned:
                made = _prune(pools, new, new + made) - new
                pruned = max(_LEAST_PRUNED, made)
            old, new, count, made = new, old, made, 0
    least = pools.labels[old, column] if count else 0
    for row in range(old, old + count):
        least = min(least, pools.labels[row, column])
    return least


@kernel
def _apply(pools: Pools, row: int, effects: Table, branch: Record, most_shortfall: int) -> bool:
    labels = pools.labels
    for number in range(branch.first_effect, branch.end_effect):
        effect = effects[number]
        kind, value = effect.kind, labels[row, effect.column]
        if kind == ADD:
            value += effect.x
            if value > effect.y:
                return False
        elif kind == REDUCE:
            value = max(0, value - effect.x)
        elif kind == RAISE:
            value = max(value, effect.x)
        elif kind == SET:
            value = effect.x
        elif kind == HOLD:
            if value > effect.x:
                return False
            value = effect.y
        elif kind == FLOW:
            column = effect.column
            value = max(0, value + (effect.weight + labels[row, column + 2]) * (effect.y - effect.x))
            if labels[row, column + 1] >= -effect.y:
                labels[row, column + 1], labels[row, column + 2] = -effect.y, 0
        elif kind == SPILL:
            labels[row, COST] += max(0, value - effect.x)
            value = min(value, effect.x)
        elif kind == EXTEND:
            value = min(value, -effect.x)
        else:
            miss = (
                squared_miss(value, effect.x)
                if kind == MISS
                else squared_miss(effect.x + value - effect.y, effect.y)
            )
            if labels[row, SHORTFALL] + effect.weight * miss > most_shortfall:
                return False
            labels[row, SHORTFALL] += effect.weight * miss * (kind != LOOMING_GAP)
        labels[row, effect.column] = value
    return True


@kernel
def _prune(pools: Pools, first: int, end: int) -> int:
    """Keep the labels of these rows that no other beats. Returns their new end."""
    labels, order, size = pools.labels, pools.order, 0
    for row in range(first, end):
        place, span = 0, size
        while span > 0:
            half = span >> 1
            place += (span - half) * (labels[order[place + half], COST] <= labels[row, COST])
            span = half
        rival = place - 1
        while rival >= 0 and not _is_as_good(pools, order[rival], row):
            rival -= 1
        pools.work[0] -= 4 + place - rival
        pools.kept[row - first] = rival < 0
        if rival < 0:
            size = _insert(pools, first, row, size)
    last = first
    for row in range(first, end):
        if pools.kept[row - first]:
            _copy(pools, row, last)
            last += 1
    return last


@kernel
def _insert(pools: Pools, first: int, row: int, size: int) -> int:
    """Put a label into the front, and drop those that it beats. Returns the front's new size."""
    order, place = pools.order, size
    while place > 0 and pools.labels[order[place - 1], COST] >= pools.labels[row, COST]:
        order[place] = order[place - 1]
        place -= 1
    order[place] = row
    pools.work[0] -= size - place
    end = place + 1
    for later in range(place + 1, size + 1):
        order[end] = order[later]
        if _is_as_good(pools, row, order[end]):
            pools.kept[order[end] - first] = False
        else:
            end += 1
    return end


@kernel
def _is_as_good(pools: Pools, row: int, other: int) -> bool:
    for column in range(pools.labels.shape[1] - 1, -1, -1):
        if pools.labels[row, column] > pools.labels[other, column]:
            return False
    return True


@kernel
def _copy(pools: Pools, source: int, target: int) -> None:
    for column in range(pools.labels.shape[1]):
        pools.labels[target, column] = pools.labels[source, column]
