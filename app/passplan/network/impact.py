"""What an edit touches."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from passplan.domain.occupancy.outages import Owner, busy_range
from passplan.domain.occupancy.usage import Hold, Usage
from passplan.domain.plan.goals import Goal
from passplan.domain.plan.model import Plan, Satellite, Station
from passplan.domain.plan.outages import Outage
from passplan.domain.replan import Parts, all_bookings
from passplan.network.outages import OwnedOutage, antenna_stations, busy_times, outages_of, without_outages
from passplan.network.state import IN_PLAN, State


class Hit(NamedTuple):
    """An outage that meets a contact."""

    owner: Owner
    reason: str

    @property
    def words(self) -> str:
        return f"{self.owner.id} is out" + (f" ({self.reason[:200]})" if self.reason else "")


class Impact(NamedTuple):
    edited: set[str]  # The tasks that are new, or differ.
    dropped: set[str]  # Those that have left the plan.
    added_outages: set[OwnedOutage]
    removed_outages: set[OwnedOutage]
    in_outage: dict[str, Hit]  # The tasks whose contacts a new outage meets.
    flown_in_outage: dict[str, str]  # Likewise, for the contacts that are over, and in words.
    freed: list[tuple[str, int, int]]  # Stations with times at which they may have more room.
    unblocked: set[str]  # The tasks whose satellite is no longer out during a window.
    stations: set[str]  # These three are the ids of those that are new, differ or are gone.
    satellites: set[str]  # Apart from their storage. Outages count for neither.
    goals: set[str]
    restocked: set[str]  # The satellites whose storage differs.
    changes_rules: bool

    @property
    def changes_equipment(self) -> bool:
        """In a way that any task could be affected by."""
        return bool(self.stations or self.satellites or self.goals or self.changes_rules)


def impact_of(state: State, plan: Plan) -> Impact:
    edited, bookings = set(), state.bookings()
    for task in plan.tasks:
        entry = state.entries.get(task.id)
        if not entry or entry.status not in IN_PLAN or (entry.task is not task and entry.task != task):
            edited.add(task.id)
    planned = {task.id for task in plan.tasks}
    dropped = {name for name, entry in state.entries.items() if entry.status in IN_PLAN} - planned
    before, after = (set(outages_of(each)) for each in (state.resources, plan))
    lifted = list(_occurrences(state, before - after))
    freed = [(each.station, start, end) for each, start, end in lifted if each.station]
    stations = antenna_stations(state.resources)
    for booking in (part for name in bookings.keys() & (edited | dropped) for part in bookings[name]):
        task = state.entries[booking.task].task
        start, end = booking.start - task.setup_s, booking.end + task.teardown_s
        freed += [(stations[antenna], start, end) for antenna in booking.antennas]

    in_outage, flown_in_outage = _in_outages(state, bookings, after - before)
    old_stores = {each.id: each.storage for each in state.resources.satellites}
    old, new = without_outages(state.resources), without_outages(plan)
    return Impact(
        edited,
        dropped,
        after - before,
        before - after,
        in_outage,
        {name: hit.words for name, hit in flown_in_outage.items()},
        freed,
        _unblocked(plan, lifted),
        _differing(old.stations, new.stations),
        _differing(_without_storage(old), _without_storage(new)),
        _differing(state.resources.goals, plan.goals),
        {each.id for each in plan.satellites if each.storage != old_stores.get(each.id)},
        state.resources.rules != plan.rules,
    )


def _differing(
    before: Sequence[Station | Satellite | Goal], after: Sequence[Station | Satellite | Goal]
) -> set[str]:
    old, new = ({each.id: each for each in rows} for rows in (before, after))
    return {name for name in old.keys() | new.keys() if old.get(name) != new.get(name)}


def _without_storage(plan: Plan) -> list[Satellite]:
    return [each.model_copy(update={"storage": None}) if each.storage else each for each in plan.satellites]


def _occurrences(state: State, outages: set[OwnedOutage]) -> Iterator[tuple[OwnedOutage, int, int]]:
    """Those that a task of the plan in force could meet."""
    if outages:
        span = busy_range(state.bare_plan().tasks)
        yield from ((each, start, end) for each in outages for start, end in each.outage.occurrences(*span))


def _unblocked(plan: Plan, lifted: Iterable[tuple[OwnedOutage, int, int]]) -> set[str]:
    usages: defaultdict[str, Usage] = defaultdict(Usage)
    for each, start, end in lifted:
        if each.owner.kind == "satellite":
            usages[each.owner.id].holds.append(Hold(start, end, ""))
    tasks = (task for task in plan.tasks if task.satellite in usages)
    return {task.id for task in tasks if any(usages[task.satellite].touching(*task.span))}


class _NewOutages:
    """Repeats are not listed one by one, since nothing has yet checked how many they are."""

    def __init__(self, added: set[OwnedOutage]) -> None:
        self._single: defaultdict[Owner, Usage] = defaultdict(Usage)
        self._repeating: defaultdict[Owner, list[Outage]] = defaultdict(list)
        for _, owner, outage in added:
            if outage.every_s:
                self._repeating[owner].append(outage)
            else:
                self._single[owner].holds.append(Hold(outage.start, outage.end, outage.reason or ""))

    def first(self, owner: Owner, start: int, end: int) -> Hit | None:
        met = list(self._single[owner].touching(start, end)) if owner in self._single else []
        for outage in self._repeating.get(owner, ()):
            if span := next(outage.occurrences(start, end), None):
                met.append(Hold(*span, outage.reason or ""))
        return Hit(owner, min(met).task) if met else None


def _in_outages(
    state: State, bookings: Parts, added: set[OwnedOutage]
) -> tuple[dict[str, Hit], dict[str, Hit]]:
    """For the contacts that are not over, and for those that are."""
    if not added:
        return {}, {}
    outages, stations = _NewOutages(added), antenna_stations(state.resources)
    to_come: dict[str, Hit] = {}
    flown: dict[str, Hit] = {}
    for booking in all_bookings(bookings) + all_bookings(state.bookings("over")):
        for owner, start, end in busy_times(state.entries[booking.task].task, booking, stations):
            if hit := outages.first(owner, start, end):
                (flown if booking.end <= state.now else to_come).setdefault(booking.task, hit)
    return to_come, flown
