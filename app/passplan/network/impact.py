"""What an edit touches."""

from collections.abc import Iterator
from typing import NamedTuple

from passplan.domain.booking import Booking
from passplan.domain.occupancy.usage import Hold, Usage
from passplan.domain.plan.model import Outage, Plan, Task
from passplan.domain.replan import Parts, all_bookings
from passplan.network.state import IN_PLAN, State

Device = tuple[str, str]  # Its kind and its id.
_OUTAGES = {"__all__": {"outages"}}
_NOT_EQUIPMENT = {
    "name": True,
    "tasks": True,
    "history": True,
    "stations": {"__all__": {"antennas": _OUTAGES, "recorders": _OUTAGES}},
}


class Impact(NamedTuple):
    edited: set[str]  # The tasks that are new, or differ.
    in_outage: dict[str, str]  # The tasks whose contacts a new outage meets, each with that in words.
    freed: list[tuple[str, int, int]]  # Stations with times at which they may have more room.
    changes_equipment: bool
    adds_outages: bool
    over_in_outage: dict[str, str]  # Like `in_outage`, for the contacts that are over.


def impact_of(state: State, plan: Plan) -> Impact:
    edited, bookings = set(), state.bookings()
    for task in plan.tasks:
        old = state.entries.get(task.id)
        if not old or old.status not in IN_PLAN or (old.task is not task and old.task != task):
            edited.add(task.id)
    before, after = (set(outages_of(each)) for each in (state.resources, plan))
    freed = [(station, outage.start, outage.end) for station, _, outage in before - after]
    unedited = {task.id for task in plan.tasks} - edited
    for booking in (part for name in bookings.keys() - unedited for part in bookings[name]):
        task = state.entries[booking.task].task
        station = task.alternatives[booking.option or 0].station
        freed.append((station, booking.start - task.setup_s, booking.end + task.teardown_s))

    added: dict[Device, Usage] = {}
    for _, device, outage in after - before:
        words = f"{device[1]} is out" + (f" ({outage.reason[:200]})" if outage.reason else "")
        added.setdefault(device, Usage()).holds.append(Hold(outage.start, outage.end, words))
    in_outage = _in_outages(state, bookings, added)
    over_in_outage = _in_outages(state, state.bookings("over"), added)
    equipment = [each.model_dump(exclude=_NOT_EQUIPMENT) for each in (state.resources, plan)]  # type: ignore[arg-type]
    return Impact(edited, in_outage, freed, equipment[0] != equipment[1], bool(added), over_in_outage)


def _in_outages(state: State, bookings: Parts, outages: dict[Device, Usage]) -> dict[str, str]:
    if not outages:
        return {}
    return {
        booking.task: min(met).task
        for booking in all_bookings(bookings)
        if (met := list(_outages_met(state.entries[booking.task].task, booking, outages)))
    }


def outages_of(plan: Plan) -> Iterator[tuple[str, Device, Outage]]:
    for station in plan.stations:
        for kind in ("antenna", "recorder"):
            for device in getattr(station, f"{kind}s"):
                yield from ((station.id, (kind, device.id), outage) for outage in device.outages)


def _outages_met(task: Task, booking: Booking, outages: dict[Device, Usage]) -> Iterator[Hold]:
    for antenna in booking.antennas:
        if on_antenna := outages.get(("antenna", antenna)):
            yield from on_antenna.touching(booking.start - task.setup_s, booking.end + task.teardown_s)
    if booking.recorder and (on_recorder := outages.get(("recorder", booking.recorder))):
        window = task.alternatives[booking.option or 0].downlink
        assert window
        yield from on_recorder.touching(max(booking.start, window.start), min(booking.end, window.end))
