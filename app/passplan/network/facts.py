"""What has happened outlasts a whole new plan, and going back to an earlier one."""

from collections.abc import Iterable, Iterator, Mapping
from typing import TypeVar

from passplan.domain.errors import Fault, fault
from passplan.domain.occupancy.outages import Owner
from passplan.domain.plan.model import Antenna, Option, Plan, Recorder, Satellite, Station, Task
from passplan.domain.plan.outages import Outage
from passplan.domain.plan.storage import Acquisition, Storage, kbit
from passplan.domain.storage.flows import acquisitions_from, carried_to
from passplan.domain.times import format_span
from passplan.domain.validation.plans import still_valid
from passplan.network.history import carried
from passplan.network.outages import OwnedOutage, outages_of, with_outages, without_outages
from passplan.network.refreshing import is_predicted
from passplan.network.requests import NetworkChanges
from passplan.network.state import IN_PLAN, Entry, FailedAt, State

_WINDOWS = ("downlink", "ttc", "peak_elevation_deg", "peak_at", "options")

Row = TypeVar("Row", Station, Antenna, Recorder, Satellite)


def with_facts(state: State, plan: Plan, is_revert: bool) -> tuple[Plan, list[Fault]]:
    """The plan with the outages under way and the amounts on board, and without the passes that failed.

    Warnings say what differs.
    """
    kept = _with_amounts(state, _with_begun_outages(state, plan, is_revert), is_revert)
    tasks, failures = without_failures(state, plan.tasks)
    warnings = [*_removed_outages(state, kept), *_kept_outages(plan, kept, state.now), *failures]
    if not is_revert:
        warnings += _ignored_amounts(state, plan, kept)
    return kept.model_copy(update={"tasks": tasks}), warnings


def with_room_for_facts(state: State, earlier: Plan, changes: NetworkChanges) -> Plan:
    """An earlier plan, with the devices, satellites and storages that it lacks and the change sets again.

    They come from the network with no outages, so that `with_facts` puts back only those that have begun.
    """
    known = without_outages(state.resources)
    stations, set_stations = _by_id(earlier.stations), _by_id(changes.set_stations)
    for station in (each for each in known.stations if each.id in set_stations):
        old = stations.get(station.id, station)
        devices = {
            "antennas": list((_by_id(station.antennas) | _by_id(old.antennas)).values()),
            "recorders": list((_by_id(station.recorders) | _by_id(old.recorders)).values()),
        }
        stations[station.id] = old.model_copy(update=devices)
    satellites, set_satellites = _by_id(earlier.satellites), _by_id(changes.set_satellites)
    for satellite in (each for each in known.satellites if each.id in set_satellites):
        then = satellites.get(satellite.id, satellite)
        satellites[satellite.id] = then.model_copy(update={"storage": then.storage or satellite.storage})
    rows = {"stations": list(stations.values()), "satellites": list(satellites.values())}
    return earlier.model_copy(update=rows)


def _by_id(rows: Iterable[Row]) -> dict[str, Row]:
    return {row.id: row for row in rows}


def with_latest_passes(state: State, earlier: Plan) -> Plan:
    """An earlier plan, with its passes where the elements that came since have put them."""
    tasks = {task.id: task for task in earlier.tasks}
    latest = []
    for name, entry in state.entries.items():
        if not is_predicted(state, entry.task):
            continue
        if entry.status == "unseen":
            tasks.pop(name, None)
        elif name in tasks:
            latest.append(tasks[name].model_copy(update={key: getattr(entry.task, key) for key in _WINDOWS}))
        elif entry.status in IN_PLAN:
            latest.append(entry.task)
    tasks |= {task.id: task for task in still_valid(earlier, latest)}
    return earlier.model_copy(update={"tasks": list(tasks.values())})


def resized(state: State, capacities_gbit: Mapping[str, float]) -> Plan:
    """The network's resources, where these satellites' storage has another capacity from now on."""
    known_gbit = {each.id: each.storage.capacity_gbit for each in state.resources.satellites if each.storage}
    if all(capacities_gbit.get(name, gbit) == gbit for name, gbit in known_gbit.items()):
        return state.resources
    satellites = []
    told_from_now = carried(state.resources, state.past, lambda _: state.now).satellites
    for known, now in zip(state.resources.satellites, told_from_now, strict=True):
        capacity_gbit = capacities_gbit.get(known.id)
        if now.storage and capacity_gbit not in (None, now.storage.capacity_gbit):
            fitting = {
                "capacity_gbit": capacity_gbit,
                "initial_gbit": min(now.storage.initial_gbit, capacity_gbit or 0),
            }
            known = known.model_copy(update={"storage": now.storage.model_copy(update=fitting)})
        satellites.append(known)
    return state.resources.model_copy(update={"satellites": satellites})


def _with_begun_outages(state: State, plan: Plan, is_revert: bool) -> Plan:
    """Of an outage that repeats, the occurrences that have begun are facts, and the others are not."""
    begun: dict[Owner, list[Outage]] = {}
    for _, owner, outage in outages_of(state.resources):
        if outage.start < state.now:
            begun.setdefault(owner, []).append(outage)

    def merged(owner: Owner, outages: list[Outage]) -> list[Outage]:
        known = begun.get(owner, [])
        facts = [fact for outage in known if outage not in outages for fact in outage.begun(state.now)]
        if is_revert:  # An earlier plan knows nothing new of the past, and may have an outage that was ended.
            outages = [
                left for each in outages for left in ([each] if each in known else each.not_begun(state.now))
            ]
        return outages + facts

    return with_outages(plan, merged)


def _with_amounts(state: State, plan: Plan, is_revert: bool) -> Plan:
    # An amount that a plan has only just given may be put right by another plan.
    last_told = state.now if is_revert else state.now - 1
    told = {
        each.id
        for each in state.resources.satellites
        if each.storage and (each.storage.initial_at or 0) <= last_told
    }
    capacities = {each.id: each.storage.capacity_gbit for each in plan.satellites if each.storage}
    known = {each.id: each.storage for each in resized(state, capacities).satellites if each.id in told}
    satellites = [_with_amount(each, known.get(each.id), state.now) for each in plan.satellites]
    return plan.model_copy(update={"satellites": satellites})


def _with_amount(satellite: Satellite, known: Storage | None, now: int) -> Satellite:
    """The network's storage until now, and the plan's from now on."""
    given = satellite.storage
    if given is None or known is None or (given.initial_at or 0) > now:
        return satellite
    to_come = acquisitions_from(now, given.acquisitions)
    if to_come != acquisitions_from(now, known.acquisitions):
        known = known.model_copy(update={"acquisitions": _until(now, known.acquisitions) + to_come})
    return satellite.model_copy(update={"storage": known})


def _until(time: int, acquisitions: list[Acquisition]) -> list[Acquisition]:
    return [
        each.model_copy(update={"end": min(each.end, time)}) for each in acquisitions if each.start < time
    ]


def without_failures(state: State, tasks: list[Task]) -> tuple[list[Task], list[Fault]]:
    kept, warnings = [], []
    for task in tasks:
        entry = state.entries.get(task.id)
        left = [option for option in task.alternatives if entry is None or not _has_failed(option, entry)]
        if len(left) == len(task.alternatives):
            kept.append(task)
            continue
        cause = f"a contact of {task.id} has failed or was rejected"
        message = f"{cause}, so that pass stays out; add_tasks can ask for it again"
        warnings.append(fault(["tasks"], task.id, message))
        if left:
            kept.append(task.model_copy(update={"options": left, "pin": None}))
    return kept, warnings


def _has_failed(option: Option, entry: Entry) -> bool:
    """An option that the task still has is not the one that failed, even if the two overlap."""
    if not any(_was(option, each) for each in entry.failures):
        return False
    return entry.status not in IN_PLAN or option not in entry.task.alternatives


def _was(option: Option, failed: FailedAt) -> bool:
    windows = filter(None, (option.downlink, option.ttc))
    return option.station == failed.station and any(
        w.start < failed.end and failed.start < w.end for w in windows
    )


def _removed_outages(state: State, plan: Plan) -> Iterator[Fault]:
    for owned in _lacking(plan, state.resources, state.now):
        yield _about(owned, "is removed")


def _kept_outages(asked: Plan, kept: Plan, now: int) -> Iterator[Fault]:
    for owned in _lacking(asked, kept, now):
        yield _about(owned, "has begun, so it stays; end_outages ends it")


def _lacking(plan: Plan, other: Plan, now: int) -> Iterator[OwnedOutage]:
    """What the other plan has of outages from now on, and this plan has not."""
    own = {(owner, left) for _, owner, outage in outages_of(plan) for left in outage.after(now)}
    for owned in outages_of(other):
        for left in owned.outage.after(now):
            if (owned.owner, left) not in own:
                yield owned._replace(outage=left if owned.outage.every_s else owned.outage)


def _about(owned: OwnedOutage, words: str) -> Fault:
    station, owner, outage = owned
    repeats = f", every {outage.every_s:,} s," if outage.every_s else ""
    message = f"the outage of {owner.id} from {format_span(outage.start, outage.end)}{repeats} {words}"
    return fault(["stations" if station else "satellites"], owner.id, message)


def _ignored_amounts(state: State, asked: Plan, kept: Plan) -> Iterator[Fault]:
    on_board = carried(kept, state.past, lambda _: state.now).satellites
    for index, (given, known) in enumerate(zip(asked.satellites, on_board, strict=True)):
        if given.storage and known.storage and given is not kept.satellites[index]:
            amount_gbit = known.storage.initial_gbit
            if kbit(carried_to(state.now, given.storage, ()).initial_gbit) != kbit(amount_gbit):
                message = f"is ignored: the network counts {amount_gbit:g} Gbit; set_on_board corrects that"
                location = ("satellites", index, "storage", "initial_gbit")
                yield fault(location, given.storage.initial_gbit, message)
