"""Why devices that look free on a timeline cannot serve a task."""

from collections.abc import Sequence
from itertools import islice

from passplan.domain.occupancy.holds import Occupancy
from passplan.domain.occupancy.placing import ANTENNAS, DEVICES, OUTAGES, Avoid, Way
from passplan.domain.plan.model import Antenna, Recorder

_MOST_TOLD = 3
_MOST_DEVICES = 64  # Of one kind, that are looked at.


def why_free_devices_fail(occupancy: Occupancy, way: Way, avoid: Avoid) -> str:
    """Further sentences for a reason, or nothing. `avoid` is what left the task no place."""
    book, terms = occupancy.book, way.terms
    station, objections = book.stations[terms.option.station], []
    if avoid in (OUTAGES, ANTENNAS) and not terms.option.array:
        for antenna in _some(station.antennas):
            objection, usage = book.antenna_objection(terms, antenna), occupancy.antennas.get(antenna)
            if objection and (usage is None or any(usage.gaps(way.start, way.end, way.length_s))):
                objections.append(objection)
    if avoid in (OUTAGES, DEVICES) and book.needs_recorder(terms):
        objections += filter(
            None, (book.recorder_objection(terms, name) for name in _some(station.recorders))
        )
    words = (
        f". Other devices cannot serve it: {'; '.join(islice(objections, _MOST_TOLD))}" if objections else ""
    )
    switch_s = book.antenna_switch_s[way.antennas[0]]
    if avoid is ANTENNAS and (switch_s or terms.task.setup_s or terms.task.teardown_s):
        return f". An antenna is also taken during setup, teardown and switch time{words}"
    return words


def _some(devices: Sequence[Antenna | Recorder]) -> list[str]:
    return sorted(device.id for device in devices)[:_MOST_DEVICES]
