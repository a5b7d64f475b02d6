"""Ids for passes that have none, which stay the same when a pass moves.

An id holds the UTC hour in which the pass rises. The revolution number would do as well, but element sets
disagree about it, and an error of one would give every pass its neighbour's id.
"""

import re
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache

from passplan.domain.plan.model import Task
from passplan.domain.times import format_time

MOST_SLIP_S = 1200  # Between a pass's old and new window. It is far less than any orbit takes.
_NEAREST = 4
_HOUR = re.compile(r"\d{4}-\d\d-\d\dT\d\d(\.\d+)?")


def is_named_as_a_pass(task: Task) -> bool:
    prefix = _prefix(task.satellite, task.station or "")
    return task.id.startswith(prefix) and bool(_HOUR.fullmatch(task.id, len(prefix)))


class PassIds:
    def __init__(self, earlier: Iterable[Task] = (), taken: Iterable[str] = ()) -> None:
        """A pass at about the time of one of the `earlier` tasks inherits its id, even across the hour."""
        self._taken = set(taken)
        self._earlier: dict[str, list[tuple[int, int, str]]] = defaultdict(list)
        for task in earlier:
            if is_named_as_a_pass(task) and task.id not in self._taken:
                self._earlier[_prefix(task.satellite, task.station or "")].append((*task.span, task.id))
            self._taken.add(task.id)
        self._uses: Counter[str] = Counter()

    def name(
        self,
        satellite: str,
        station: str,
        spans: Sequence[tuple[float, float]],
        most_slip_s: int = MOST_SLIP_S,
    ) -> list[str]:
        """The ids of all passes of one satellite at one station, which are given in order of time."""
        prefix = _prefix(satellite, station)
        inherited = _inherited(sorted(self._earlier.get(prefix, [])), spans, most_slip_s)
        return [
            inherited.get(number) or self._fresh(prefix + _hour(int(start_s // 3600)))
            for number, (start_s, _) in enumerate(spans)
        ]

    def _fresh(self, hour: str) -> str:
        while True:
            self._uses[hour] += 1
            name = hour if self._uses[hour] == 1 else f"{hour}.{self._uses[hour]}"
            if name not in self._taken:
                return name


def _inherited(
    earlier: list[tuple[int, int, str]], spans: Sequence[tuple[float, float]], most_slip_s: int
) -> dict[int, str]:
    """The pairs that overlap most are matched first."""
    pairs = []
    for number, (start_s, end_s) in enumerate(spans if earlier else ()):
        at = bisect_left(earlier, (start_s,))
        for old_start, old_end, name in earlier[max(0, at - _NEAREST) : at + _NEAREST]:
            if (gap_s := max(start_s, old_start) - min(end_s, old_end)) <= most_slip_s:
                pairs.append((gap_s, number, name))
    names: dict[int, str] = {}
    given = set()
    for _, number, name in sorted(pairs):
        if number not in names and name not in given:
            names[number] = name
            given.add(name)
    return names


@lru_cache(maxsize=1024)
def _hour(hours: int) -> str:
    return format_time(hours * 3600)[:13]


def _prefix(satellite: str, station: str) -> str:
    return f"{satellite}@{station}/"
