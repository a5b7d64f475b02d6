"""What a provider has said, as a change of its network. The network may have moved on meanwhile."""

from collections.abc import Iterator, Sequence
from typing import Any, Literal

from pydantic import BaseModel

from passplan.domain.booking import Booking
from passplan.domain.plan.model import Station
from passplan.domain.plan.outages import Outage
from passplan.domain.shapes import parse_as
from passplan.domain.times import format_time
from passplan.domain.validation.plans import still_valid
from passplan.network.log import key_of
from passplan.network.providers.offers import task_for
from passplan.network.requests import NetworkChanges
from passplan.network.state import State
from passplan.providers.adapter import Offer

TAKEN = "Taken at the provider"  # The reason of the outages that stand for others' bookings.


class Slot(BaseModel):
    satellite: str
    start: int
    end: int


class Finding(Slot):
    task: str
    outcome: Literal["confirmed", "lost", "succeeded"]
    reason: str


class Answers(BaseModel):
    """This and `Offers` are stored formats."""

    station: str
    findings: list[Finding] = []
    strays: list[Slot] = []
    taken: list[tuple[int, int]] | None = None  # All that others have booked, if that has changed.


class Offers(BaseModel):
    station: str
    start: int
    end: int
    offers: list[Offer]
    reserved: list[str]  # The tasks that have a reservation. Their windows are no longer on offer.


class Report(BaseModel):
    answers: Answers | None = None
    offers: Offers | None = None


def changes_of(state: State, answers: Answers) -> NetworkChanges:
    """Without whatever no longer applies."""
    station = next((each for each in state.resources.stations if each.id == answers.station), None)
    if station is None:
        return NetworkChanges()
    changes: dict[str, list[Any]] = {}
    for field, item in _about_contacts(state, station, answers.findings):
        changes.setdefault(field, []).append(item)
    if answers.taken is not None:
        changes |= taken_changes(state, station, answers.taken)
    strays = [
        task_for(state.resources, station, _stray_id(station.id, each), Offer(**each.model_dump()))
        for each in answers.strays
        if not has_stray(state, station.id, each)
    ]
    whole = [
        task.model_copy(update={"requested": True, "priority": "important"})  # An important task is not cut.
        for task in still_valid(state.resources, strays)
    ]
    return parse_as(NetworkChanges, changes | {"add_tasks": whole})


def has_stray(state: State, station: str, slot: Slot) -> bool:
    return _stray_id(station, slot) in state.entries


def _stray_id(station: str, slot: Slot) -> str:
    return f"{slot.satellite}@{station}/booked-{format_time(slot.start)}"


def taken_changes(state: State, station: Station, taken: Sequence[tuple[int, int]]) -> dict[str, list[Any]]:
    """Empty if the station's outages already stand for just these times."""

    def as_field(start: int, end: int) -> dict[str, str]:
        return {"station": station.id, "start": format_time(start), "end": format_time(end), "reason": TAKEN}

    def is_to_come(outage: Outage) -> bool:
        return outage.reason == TAKEN and outage.start > state.now

    known = {(outage.start, outage.end) for outage in station.outages if is_to_come(outage)}
    wanted = {(start, end) for start, end in taken if start > state.now}
    changes = {
        "add_outages": [as_field(*span) for span in sorted(wanted - known)],
        "remove_outages": [as_field(*span) for span in sorted(known - wanted)],
    }
    return {field: outages for field, outages in changes.items() if outages}


def _about_contacts(state: State, station: Station, findings: list[Finding]) -> Iterator[tuple[str, Any]]:
    found = [(finding, part) for finding in findings if (part := _contact_of(state, station, finding))]
    lost = [part for finding, part in found if finding.outcome == "lost"]
    for finding, part in found:
        named, has_begun = {"task": part.task, "part": part.part}, part.start < state.now
        may_answer = station.confirms and state.entries[part.task].status == "open"
        # A rejection takes the later parts of its pass with it.
        is_lost_too = any(each[:2] == part[:2] and each.start < part.start for each in lost)
        if finding.outcome == "lost" and may_answer and not has_begun:
            yield "reject_contacts", named | {"station": station.id, "reason": finding.reason}
        elif finding.outcome == "lost":
            yield "failed_contacts", named | {"reason": finding.reason}
        elif finding.outcome == "confirmed" and may_answer and not is_lost_too:
            yield "confirm_contacts", named | {"station": station.id}
        elif finding.outcome == "succeeded" and key_of(part) in state.past.recent:
            yield "succeeded_contacts", named


def _contact_of(state: State, station: Station, finding: Finding) -> Booking | None:
    entry, antennas = state.entries.get(finding.task), {antenna.id for antenna in station.antennas}
    if entry is None or entry.status not in ("open", "over") or entry.task.satellite != finding.satellite:
        return None
    at_station = (part for part in entry.bookings if not antennas.isdisjoint(part.antennas))
    return next((part for part in at_station if (part.start, part.end) == (finding.start, finding.end)), None)
