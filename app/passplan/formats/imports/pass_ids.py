"""Ids for passes that have none, which stay the same when a pass moves by seconds.

An id holds the UTC hour in which the pass rises. The revolution number would do as well, but element sets
disagree about it, and an error of one would give every pass its neighbour's id.
"""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import lru_cache

from passplan.domain.plan.model import Task
from passplan.domain.times import format_time


class PassIds:
    """Ask for the passes of each satellite at each station in order of time."""

    def __init__(self, earlier: Iterable[Task] = (), taken: Iterable[str] = ()) -> None:
        """A pass that overlaps one of the `earlier` tasks inherits its id, even across the hour."""
        self._taken = set(taken)
        self._uses: Counter[str] = Counter()
        self._earlier: dict[str, list[tuple[int, int, str]]] = defaultdict(list)
        for task in earlier:
            window, prefix = task.downlink or task.ttc, _prefix(task.satellite, task.station or "")
            if window and task.id.startswith(prefix) and task.id not in self._taken:
                self._earlier[prefix].append((window.end, window.start, task.id))
        for passes in self._earlier.values():
            passes.sort()
        self._reserved = {name for passes in self._earlier.values() for _, _, name in passes}

    def name(self, satellite: str, station: str, start_s: float, end_s: float) -> str:
        prefix = _prefix(satellite, station)
        name = self._inherited(prefix, start_s, end_s) or self._fresh(prefix + _hour(int(start_s // 3600)))
        self._taken.add(name)
        return name

    def _inherited(self, prefix: str, start_s: float, end_s: float) -> str | None:
        if not (passes := self._earlier.get(prefix)):
            return None
        at = bisect_right(passes, start_s, key=lambda earlier: earlier[0])
        free = (name for _, start, name in passes[at : at + 2] if start < end_s and name not in self._taken)
        return next(free, None)

    def _fresh(self, hour: str) -> str:
        while True:
            self._uses[hour] += 1
            name = hour if self._uses[hour] == 1 else f"{hour}.{self._uses[hour]}"
            if name not in self._taken and name not in self._reserved:
                return name


@lru_cache(maxsize=1024)
def _hour(hours: int) -> str:
    return format_time(hours * 3600)[:13]


def _prefix(satellite: str, station: str) -> str:
    return f"{satellite}@{station}/"
