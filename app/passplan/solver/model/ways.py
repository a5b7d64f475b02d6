"""The ways in which a task could run, and how their times are narrowed."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from operator import itemgetter
from typing import NamedTuple

Ranked = tuple[tuple[int, int], ...]  # (device, rank), best first
Claims = tuple[tuple[int, int, int], ...]  # (resource, lead_s, trail_s)
Spans = list[tuple[int, int]]


class Timing(NamedTuple):
    """The starts, ends and lengths that a contact may have."""

    earliest_start: int
    latest_start: int
    earliest_end: int
    latest_end: int
    shortest_s: int
    longest_s: int

    def lasting(self, shortest_s: int, longest_s: int) -> "Timing | None":
        lengths = self._replace(
            shortest_s=max(self.shortest_s, shortest_s), longest_s=min(self.longest_s, longest_s)
        )
        return lengths.narrowed()

    def narrowed(
        self,
        *,
        start_from: int = -(2**62),
        start_by: int = 2**62,
        end_from: int = -(2**62),
        end_by: int = 2**62,
    ) -> "Timing | None":
        """Within these times too, with both ends of each range reachable; None if no contact is left."""
        first_start, last_start = max(self.earliest_start, start_from), min(self.latest_start, start_by)
        first_end, last_end = max(self.earliest_end, end_from), min(self.latest_end, end_by)
        shortest = max(self.shortest_s, first_end - last_start)
        longest = min(self.longest_s, last_end - first_start)
        if first_start > last_start or first_end > last_end or shortest > longest:
            return None
        return Timing(
            max(first_start, first_end - longest),
            min(last_start, last_end - shortest),
            max(first_end, first_start + shortest),
            min(last_end, last_start + longest),
            shortest,
            longest,
        )


class Way(NamedTuple):
    """One candidate for each of `antennas`. `recorders` is empty if none is needed."""

    option: int
    timing: Timing
    antennas: Ranked
    recorders: Ranked
    data_lead_s: int
    data_tail_s: int
    side_claims: Claims  # What it holds alone, apart from its antenna.
    keeps: int = 0
    entries: tuple[int, ...] = ()  # The accounts that it counts in.
    partners: tuple[int, ...] = ()  # The rest of its array, which are among its side claims.


def clear_of(blocked: Spans, timing: Timing, before_s: int, after_s: int) -> Iterator[Timing]:
    """The pieces of a timing that lie between these spans, with so much time before and after."""
    n = bisect_right(blocked, timing.earliest_start - before_s, key=itemgetter(1))
    free_from = timing.earliest_start
    while n < len(blocked) and blocked[n][0] - after_s < timing.latest_end:
        if piece := timing.narrowed(start_from=free_from, end_by=blocked[n][0] - after_s):
            yield piece
        free_from = blocked[n][1] + before_s
        n += 1
    if free_from == timing.earliest_start:
        yield timing
    elif piece := timing.narrowed(start_from=free_from):
        yield piece


def joined(spans: Iterable[tuple[int, int]]) -> Spans:
    """Disjoint and in order. The verifier has its own, since the two must share no logic."""
    result: Spans = []
    for start, end in sorted(spans):
        if result and start <= result[-1][1]:
            result[-1] = (result[-1][0], max(result[-1][1], end))
        else:
            result.append((start, end))
    return result
