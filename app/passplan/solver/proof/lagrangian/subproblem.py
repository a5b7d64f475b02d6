"""The most profitable use of each antenna by itself, if a task may run any number of times.

A sweep through time grows labels. A label is a run of contacts that frees the antenna at `free_at`, and
whose seconds could be stretched until `stretch_to`. It is exact, with no grid of times.
"""

from typing import NamedTuple

import numpy as np

from passplan.solver.compile.extensions import by_reference
from passplan.solver.compile.jit import entry, kernel
from passplan.solver.model.tables import NONE, Record, Table, record
from passplan.solver.stopping import must_stop

LABEL = np.dtype(
    [
        ("profit", np.float64),
        *((name, np.int64) for name in ("free_at", "stretch_to", "candidate", "parent")),
    ],
    align=True,
)
SIZES = record("labels", "waiting", "leading", "open", "steps")
NEVER = 2**62


class Subproblem(NamedTuple):
    candidates: Table  # Candidates, by antenna and then by the earliest start of their hold.
    profits: Table  # Of each candidate, whatever its length.
    second_profit: float
    taken: Table  # The result: how often each candidate is used.
    labels: Table
    waiting: Table  # A heap of the labels that the sweep has yet to reach.
    leading: Table  # The labels that it has passed, and that no other is always ahead of.
    open: Table  # The candidates that could start now.
    sizes: Table
    stop_flag: Table


def new_subproblem(candidates: Table, second_profit: float, label_count: int, stop_flag: Table) -> Subproblem:
    return Subproblem(
        candidates,
        profits=np.empty(len(candidates)),
        second_profit=second_profit,
        taken=np.empty(len(candidates)),
        labels=np.empty(label_count, LABEL),
        waiting=np.empty(label_count, np.int64),
        leading=np.empty(label_count, np.int64),
        open=np.empty(len(candidates), np.int64),
        sizes=np.zeros(1, SIZES),
        stop_flag=stop_flag,
    )


@entry
def total_profit(tables: Subproblem, antenna_starts: Table) -> float:
    """Infinite if it was stopped, or ran out of labels."""
    sub = by_reference(tables)
    sub.sizes[0].steps = 0
    profit = 0.0
    for n in range(len(antenna_starts) - 1):
        if not _sweep(sub, antenna_starts[n], antenna_starts[n + 1]):
            return np.inf
        profit += _take_best(sub)
    return profit


@kernel
def _sweep(sub: Subproblem, candidate: int, end_candidate: int) -> bool:
    sizes, idle = sub.sizes[0], sub.labels[0]
    idle.profit, idle.free_at, idle.stretch_to, idle.parent = 0.0, -NEVER, -NEVER, NONE
    sizes.labels, sizes.waiting, sizes.leading, sizes.open, sub.leading[0] = 1, 0, 1, 0, 0
    while candidate < end_candidate or sizes.waiting:
        if must_stop(sub.stop_flag) or sizes.labels + sizes.leading + sizes.open > len(sub.labels):
            return False
        sizes.steps += 1
        opens_at = NEVER
        if candidate < end_candidate:
            opens_at = sub.candidates[candidate].earliest_start - sub.candidates[candidate].lead_s
        if sizes.waiting and sub.labels[sub.waiting[0]].free_at <= opens_at:
            _reach_label(sub, _pop_waiting(sub))
        else:
            _open_candidate(sub, candidate, opens_at)
            candidate += 1
    return True


@kernel
def _open_candidate(sub: Subproblem, candidate: int, now: int) -> None:
    sizes = sub.sizes[0]
    sub.taken[candidate] = 0
    if sub.profits[candidate] + sub.second_profit * sub.candidates[candidate].longest_s > 0:
        sub.open[sizes.open] = candidate
        sizes.open += 1
        for n in range(sizes.leading):
            _extend(sub, sub.leading[n], candidate, now)


@kernel
def _reach_label(sub: Subproblem, number: int) -> None:
    sizes, label = sub.sizes[0], sub.labels[number]
    now, final = label.free_at, _profit_at(sub, label, label.stretch_to)
    for n in range(sizes.leading):
        other = sub.labels[sub.leading[n]]
        if _profit_at(sub, other, now) >= label.profit and _profit_at(sub, other, NEVER) >= final:
            return
    kept = 0
    for n in range(sizes.leading):
        other = sub.labels[sub.leading[n]]
        if _profit_at(sub, other, now) > label.profit or _profit_at(sub, other, NEVER) > final:
            sub.leading[kept] = sub.leading[n]
            kept += 1
    sub.leading[kept], sizes.leading = number, kept + 1
    kept = 0
    for n in range(sizes.open):
        candidate = sub.open[n]
        if sub.candidates[candidate].latest_start - sub.candidates[candidate].lead_s >= now:
            _extend(sub, number, candidate, now)
            sub.open[kept] = candidate
            kept += 1
    sizes.open = kept


@kernel
def _profit_at(sub: Subproblem, label: Record, time: int) -> float:
    return label.profit + sub.second_profit * (min(time, label.stretch_to) - label.free_at)


@kernel
def _extend(sub: Subproblem, parent: int, number: int, now: int) -> None:
    """Add a contact whose hold starts now. Starting later only pays while the parent is still stretching."""
    sizes, candidate, before = sub.sizes[0], sub.candidates[number], sub.labels[parent]
    start = now + candidate.lead_s
    end = max(start + candidate.shortest_s, candidate.earliest_end)
    last_start = max(start, before.stretch_to + candidate.lead_s)
    label = sub.labels[sizes.labels]
    label.profit = _profit_at(sub, before, now) + sub.profits[number] + sub.second_profit * (end - start)
    label.free_at = end + candidate.trail_s
    label.stretch_to = min(candidate.latest_end, last_start + candidate.longest_s) + candidate.trail_s
    label.candidate, label.parent = number, parent
    _push_waiting(sub, sizes.labels)
    sizes.labels += 1
    sizes.steps += 1


@kernel
def _take_best(sub: Subproblem) -> float:
    profit, label = 0.0, sub.labels[0]
    for n in range(sub.sizes[0].leading):
        other = sub.labels[sub.leading[n]]
        if _profit_at(sub, other, NEVER) > profit:
            profit, label = _profit_at(sub, other, NEVER), other
    while label.parent != NONE:
        sub.taken[label.candidate] += 1
        label = sub.labels[label.parent]
    return profit


@kernel
def _push_waiting(sub: Subproblem, number: int) -> None:
    heap, labels, place = sub.waiting, sub.labels, sub.sizes[0].waiting
    sub.sizes[0].waiting += 1
    while place and labels[heap[(place - 1) >> 1]].free_at > labels[number].free_at:
        heap[place] = heap[(place - 1) >> 1]
        place = (place - 1) >> 1
    heap[place] = number


@kernel
def _pop_waiting(sub: Subproblem) -> int:
    heap, labels, sizes = sub.waiting, sub.labels, sub.sizes[0]
    sizes.waiting -= 1
    first, last, place = heap[0], heap[sizes.waiting], 0
    while 2 * place + 1 < sizes.waiting:
        child = 2 * place + 1
        child += labels[heap[child + 1]].free_at < labels[heap[child]].free_at
        if labels[heap[child]].free_at >= labels[last].free_at:
            break
        heap[place], place = heap[child], child
    heap[place] = last
    return first
