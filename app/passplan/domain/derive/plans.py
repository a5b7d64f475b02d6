"""Applies a list of changes, and checks whatever they could have broken."""

import re
from collections.abc import Iterable, Mapping
from itertools import chain, islice
from typing import NamedTuple

from passplan.domain.derive.changes import PlanChanges
from passplan.domain.derive.resources import change_resources
from passplan.domain.derive.tasks import change_tasks
from passplan.domain.errors import MOST_FAULTS, Fault, InvalidInputError
from passplan.domain.plan.model import Plan, Satellite
from passplan.domain.shapes import parse_as
from passplan.domain.validation.plans import dump_plan, parse_plan, pin_faults
from passplan.domain.validation.wholes import whole_plan_faults

_ROW_PATH = re.compile(r"(tasks|stations|satellites|goals)\[(\d+)\]")
Origins = Mapping[
    tuple[str, str], str
]  # By a plan's list and an id: where in the changes that row came from.


class Derived(NamedTuple):
    plan: Plan
    origins: Origins


def derive_plan(plan: Plan, changes_document: object) -> Plan:
    """A fault's path points into the changes, unless it is in a task that they left alone."""
    derived, origins = with_changes(plan, parse_as(PlanChanges, changes_document))
    if faults := pin_faults(derived):
        raise InvalidInputError(traced(faults, {"tasks": [task.id for task in derived.tasks]}, origins))
    return derived


def with_changes(plan: Plan, changes: PlanChanges) -> Derived:
    """Pins are not checked. Unless the resources change, the cost is that of the changes alone."""
    tasks = {task.id: task for task in plan.tasks}
    # A fleet may have more acquisitions than tasks, so they are not read again for a change that leaves them.
    keeps_satellites = not (changes.changes_resources or changes.changes_storage)
    satellites = list(map(_without_acquisitions, plan.satellites)) if keeps_satellites else plan.satellites
    document = dump_plan(plan.model_copy(update={"tasks": [], "satellites": satellites}))
    origins: dict[tuple[str, str], str] = {}
    found = chain(
        change_tasks(tasks, changes, origins, _lost_antennas(plan, changes)),
        change_resources(document, changes, origins),
    )
    faults = list(islice(found, MOST_FAULTS + 1))
    suspects = list(tasks) if changes.changes_resources else [name for key, name in origins if key == "tasks"]
    document["tasks"] = [tasks[name].model_dump(mode="json", exclude_defaults=True) for name in suspects]
    try:
        checked = parse_plan(document, checks_pins=False)
    except InvalidInputError as error:
        ids = {
            key: [row["id"] for row in document[key]] for key in ("tasks", "stations", "satellites", "goals")
        }
        faults += traced(error.faults, ids, origins)
    if faults:
        raise InvalidInputError(faults)
    satellites = checked.satellites
    if keeps_satellites:
        pairs = zip(plan.satellites, checked.satellites, strict=True)
        satellites = [new.model_copy(update={"storage": old.storage}) for old, new in pairs]
    derived = checked.model_copy(update={"tasks": list(tasks.values()), "satellites": satellites})
    if faults := whole_plan_faults(derived):
        raise InvalidInputError(faults)
    return Derived(derived, origins)


def _without_acquisitions(satellite: Satellite) -> Satellite:
    if satellite.storage is None:
        return satellite
    return satellite.model_copy(update={"storage": satellite.storage.model_copy(update={"acquisitions": []})})


def _lost_antennas(plan: Plan, changes: PlanChanges) -> set[str]:
    lost = {
        a.id for station in plan.stations if station.id in changes.remove_stations for a in station.antennas
    }
    return lost - {antenna.id for station in changes.set_stations for antenna in station.antennas}


def traced(faults: Iterable[Fault], ids: Mapping[str, list[str]], origins: Origins) -> Iterable[Fault]:
    """`ids` are those of the lists that the faults' paths count in."""
    for found in faults:
        match = _ROW_PATH.match(found.path)
        origin = match and origins.get((match[1], ids[match[1]][int(match[2])]))
        yield (
            found.model_copy(update={"path": origin + found.path[match.end() :]})
            if match and origin
            else found
        )
