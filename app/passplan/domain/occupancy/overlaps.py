"""Finds the holds on one resource that overlap."""

from collections.abc import Iterator
from heapq import heappop, heappush

from passplan.domain.occupancy.usage import Hold, Usage

Overlap = tuple[Hold, list[tuple[int, Hold]]]  # A hold, and a heap of those still open when it starts.


def overlaps(usage: Usage) -> Iterator[tuple[Overlap, int, int]]:
    """Each hold that starts while others are open, with the channels and kbit/s that they use together."""
    still_open: list[tuple[int, Hold]] = []
    channels = kbps = 0
    for hold in _not_alone(usage.in_order()):
        while still_open and still_open[0][0] <= hold.start:
            closed = heappop(still_open)[1]
            channels, kbps = channels - closed.channels, kbps - closed.kbps
        channels, kbps = channels + hold.channels, kbps + hold.kbps
        if still_open:
            yield (hold, still_open), channels, kbps
        heappush(still_open, (hold.end, hold))


def _not_alone(holds: list[Hold]) -> Iterator[Hold]:
    """Most holds overlap no other, and passing over them is much quicker than the full sweep."""
    reach = -(2**62)
    for hold, next_start in zip(holds, [hold.start for hold in holds[1:]] + [2**62], strict=False):
        if hold.start < reach or next_start < hold.end:
            reach = max(reach, hold.end)
            yield hold
