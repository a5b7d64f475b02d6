"""The most profitable use of each antenna by itself, if a task may run any number of times.

A sweep through time grows labels. A label is a run of contacts that frees the antenna at `free_at`, and
whose seconds could be stretched until `stretch_to`. It is exact, with no grid of times.
"""

from typing import NamedTuple

import numpy as np

from passplan.solver.compile.extensions import by_reference
from passplan.solver.compile.jit import entry, kernel
from passplan.solver.model.problem import NONE, Record, Table, record

LABEL = np.dtype(
    [
        ("profit", np.float64),
        *((name, np.int64) for name in ("free_at", "stretch_to", "offer", "parent")),
    ],
    align=True,
)
SIZES = record("labels", "waiting", "leading", "open", "steps")
NEVER = 2**62


class Market(NamedTuple):
    offers: Table  # Candidates, by antenna and then by the earliest start of their hold.
    profits: Table  # Of each offer, whatever its length.
    second_profit: float
    taken: Table  # The result: how often each offer is used.
    labels: Table
    waiting: Table  # A heap of the labels that the sweep has yet to reach.
    leading: Table  # The labels that it has passed, and that no other is always ahead of.
    open: Table  # The offers that could start now.
    sizes: Table
    stop_flag: Table


def new_market(offers: Table, second_profit: float, label_count: int, stop_flag: Table) -> Market:
    return Market(
        offers,
        profits=np.empty(len(offers)),
        second_profit=second_profit,
        taken=np.empty(len(offers)),
        labels=np.empty(label_count, LABEL),
        waiting=np.empty(label_count, np.int64),
        leading=np.empty(label_count, np.int64),
        open=np.empty(len(offers), np.int64),
        sizes=np.zeros(1, SIZES),
        stop_flag=stop_flag,
    )


@entry
def total_profit(tables: Market, antenna_starts: Table) -> float:
    """Infinite if it was stopped, or ran out of labels."""
    market = by_reference(tables)
    market.sizes[0].steps = 0
    profit = 0.0
    for n in range(len(antenna_starts) - 1):
        if not _sweep(market, antenna_starts[n], antenna_starts[n + 1]):
            return np.inf
        profit += _take_best(market)
    return profit


@kernel
def _sweep(market: Market, offer: int, end_offer: int) -> bool:
    sizes, idle = market.sizes[0], market.labels[0]
    idle.profit, idle.free_at, idle.stretch_to, idle.parent = 0.0, -NEVER, -NEVER, NONE
    sizes.labels, sizes.waiting, sizes.leading, sizes.open, market.leading[0] = 1, 0, 1, 0, 0
    while offer < end_offer or sizes.waiting:
        if market.stop_flag[0] or sizes.labels + sizes.leading + sizes.open > len(market.labels):
            return False
        sizes.steps += 1
        opens_at = NEVER
        if offer < end_offer:
            opens_at = market.offers[offer].earliest_start - market.offers[offer].lead_s
        if sizes.waiting and market.labels[market.waiting[0]].free_at <= opens_at:
            _reach_label(market, _pop_waiting(market))
        else:
            _open_offer(market, offer, opens_at)
            offer += 1
    return True


@kernel
def _open_offer(market: Market, offer: int, now: int) -> None:
    sizes = market.sizes[0]
    market.taken[offer] = 0
    if market.profits[offer] + market.second_profit * market.offers[offer].longest_s > 0:
        market.open[sizes.open] = offer
        sizes.open += 1
        for n in range(sizes.leading):
            _extend(market, market.leading[n], offer, now)


@kernel
def _reach_label(market: Market, number: int) -> None:
    sizes, label = market.sizes[0], market.labels[number]
    now, final = label.free_at, _profit_at(market, label, label.stretch_to)
    for n in range(sizes.leading):
        other = market.labels[market.leading[n]]
        if _profit_at(market, other, now) >= label.profit and _profit_at(market, other, NEVER) >= final:
            return
    kept = 0
    for n in range(sizes.leading):
        other = market.labels[market.leading[n]]
        if _profit_at(market, other, now) > label.profit or _profit_at(market, other, NEVER) > final:
            market.leading[kept] = market.leading[n]
            kept += 1
    market.leading[kept], sizes.leading = number, kept + 1
    kept = 0
    for n in range(sizes.open):
        offer = market.open[n]
        if market.offers[offer].latest_start - market.offers[offer].lead_s >= now:
            _extend(market, number, offer, now)
            market.open[kept] = offer
            kept += 1
    sizes.open = kept


@kernel
def _profit_at(market: Market, label: Record, time: int) -> float:
    return label.profit + market.second_profit * (min(time, label.stretch_to) - label.free_at)


@kernel
def _extend(market: Market, parent: int, number: int, now: int) -> None:
    """Add a contact whose hold starts now. Starting later only pays while the parent is still stretching."""
    sizes, offer, before = market.sizes[0], market.offers[number], market.labels[parent]
    start = now + offer.lead_s
    end = max(start + offer.shortest_s, offer.earliest_end)
    last_start = max(start, before.stretch_to + offer.lead_s)
    label = market.labels[sizes.labels]
    label.profit = (
        _profit_at(market, before, now) + market.profits[number] + market.second_profit * (end - start)
    )
    label.free_at = end + offer.trail_s
    label.stretch_to = min(offer.latest_end, last_start + offer.longest_s) + offer.trail_s
    label.offer, label.parent = number, parent
    _push_waiting(market, sizes.labels)
    sizes.labels += 1
    sizes.steps += 1


@kernel
def _take_best(market: Market) -> float:
    profit, label = 0.0, market.labels[0]
    for n in range(market.sizes[0].leading):
        other = market.labels[market.leading[n]]
        if _profit_at(market, other, NEVER) > profit:
            profit, label = _profit_at(market, other, NEVER), other
    while label.parent != NONE:
        market.taken[label.offer] += 1
        label = market.labels[label.parent]
    return profit


@kernel
def _push_waiting(market: Market, number: int) -> None:
    heap, labels, place = market.waiting, market.labels, market.sizes[0].waiting
    market.sizes[0].waiting += 1
    while place and labels[heap[(place - 1) >> 1]].free_at > labels[number].free_at:
        heap[place] = heap[(place - 1) >> 1]
        place = (place - 1) >> 1
    heap[place] = number


@kernel
def _pop_waiting(market: Market) -> int:
    heap, labels, sizes = market.waiting, market.labels, market.sizes[0]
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
