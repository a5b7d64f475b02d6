"""What has happened outlasts a whole new plan, and going back to an earlier one."""

from collections.abc import Iterator

from passplan.domain.errors import Fault, fault
from passplan.domain.plan.model import Antenna, Outage, Plan, Recorder, Satellite, Station
from passplan.domain.plan.storage import Acquisition, Storage, kbit
from passplan.domain.storage.flows import carried_to
from passplan.domain.times import format_span
from passplan.network.impact import Device, outages_of
from passplan.network.state import State


def with_facts(state: State, plan: Plan, is_revert: bool) -> tuple[Plan, list[Fault]]:
    """The plan, with the outages that are under way and the amounts on board. Warnings say what differs."""
    begun: dict[Device, list[Outage]] = {}
    for _, device, outage in outages_of(state.resources):
        if outage.start < state.now < outage.end:
            begun.setdefault(device, []).append(outage)
    stations = [_with_outages(station, begun, state.now, is_revert) for station in plan.stations]

    # An amount that a plan has only just given may be put right by another plan.
    last_told = state.now if is_revert else state.now - 1
    known = {
        each.id: each.storage
        for each in state.resources.satellites
        if each.storage and (each.storage.initial_at or 0) <= last_told
    }
    satellites = [_with_amount(each, known.get(each.id), state.now) for each in plan.satellites]
    kept = plan.model_copy(update={"stations": stations, "satellites": satellites})
    warnings = [*_removed_outages(state, kept), *_kept_outages(plan, kept)]
    if not is_revert:
        warnings += _ignored_amounts(state, plan, kept)
    return kept, warnings


def _with_outages(station: Station, begun: dict[Device, list[Outage]], now: int, is_revert: bool) -> Station:
    def updated(kind: str, device: Antenna | Recorder) -> Antenna | Recorder:
        facts = begun.get((kind, device.id), [])
        outages = device.outages
        if is_revert:  # An earlier plan knows nothing new of the past, and may have an outage that was ended.
            outages = [outage for outage in outages if outage.start >= now or outage in facts]
        outages = [*outages, *(outage for outage in facts if outage not in outages)]
        return device if outages == device.outages else device.model_copy(update={"outages": outages})

    antennas = [updated("antenna", each) for each in station.antennas]
    recorders = [updated("recorder", each) for each in station.recorders]
    return station.model_copy(update={"antennas": antennas, "recorders": recorders})


def _with_amount(satellite: Satellite, known: Storage | None, now: int) -> Satellite:
    """The network's storage until now, and the plan's from now on."""
    given = satellite.storage
    if given is None or known is None or (given.initial_at or 0) > now:
        return satellite
    acquisitions = known.acquisitions
    if _from(now, given.acquisitions) != _from(now, known.acquisitions):
        acquisitions = _until(now, known.acquisitions) + _from(now, given.acquisitions)
    storage = known.model_copy(
        update={
            "capacity_gbit": given.capacity_gbit,
            "initial_gbit": min(known.initial_gbit, given.capacity_gbit),
            "acquisitions": acquisitions,
        }
    )
    return satellite.model_copy(update={"storage": storage})


def _from(time: int, acquisitions: list[Acquisition]) -> list[Acquisition]:
    return [
        each.model_copy(update={"start": max(each.start, time)}) for each in acquisitions if each.end > time
    ]


def _until(time: int, acquisitions: list[Acquisition]) -> list[Acquisition]:
    return [
        each.model_copy(update={"end": min(each.end, time)}) for each in acquisitions if each.start < time
    ]


def _removed_outages(state: State, plan: Plan) -> Iterator[Fault]:
    left = set(outages_of(plan))
    for station, device, outage in outages_of(state.resources):
        if (station, device, outage) not in left and outage.end > state.now:
            yield fault(["stations"], device[1], f"{_in_words(device, outage)} is removed")


def _kept_outages(asked: Plan, kept: Plan) -> Iterator[Fault]:
    listed = set(outages_of(asked))
    for station, device, outage in outages_of(kept):
        if (station, device, outage) not in listed:
            message = f"{_in_words(device, outage)} has begun, so it stays; end_outages ends it"
            yield fault(["stations"], device[1], message)


def _in_words(device: Device, outage: Outage) -> str:
    return f"the outage of {device[1]} from {format_span(outage.start, outage.end)}"


def _ignored_amounts(state: State, asked: Plan, kept: Plan) -> Iterator[Fault]:
    on_board = state.past.carried(kept, lambda _: state.now).satellites
    for index, (given, known) in enumerate(zip(asked.satellites, on_board, strict=True)):
        if given.storage and known.storage and given is not kept.satellites[index]:
            amount_gbit = known.storage.initial_gbit
            if kbit(carried_to(state.now, given.storage, ()).initial_gbit) != kbit(amount_gbit):
                message = f"is ignored: the network counts {amount_gbit:g} Gbit; set_on_board corrects that"
                location = ("satellites", index, "storage", "initial_gbit")
                yield fault(location, given.storage.initial_gbit, message)
