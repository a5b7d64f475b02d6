"""A plan's outages, owner by owner."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple, TypeVar

from passplan.domain.booking import Booking
from passplan.domain.occupancy.outages import Owner, owners_of
from passplan.domain.occupancy.usage import Span
from passplan.domain.plan.model import Antenna, Plan, Recorder, Satellite, Station, Task
from passplan.domain.plan.outages import Outage
from passplan.domain.replan import Parts

Part = TypeVar("Part", Antenna, Recorder, Station, Satellite)


class OwnedOutage(NamedTuple):
    station: str | None  # A satellite's has none.
    owner: Owner
    outage: Outage


def outages_of(plan: Plan) -> Iterator[OwnedOutage]:
    for station, owner, part in owners_of(plan):
        yield from (OwnedOutage(station, owner, outage) for outage in part.outages)


def without_outages(plan: Plan) -> Plan:
    return with_outages(plan, lambda _owner, _outages: [])


def with_outages(plan: Plan, outages_for: Callable[[Owner, list[Outage]], list[Outage]]) -> Plan:
    """`outages_for` gets each owner with its outages, and gives those that it is to have."""

    def updated(kind: str, part: Part) -> Part:
        outages = outages_for(Owner(kind, part.id), part.outages)
        return part if outages == part.outages else part.model_copy(update={"outages": outages})

    stations = []
    for station in plan.stations:
        antennas = [updated("antenna", each) for each in station.antennas]
        recorders = [updated("recorder", each) for each in station.recorders]
        devices = {"antennas": antennas, "recorders": recorders}
        stations.append(updated("station", station).model_copy(update=devices))
    satellites = [updated("satellite", each) for each in plan.satellites]
    return plan.model_copy(update={"stations": stations, "satellites": satellites})


def antenna_stations(plan: Plan) -> dict[str, str]:
    return {antenna.id: station.id for station in plan.stations for antenna in station.antennas}


def busy_times(task: Task, booking: Booking, stations: Mapping[str, str]) -> Iterator[tuple[Owner, int, int]]:
    """When an outage of each owner would touch the contact. `stations` are those of the antennas."""
    busy = booking.start - task.setup_s, booking.end + task.teardown_s
    for antenna in booking.antennas:
        yield Owner("antenna", antenna), *busy
        if antenna in stations:
            yield Owner("station", stations[antenna]), *busy
    if booking.recorder:
        yield Owner("recorder", booking.recorder), *_recording(task, booking)
    yield Owner("satellite", task.satellite), booking.start, booking.end


def _recording(task: Task, booking: Booking) -> Span:
    """If the task has lost options since it was booked, the number may be another option's, or none's."""
    for option in task.alternatives[booking.option or 0 :][:1]:
        if (window := option.downlink) and booking.start <= window.start and window.end <= booking.end:
            return window.start, window.end
    return booking.start, booking.end


def clear_of_flown(plan: Plan, flown: Parts) -> Plan:
    """An outage that is reported late cannot undo a part that is over, so it counts from that part's end."""
    if not flown:
        return plan
    stations = antenna_stations(plan)
    busy: defaultdict[Owner, list[Span]] = defaultdict(list)
    for task in plan.tasks:
        for part in flown.get(task.id, ()):
            for owner, start, end in busy_times(task, part, stations):
                busy[owner].append((start, end))

    def clear_from(owner: Owner, outage: Outage) -> int:
        met = (end for start, end in busy.get(owner, ()) if outage.starts_between(start, end))
        return max(met, default=outage.start)

    # What a station's outage loses in this way still holds for each of its antennas that had no such part.
    handed_down: defaultdict[Owner, list[Outage]] = defaultdict(list)
    for station in plan.stations:
        for outage in station.outages:
            lost = outage.before(clear_from(Owner("station", station.id), outage))
            for antenna in station.antennas:
                handed_down[Owner("antenna", antenna.id)] += lost

    def cleared(owner: Owner, outages: list[Outage]) -> list[Outage]:
        own = (*outages, *handed_down.get(owner, ()))
        return [left for outage in own for left in outage.after(clear_from(owner, outage))]

    return with_outages(plan, cleared)
