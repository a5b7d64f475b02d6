"""How each satellite's storage fares: amounts, the time to ground, and when it is full."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from passplan.domain.plan.storage import Storage, kbit
from passplan.domain.schedule.model import FullSpell, OnBoard, StorageResult
from passplan.domain.storage.flows import Flow

_ROUNDING_KBIT = 1e-3


class _Point(NamedTuple):
    """Between two of these, everything changes at a steady rate."""

    time: float
    stored: float  # All that has come on board so far, and was not lost.
    sent: float
    lost: float


def storage_result(satellite: str, storage: Storage, flows: Sequence[Flow], first_time: int) -> StorageResult:
    """What is on board at first counts as acquired at `first_time`, unless the storage says when."""
    initial, capacity = kbit(storage.initial_gbit), kbit(storage.capacity_gbit)
    first_time = (
        min([first_time, *(flow.start for flow in flows[:1])])
        if storage.initial_at is None
        else storage.initial_at
    )
    points = list(_points(flows, _Point(first_time, initial, 0, 0), capacity))
    latencies = list(_latencies(points))
    sent, lost = sum(flow.sent for flow in flows), sum(flow.lost for flow in flows)
    acquired = sum(flow.filling_kbps * (flow.end - flow.start) for flow in flows)
    return StorageResult(
        satellite=satellite,
        capacity_gbit=capacity / 1e6,
        initial_gbit=initial / 1e6,
        acquired_gbit=acquired / 1e6,
        brought_down_gbit=sent / 1e6,
        lost_gbit=lost / 1e6,
        left_gbit=(initial + acquired - sent - lost) / 1e6,
        mean_latency_s=round(sum(size * (first + last) / 2 for size, first, last in latencies) / sent)
        if sent
        else None,
        worst_latency_s=round(max(max(first, last) for _, first, last in latencies)) if sent else None,
        full=_full_spells(points, capacity),
        on_board=[
            OnBoard(at=round(point.time), gbit=round((point.stored - point.sent) / 1e6, 6))
            for point in points
        ],
    )


def volumes(flows: Iterable[Flow]) -> Counter[tuple[str, int]]:
    """In kbit, by task and start. Of downlinks that overlap, the fastest counts, and then the earliest."""
    sent = Counter[tuple[str, int]]()
    for flow in flows:
        if flow.downlink:
            sent[flow.downlink.contact] += flow.sent
    return sent


def _points(flows: Sequence[Flow], point: _Point, capacity: int) -> Iterator[_Point]:
    yield point
    for flow in flows:
        if point.time < flow.start:
            yield (point := point._replace(time=flow.start))
        draining_kbps = flow.downlink.kbps if flow.downlink else 0
        if net_kbps := flow.filling_kbps - draining_kbps:
            steady_s = ((capacity if net_kbps > 0 else 0) - flow.before) / net_kbps  # Until full or empty.
            if 0 < steady_s < flow.end - flow.start:
                stored, sent = (
                    point.stored + flow.filling_kbps * steady_s,
                    point.sent + draining_kbps * steady_s,
                )
                yield _Point(flow.start + steady_s, stored, sent, point.lost)
        sent = point.sent + flow.sent
        yield (point := _Point(flow.end, sent + flow.after, sent, point.lost + flow.lost))


def _latencies(points: Sequence[_Point]) -> Iterator[tuple[float, float, float]]:
    """Each batch that came down: its size, and how long its first and its last bit were on board."""
    arrivals = [(0.0, points[0].time), *((point.stored, point.time) for point in points)]
    departures = [(point.sent, point.time) for point in points]
    amounts = sorted({amount for amount, _ in arrivals + departures if amount <= points[-1].sent})
    for low, high in pairwise(amounts):
        if high - low > _ROUNDING_KBIT:
            (came, all_came), (went, all_went) = (
                _times(curve, low, high) for curve in (arrivals, departures)
            )
            yield high - low, went - came, all_went - all_came


def _times(curve: Sequence[tuple[float, float]], low: float, high: float) -> tuple[float, float]:
    """When a rising curve passes two amounts that lie on one of its straight pieces."""
    piece = bisect_left(curve, ((low + high) / 2,))
    (first, start), (last, end) = curve[piece - 1], curve[piece]
    pace = (end - start) / (last - first)
    return start + (low - first) * pace, start + (high - first) * pace


def _full_spells(points: Sequence[_Point], capacity: int) -> list[FullSpell]:
    spells = []
    for is_full, run in groupby(points, lambda point: point.stored - point.sent > capacity - 0.5):
        first, *rest = run
        if is_full and rest:
            start, end, lost = math.floor(first.time), math.ceil(rest[-1].time), rest[-1].lost - first.lost
            spells.append(FullSpell(start=start, end=end, lost_gbit=lost / 1e6))
    return spells
