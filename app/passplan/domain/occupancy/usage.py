"""When one device is held, and where it has room. No query costs more than what it touches."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

Span = tuple[int, int]
Spare = tuple[int, int]  # The channels and kbit/s that others may use and still leave room for us.
NOTHING_SPARE = (0, 0)
_FEW_HOLDS = 16
_EXACT_TIMELINES = 16
_MOST_TIMELINES = 128


class Hold(NamedTuple):
    start: int
    end: int
    task: str  # For an outage, its reason.
    channels: int = 1
    kbps: int = 0


def merged(spans: Iterable[Span]) -> list[Span]:
    """The same time as disjoint spans, in order."""
    result: list[Span] = []
    for span in sorted(spans):
        if not result or result[-1][1] < span[0]:
            result.append(span)
        elif result[-1][1] < span[1]:
            result[-1] = (result[-1][0], span[1])
    return result


def _full_spans(holds: list[Hold], spare: Spare) -> list[Span]:
    """When the holds use more than `spare`."""
    if not holds:
        return []
    return merged(_spans_over(holds, spare) if spare[0] else [hold[:2] for hold in holds])


def _spans_over(holds: Iterable[Hold], spare: Spare) -> Iterator[Span]:
    steps = []
    for start, end, _, channels, kbps in holds:
        steps += [(start, channels, kbps), (end, -channels, -kbps)]
    since = used_channels = used_kbps = 0
    for time, channels, kbps in sorted(steps):
        if since < time and (used_channels > spare[0] or used_kbps > spare[1]):
            yield since, time
        since, used_channels, used_kbps = time, used_channels + channels, used_kbps + kbps


class _Timeline:
    """The gaps between full spans. Each points to the next longer one, so a search skips short gaps."""

    def __init__(self, full: list[Span]) -> None:
        self._starts = [-(2**62), *(end for _, end in full)]
        self._ends = [*(start for start, _ in full), 2**62]
        lengths = [end - start for start, end in zip(self._starts, self._ends, strict=True)]
        self._next_longer = [len(lengths)] * len(lengths)
        waiting: list[int] = []
        for index, length in enumerate(lengths):
            while waiting and lengths[waiting[-1]] < length:
                self._next_longer[waiting.pop()] = index
            waiting.append(index)

    def gaps(self, start: int, end: int, length_s: int) -> Iterator[Span]:
        starts, ends = self._starts, self._ends
        index = bisect_left(ends, start + length_s)
        stop = bisect_right(starts, end - length_s) if end - start >= length_s else 0
        while index < stop:
            if ends[index] - starts[index] < length_s:
                index = self._next_longer[index]
            else:
                yield max(starts[index], start), min(ends[index], end)
                index += 1


class Usage:
    """The holds on one antenna, recorder or satellite, or the outages of one owner."""

    def __init__(self, holds: Iterable[Hold] = ()) -> None:
        self.holds = list(holds)
        self.scanned = 0  # The holds that searches for gaps have looked at.
        # Holds of like length, sorted. One very long hold would otherwise lengthen every search.
        self._by_length: dict[int, tuple[list[int], list[Hold]]] = {}  # With their starts.
        self._indexed = 0
        self._timelines: dict[Spare, _Timeline] = {}
        self._scanned_since_change = 0

    def in_order(self) -> list[Hold]:
        """Sorting them again is quick."""
        if not self._indexed:
            self.holds.sort()
            return self.holds
        return sorted(self.holds)

    def touching(self, start: int, end: int) -> Iterator[Hold]:
        if self._indexed < len(self.holds):
            self._index_new_holds()
        for limit_s, (starts, holds) in self._by_length.items():
            for index in range(bisect_left(starts, start - limit_s), bisect_left(starts, end)):
                if holds[index].end > start:
                    yield holds[index]

    def is_held(self, start: int, end: int) -> bool:
        """Whether a hold starts before `end` and ends after `start`. It may miss one among nested holds."""
        if self._indexed < len(self.holds):
            self._index_new_holds()
        for starts, holds in self._by_length.values():
            if (before := bisect_left(starts, end)) and holds[before - 1].end > start:
                self.scanned += 1
                return True
        return False

    def gaps(self, start: int, end: int, length_s: int, spare: Spare = NOTHING_SPARE) -> Iterable[Span]:
        """The spans between `start` and `end`, in order, that have room for `length_s` or longer."""
        nearby = list(islice(self.touching(start, end), _FEW_HOLDS))
        self.scanned += len(nearby)
        if len(nearby) < _FEW_HOLDS:
            return _gaps_between(_full_spans(nearby, spare), start, end, length_s)
        return self._gaps_among_many(start, end, length_s, spare if spare[0] else NOTHING_SPARE)

    def _gaps_among_many(self, start: int, end: int, length_s: int, spare: Spare) -> Iterator[Span]:
        timelines, key = self._timelines, spare
        if key not in timelines and len(timelines) >= _EXACT_TIMELINES:
            # With many different rates, similar ones use one timeline. It may show too much room,
            # which the scan below corrects.
            key = key[0], _rounded_up(key[1])
        # A timeline covers every hold, so it is built only after nearby scans have cost as much as that.
        worth_it = self._scanned_since_change > len(self.holds) and len(timelines) < _MOST_TIMELINES
        if worth_it and key not in timelines:
            timelines[key] = _Timeline(_full_spans(self.holds, key))
        for span in timelines[key].gaps(start, end, length_s) if key in timelines else [(start, end)]:
            if key == spare and key in timelines:
                yield span
                continue
            nearby = list(self.touching(*span))
            self.scanned += len(nearby)
            self._scanned_since_change += len(nearby)
            yield from _gaps_between(_full_spans(nearby, spare), *span, length_s)

    def _index_new_holds(self) -> None:
        for hold in sorted(self.holds[self._indexed :]):
            limit_s = 1 << ((hold.end - hold.start).bit_length() | 1)
            starts, holds = self._by_length.get(limit_s) or self._by_length.setdefault(limit_s, ([], []))
            index = len(holds) if not self._indexed else bisect_right(holds, hold)
            starts.insert(index, hold.start)
            holds.insert(index, hold)
        self._indexed = len(self.holds)
        self._timelines.clear()
        self._scanned_since_change = 0


def _gaps_between(full: list[Span], start: int, end: int, length_s: int) -> list[Span]:
    gaps = []
    for full_start, full_end in [*full, (end, end)]:
        if min(full_start, end) - start >= length_s:
            gaps.append((start, min(full_start, end)))
        start = max(start, full_end)
    return gaps


def _rounded_up(number: int) -> int:
    """To four significant bits."""
    return number | ((1 << max(number.bit_length() - 4, 0)) - 1)
