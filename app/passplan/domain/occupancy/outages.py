"""A plan's outages by whose they are, with each occurrence that could touch a task."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from passplan.domain.occupancy.usage import Hold, Span, Usage
from passplan.domain.plan.model import Antenna, Plan, Recorder, Satellite, Station, Task
from passplan.domain.plan.outages import Outage


class Owner(NamedTuple):
    """What can be out."""

    kind: str  # antenna, recorder, station or satellite
    id: str


def owners_of(plan: Plan) -> Iterator[tuple[str | None, Owner, Antenna | Recorder | Station | Satellite]]:
    """Each after its station, which a satellite does not have."""
    for station in plan.stations:
        yield station.id, Owner("station", station.id), station
        for antenna in station.antennas:
            yield station.id, Owner("antenna", antenna.id), antenna
        for recorder in station.recorders:
            yield station.id, Owner("recorder", recorder.id), recorder
    for satellite in plan.satellites:
        yield None, Owner("satellite", satellite.id), satellite


def busy_range(tasks: Sequence[Task]) -> Span:
    """From the first window to the last, with setup and teardown."""
    spans = [(start - task.setup_s, end + task.teardown_s) for task in tasks for start, end in [task.span]]
    return min((start for start, _ in spans), default=0), max((end for _, end in spans), default=0)


class Outages:
    """Only an owner that has outages is listed."""

    def __init__(self, plan: Plan) -> None:
        listed = {owner: part.outages for _, owner, part in owners_of(plan) if part.outages}
        repeats = any(outage.every_s for outages in listed.values() for outage in outages)
        span = busy_range(plan.tasks) if repeats else (0, 0)
        self.of = {owner: Usage(_holds(outages, span)) for owner, outages in listed.items()}
        self.recorders = self._of_kind("recorder")
        self.satellites = self._of_kind("satellite")
        # A recorder is used only while an antenna of its station is, so it needs no station's outages.
        self.on_antennas: dict[str, list[Owner]] = {}
        for station in plan.stations if listed else ():
            for antenna in station.antennas:
                owners = Owner("antenna", antenna.id), Owner("station", station.id)
                self.on_antennas[antenna.id] = [owner for owner in owners if owner in listed]

    def _of_kind(self, kind: str) -> dict[str, Usage]:
        return {owner.id: usage for owner, usage in self.of.items() if owner.kind == kind}


def _holds(outages: Sequence[Outage], span: Span) -> Iterator[Hold]:
    for outage in outages:
        spans = outage.occurrences(*span) if outage.every_s else [(outage.start, outage.end)]
        yield from (Hold(start, end, outage.reason or "") for start, end in spans)
