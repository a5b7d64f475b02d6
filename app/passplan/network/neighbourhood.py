"""The part of a large plan that is solved again for a small change."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from passplan.domain.occupancy.rulebook import Rulebook
from passplan.domain.occupancy.usage import Hold, Usage
from passplan.domain.plan.model import Task
from passplan.domain.replan import Parts

NEIGHBOURS = 120

Place = tuple[str, str]  # A station, or an exclusive satellite.


class Neighbourhood(NamedTuple):
    free: set[str]
    border: set[str]  # Contacts that could be in their way. They stand still.


def longest_switch_s(book: Rulebook) -> int:
    return max([0, *book.antenna_switch_s.values(), *book.recorder_switch_s.values()])


def neighbourhood_of(
    book: Rulebook,
    spans: Mapping[str, tuple[int, int]],
    booked: Parts,
    touched: set[str],
    freed: list[tuple[str, int, int]],
) -> Neighbourhood:
    """The touched tasks, those that could use what was freed, and the nearest that compete with them."""
    rivalry = _Rivalry(book, spans)
    free = touched.union(*(rivalry.at(("station", station), start, end) for station, start, end in freed))
    most, queue, around = len(free) + NEIGHBOURS, deque(sorted(free)), set()
    while queue:
        for name in sorted(rivalry.of(queue.popleft()) - free):
            if len(free) < most:
                free.add(name)
                queue.append(name)
            else:
                around.add(name)
    waiting = around - booked.keys()  # A free task that moves may leave room for them.
    around.update(*map(rivalry.of, waiting))
    return Neighbourhood(free | waiting, (around - free) & booked.keys())


class _Rivalry:
    """Which tasks could want the same place at the same time. It errs towards too many."""

    def __init__(self, book: Rulebook, spans: Mapping[str, tuple[int, int]]) -> None:
        self._book, self._spans, self._switch_s = book, spans, longest_switch_s(book)
        self._places: defaultdict[Place, Usage] = defaultdict(Usage)
        for task in book.tasks.values():
            for place, start, end in self._reach(task):
                self._places[place].holds.append(Hold(start, end, task.id))

    def of(self, name: str) -> set[str]:
        return {other for reach in self._reach(self._book.tasks[name]) for other in self.at(*reach)}

    def at(self, place: Place, start: int, end: int) -> Iterable[str]:
        return (hold.task for hold in self._places[place].touching(start, end + self._switch_s))

    def _reach(self, task: Task) -> Iterator[tuple[Place, int, int]]:
        if task.options:
            options = [(terms.option.station, terms.start, terms.end) for terms in self._book.all_terms(task)]
        else:
            options = [(str(task.station), *self._spans[task.id])]
        for station, start, end in options:
            start, end = start - task.setup_s, end + task.teardown_s + self._switch_s + 1
            yield ("station", station), start, end
            if self._book.satellites[task.satellite].exclusive:
                yield ("satellite", task.satellite), start, end
