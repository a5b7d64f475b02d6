"""The part of a large plan that is solved again for a small change."""

from bisect import bisect_left
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Mapping, Set
from heapq import nsmallest

from passplan.domain.goals.scope import Scope
from passplan.domain.occupancy.rulebook import Rulebook
from passplan.domain.occupancy.usage import Hold, Span, Usage, merged
from passplan.domain.plan.model import Plan, Task
from passplan.domain.replan import Neighbourhood, Parts
from passplan.network.edits import Edit
from passplan.network.impact import Impact
from passplan.network.state import State

NEIGHBOURS = 120  # Rivals, where only holds tie tasks together.
KIN = 40  # Other passes of each satellite that may have to make up for a contact.
MAKING_WAY = 20  # Tentative bookings in the way of those.

# A task with many options or parts costs as much as that many passes, and an outage must not wait for them.
_FEW_WAYS = 8
MOST_FLEXIBLE_WAYS = 600

Place = tuple[str, str]  # A station, or an exclusive satellite.
Spans = Mapping[str, tuple[int, int]]


def neighbourhood_of(
    state: State,
    edit: Edit,
    impact: Impact,
    plan: Plan,
    booked: Parts,
    tentative: Set[str],
    is_pressing: bool,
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
    free |= impact.unblocked
    if accounted := _with_accounts(plan):
        at_risk = rivalry.of(*touched) & booked.keys()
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
        free |= at_risk.union(rivalry.of(*at_risk), kin)
        in_the_way = (rival for name in kin for rival in sorted(rivalry.of(name)) if rival in tentative)
        most = len(free) + MAKING_WAY
        while len(free) < most and (rival := next(in_the_way, None)):
            free.add(rival)
    else:
        free = _with_nearest_rivals(rivalry, free, booked)

    if is_pressing:
        outranking = [
            name for name in touched if book.tasks[name].priority != "normal" or book.tasks[name].pin
        ]
        free = _with_few_flexible(book, free, needed=touched | (rivalry.of(*outranking) & booked.keys()))

    standing = {name: parts for name, parts in booked.items() if name not in free}
    border = rivalry.of(*free) & standing.keys()
    if plan.rules.objective == "data":
        drained = {book.tasks[name].satellite for name in free}
        border.update(name for name in standing if book.tasks[name].satellite in drained)
    return Neighbourhood(free, standing, border)


def flexible_ways(task: Task) -> int:
    """0 for a task with few."""
    ways = len(task.alternatives) * (task.max_parts or 1)
    return ways if ways >= _FEW_WAYS else 0


def _with_few_flexible(book: Rulebook, free: set[str], needed: Set[str]) -> set[str]:
    kept, ways = set(), 0
    for name in sorted(free, key=lambda name: (name not in needed, name)):
        own = flexible_ways(book.tasks[name])
        if name in needed or not own or ways + own <= MOST_FLEXIBLE_WAYS:
            kept.add(name)
            ways += own
    return kept


def _with_accounts(plan: Plan) -> set[str]:
    """The satellites whose contacts count together, however far apart they are."""
    names = {each.id for each in plan.satellites if each.storage and plan.rules.objective == "data"}
    scope = Scope(plan.model_copy(update={"tasks": [], "history": None}))
    return names.union(*(member for goal in plan.goals for member in scope.members(goal).values()))


def _kin(book: Rulebook, spans: Spans, times: Mapping[str, list[int]]) -> list[str]:
    """The tasks of each satellite that are nearest to its times, the nearest first."""
    own, in_order = defaultdict(list), {name: sorted(of_satellite) for name, of_satellite in times.items()}
    for name, task in book.tasks.items():
        if task.satellite in times:
            start, near = spans[name][0], in_order[task.satellite]
            after = bisect_left(near, start)
            distance_s = min(abs(start - time) for time in near[max(0, after - 1) : after + 1])
            own[task.satellite].append((distance_s, name))
    return [name for _, name in sorted(each for tasks in own.values() for each in nsmallest(KIN, tasks))]


def _with_nearest_rivals(rivalry: "_Rivalry", touched: set[str], booked: Parts) -> set[str]:
    free = set(touched)
    most, queue = len(free) + NEIGHBOURS, deque(sorted(free))
    while queue and len(free) < most:
        joining = sorted(rivalry.of(queue.popleft()) - free)[: most - len(free)]
        free.update(joining)
        queue.extend(joining)
    # A free task that moves may leave room for one that has none.
    return free | (rivalry.of(*free) - booked.keys())


class _Rivalry:
    """Which tasks could want the same place at the same time. It errs towards too many."""

    def __init__(self, book: Rulebook, spans: Spans) -> None:
        self._book, self._spans = book, spans
        self._switch_s = max([0, *book.antenna_switch_s.values(), *book.recorder_switch_s.values()])
        self._places: defaultdict[Place, Usage] = defaultdict(Usage)
        self._reaches = {name: list(self._reach(task)) for name, task in book.tasks.items()}
        for name, reaches in self._reaches.items():
            for place, start, end in reaches:
                self._places[place].holds.append(Hold(start, end, name))

    def of(self, *names: str) -> set[str]:
        """The rivals of any of them. Their times are merged first, so that a crowd is looked at once."""
        spans: defaultdict[Place, list[Span]] = defaultdict(list)
        for name in names:
            for place, start, end in self._reaches[name]:
                spans[place].append((start, end))
        return {
            other for place, own in spans.items() for span in merged(own) for other in self.at(place, *span)
        }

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
