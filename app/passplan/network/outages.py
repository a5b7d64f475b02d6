"""A plan's outages, device by device."""

from collections import defaultdict
from collections.abc import Callable, Iterator

from passplan.domain.booking import Booking
from passplan.domain.plan.model import Antenna, Outage, Plan, Recorder, Task
from passplan.domain.replan import Parts

Device = tuple[str, str]  # Its kind and its id.


def outages_of(plan: Plan) -> Iterator[tuple[str, Device, Outage]]:
    """Each with its station."""
    for station in plan.stations:
        for kind in ("antenna", "recorder"):
            for device in getattr(station, f"{kind}s"):
                yield from ((station.id, (kind, device.id), outage) for outage in device.outages)


def with_outages(plan: Plan, outages_for: Callable[[Device, list[Outage]], list[Outage]]) -> Plan:
    """`outages_for` gets each device with its outages, and gives those that it is to have."""

    def updated(kind: str, device: Antenna | Recorder) -> Antenna | Recorder:
        outages = outages_for((kind, device.id), device.outages)
        return device if outages == device.outages else device.model_copy(update={"outages": outages})

    stations = []
    for station in plan.stations:
        antennas = [updated("antenna", each) for each in station.antennas]
        recorders = [updated("recorder", each) for each in station.recorders]
        stations.append(station.model_copy(update={"antennas": antennas, "recorders": recorders}))
    return plan.model_copy(update={"stations": stations})


def busy_times(task: Task, booking: Booking) -> Iterator[tuple[Device, int, int]]:
    """When an outage of each device would touch the contact."""
    for antenna in booking.antennas:
        yield ("antenna", antenna), booking.start - task.setup_s, booking.end + task.teardown_s
    window = task.alternatives[booking.option or 0].downlink
    if booking.recorder and window:
        yield ("recorder", booking.recorder), max(booking.start, window.start), min(booking.end, window.end)


def clear_of_flown(plan: Plan, flown: Parts) -> Plan:
    """An outage that is reported late cannot undo a part that is over, so it counts from that part's end."""
    if not flown:
        return plan
    busy = defaultdict(list)
    for task in plan.tasks:
        for part in flown.get(task.id, ()):
            busy_until = part.end + task.teardown_s
            for antenna in part.antennas:
                busy["antenna", antenna].append((part.start - task.setup_s, busy_until))
            if part.recorder:
                busy["recorder", part.recorder].append((part.start, part.end))

    def cleared(device: Device, outages: list[Outage]) -> list[Outage]:
        kept = []
        for outage in outages:
            met = [end for start, end in busy.get(device, ()) if start < outage.end and outage.start < end]
            if not met:
                kept.append(outage)
            elif max(met) < outage.end:
                kept.append(outage.model_copy(update={"start": max(met)}))
        return kept

    return with_outages(plan, cleared)
