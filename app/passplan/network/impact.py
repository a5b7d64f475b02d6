"""What an edit touches."""

from collections.abc import Sequence
from typing import NamedTuple

from passplan.domain.occupancy.usage import Hold, Usage
from passplan.domain.plan.goals import Goal
from passplan.domain.plan.model import Outage, Plan, Satellite, Station
from passplan.domain.replan import Parts, all_bookings
from passplan.network.outages import Device, busy_times, outages_of, with_outages
from passplan.network.state import IN_PLAN, State

StationOutage = tuple[str, Device, Outage]


class Impact(NamedTuple):
    edited: set[str]  # The tasks that are new, or differ.
    dropped: set[str]  # Those that have left the plan.
    added_outages: set[StationOutage]
    removed_outages: set[StationOutage]
    in_outage: dict[str, str]  # The tasks whose contacts a new outage meets, each with that in words.
    flown_in_outage: dict[str, str]  # Likewise, for the contacts that are over.
    freed: list[tuple[str, int, int]]  # Stations with times at which they may have more room.
    stations: set[str]  # These three are the ids of those that are new, differ or are gone.
    satellites: set[str]  # Apart from their storage.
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
        old = state.entries.get(task.id)
        if not old or old.status not in IN_PLAN or (old.task is not task and old.task != task):
            edited.add(task.id)
    planned = {task.id for task in plan.tasks}
    dropped = {name for name, entry in state.entries.items() if entry.status in IN_PLAN} - planned
    before, after = (set(outages_of(each)) for each in (state.resources, plan))
    freed = [(station, outage.start, outage.end) for station, _, outage in before - after]
    stations = {
        antenna.id: station.id for station in state.resources.stations for antenna in station.antennas
    }
    for booking in (part for name in bookings.keys() & (edited | dropped) for part in bookings[name]):
        task = state.entries[booking.task].task
        start, end = booking.start - task.setup_s, booking.end + task.teardown_s
        freed += [(stations[antenna], start, end) for antenna in booking.antennas]

    in_outage, flown_in_outage = _in_outages(state, bookings, after - before)
    old_stores = {each.id: each.storage for each in state.resources.satellites}
    return Impact(
        edited,
        dropped,
        after - before,
        before - after,
        in_outage,
        flown_in_outage,
        freed,
        _differing(_in_service(state.resources), _in_service(plan)),
        _differing(_without_storage(state.resources), _without_storage(plan)),
        _differing(state.resources.goals, plan.goals),
        {each.id for each in plan.satellites if each.storage != old_stores.get(each.id)},
        state.resources.rules != plan.rules,
    )


def _differing(
    before: Sequence[Station | Satellite | Goal], after: Sequence[Station | Satellite | Goal]
) -> set[str]:
    old, new = ({each.id: each for each in rows} for rows in (before, after))
    return {name for name in old.keys() | new.keys() if old.get(name) != new.get(name)}


def _in_service(plan: Plan) -> list[Station]:
    return with_outages(plan, lambda _device, _outages: []).stations


def _without_storage(plan: Plan) -> list[Satellite]:
    return [each.model_copy(update={"storage": None}) if each.storage else each for each in plan.satellites]


def _in_outages(
    state: State, bookings: Parts, added: set[StationOutage]
) -> tuple[dict[str, str], dict[str, str]]:
    """For the contacts that are not over, and for those that are."""
    if not added:
        return {}, {}
    outages: dict[Device, Usage] = {}
    for _, device, outage in added:
        words = f"{device[1]} is out" + (f" ({outage.reason[:200]})" if outage.reason else "")
        outages.setdefault(device, Usage()).holds.append(Hold(outage.start, outage.end, words))
    to_come: dict[str, str] = {}
    flown: dict[str, str] = {}
    for booking in all_bookings(bookings) + all_bookings(state.bookings("over")):
        for device, start, end in busy_times(state.entries[booking.task].task, booking):
            if device in outages and (met := min(outages[device].touching(start, end), default=None)):
                (flown if booking.end <= state.now else to_come).setdefault(booking.task, met.task)
    return to_come, flown
