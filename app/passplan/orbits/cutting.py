"""Passes, cut by other passes or at fixed times. Every list goes by station, then time."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence

from passplan.orbits.passes import Pass


def within(whole: Pass, allowed: Sequence[Pass]) -> Iterator[Pass]:
    for other in _touching(whole, allowed):
        start, end = max(whole.start, other.start), min(whole.end, other.end)
        if start < end:
            yield Pass(whole.site, start, end)


def without(whole: Pass, holes: Sequence[Pass]) -> Iterator[Pass]:
    """Each hole's first and last second are lost too."""
    start = whole.start
    for hole in _touching(whole, holes):
        if start < hole.start - 1:
            yield Pass(whole.site, start, hole.start - 1)
        start = hole.end + 1
    if start < whole.end:
        yield Pass(whole.site, start, whole.end)


def in_pieces(whole: Pass, most_s: int) -> Iterator[Pass]:
    """The cuts are at multiples of `most_s`, so they are the same whatever range is predicted."""
    for at in range(whole.start - whole.start % most_s, whole.end, most_s):
        yield Pass(whole.site, max(whole.start, at), min(whole.end, at + most_s))


def _touching(whole: Pass, others: Sequence[Pass]) -> Iterator[Pass]:
    for index in range(max(0, bisect_left(others, (whole.site, whole.start)) - 1), len(others)):
        other = others[index]
        if (other.site, other.start) > (whole.site, whole.end):
            return
        if other.site == whole.site and other.end >= whole.start:
            yield other
