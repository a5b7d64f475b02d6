"""The part of a large plan that is solved again for a small change."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Mapping, Set
from heapq import nsmallest

from passplan.domain.goals.scope import Scope
from passplan.domain.occupancy.rulebook import Rulebook
from passplan.domain.occupancy.usage import Hold, Usage
from passplan.domain.plan.model import Plan, Task
from passplan.domain.replan import Neighbourhood, Parts
from passplan.network.edits import Edit
from passplan.network.impact import Impact
from passplan.network.state import State

NEIGHBOURS = 120  # Rivals, where only holds tie tasks together.
KIN = 40  # Other passes of each satellite that may have to make up for a contact.
MAKING_WAY = 20  # Tentative bookings in the way of those.

Place = tuple[str, str]  # A station, or an exclusive satellite.
Spans = Mapping[str, tuple[int, int]]


def neighbourhood_of(
    state: State, edit: Edit, impact: Impact, plan: Plan, booked: Parts, tentative: Set[str]
) -> Neighbourhood:
    """The touched tasks, those that could use what was freed, and the nearest that depend on them."""
    book = Rulebook(plan)
    spans = {
        name: task.span if name in impact.edited else state.entries[name].span
        for name, task in book.tasks.items()
    }
    rivalry = _Rivalry(book, spans)
    touched = (impact.edited | impact.in_outage.keys() | edit.failed.keys()) & book.tasks.keys()
    free = touched.union(*(rivalry.at(("station", name), start, end) for name, start, end in impact.freed))
    if accounted := _with_accounts(plan):
        at_risk = {rival for name in touched for rival in rivalry.of(name) if rival in booked}
        times: defaultdict[str, list[int]] = defaultdict(list)  # When each satellite may gain or lose.
        for name in touched | at_risk:
            times[book.tasks[name].satellite].append(
                booked[name][0].start if name in booked else spans[name][0]
            )
        for name in impact.dropped | edit.failed.keys():
            times[state.entries[name].task.satellite] += [part.start for part in state.entries[name].bookings]
        for name in impact.restocked if plan.rules.objective == "data" else ():
            times[name].append(state.now)
        kin = _kin(book, spans, {name: own for name, own in times.items() if own and name in accounted})
        free |= at_risk.union(*map(rivalry.of, at_risk), kin)
        in_the_way = (rival for name in kin for rival in sorted(rivalry.of(name)) if rival in tentative)
        free.update([name for name in dict.fromkeys(in_the_way) if name not in free][:MAKING_WAY])
    else:
        free = _with_nearest_rivals(rivalry, free, booked)

    standing = {name: parts for name, parts in booked.items() if name not in free}
    border = {rival for name in free for rival in rivalry.of(name) if rival in standing}
    if plan.rules.objective == "data":
        drained = {book.tasks[name].satellite for name in free}
        border.update(name for name in standing if book.tasks[name].satellite in drained)
    return Neighbourhood(free, standing, border)


def _with_accounts(plan: Plan) -> set[str]:
    """The satellites whose contacts count together, however far apart they are."""
    names = {each.id for each in plan.satellites if each.storage and plan.rules.objective == "data"}
    scope = Scope(plan.model_copy(update={"tasks": [], "history": None}))
    return names.union(*(member for goal in plan.goals for member in scope.members(goal).values()))


def _kin(book: Rulebook, spans: Spans, times: Mapping[str, list[int]]) -> list[str]:
    """The tasks of each satellite that are nearest to its times, the nearest first."""
    own = defaultdict(list)
    for name, task in book.tasks.items():
        if task.satellite in times:
            distance_s = min(abs(spans[name][0] - time) for time in times[task.satellite])
            own[task.satellite].append((distance_s, name))
    return [name for _, name in sorted(each for tasks in own.values() for each in nsmallest(KIN, tasks))]


def _with_nearest_rivals(rivalry: "_Rivalry", touched: set[str], booked: Parts) -> set[str]:
    free, waiting = set(touched), set()
    most, queue = len(free) + NEIGHBOURS, deque(sorted(free))
    while queue:
        for name in sorted(rivalry.of(queue.popleft()) - free):
            if len(free) < most:
                free.add(name)
                queue.append(name)
            elif name not in booked:  # A free task that moves may leave room for it.
                waiting.add(name)
    return free | waiting


class _Rivalry:
    """Which tasks could want the same place at the same time. It errs towards too many."""

    def __init__(self, book: Rulebook, spans: Spans) -> None:
        self._book, self._spans = book, spans
        self._switch_s = max([0, *book.antenna_switch_s.values(), *book.recorder_switch_s.values()])
        self._places: defaultdict[Place, Usage] = defaultdict(Usage)
        for task in book.tasks.values():
            for place, start, end in self._reach(task):
                self._places[place].holds.append(Hold(start, end, task.id))

    def of(self, name: str) -> set[str]:
        return {other for reach in self._reach(self._book.tasks[name]) for other in self.at(*reach)}

    def at(self, place: Place, start: int, end: int) -> Iterable[str]:
        return (hold.task for hold in self._places[place].touching(start, end + self._switch_s))

    def _reach(self, task: Task) -> Iterator[tuple[Place, int, int]]:
        book = self._book
        if task.options or task.array:
            options = [
                (station, terms.start, terms.end)
                for terms in book.all_terms(task)
                for station in {
                    terms.option.station,
                    *(book.antenna_station[a] for a in terms.option.array or ()),
                }
            ]
        else:
            options = [(str(task.station), *self._spans[task.id])]
        for station, start, end in options:
            start, end = start - task.setup_s, end + task.teardown_s + self._switch_s + 1
            yield ("station", station), start, end
            if book.satellites[task.satellite].exclusive:
                yield ("satellite", task.satellite), start, end
