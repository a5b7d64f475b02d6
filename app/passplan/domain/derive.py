"""A new plan from an old one and a list of changes."""

from collections.abc import Iterator
from itertools import chain, islice
from typing import Any, Self

from pydantic import Field, model_validator

from passplan.domain.errors import MOST_FAULTS, Fault, InvalidInputError, fault
from passplan.domain.fields import Id, Input, Items, Text
from passplan.domain.plan.model import Outage, Plan, Task
from passplan.domain.shapes import parse_as
from passplan.domain.validation.plans import TASK_PATH, dump_plan, parse_plan


class DeviceOutage(Outage):
    """An outage of one antenna or one recorder."""

    antenna: Id | None = None
    recorder: Id | None = None

    @model_validator(mode="after")
    def _check_device(self) -> Self:
        if (self.antenna is None) == (self.recorder is None):
            raise ValueError("must name either an antenna or a recorder")
        return self


class PlanChanges(Input):
    name: Text | None = Field(None, description="Without it, the new plan keeps the old one's name.")
    add_tasks: Items[Task] = []
    replace_tasks: Items[Task] = Field([], description="Whole tasks, each in place of the one with its id.")
    remove_tasks: Items[Id] = []
    add_outages: Items[DeviceOutage] = []


def derive_plan(plan: Plan, changes_document: object) -> Plan:
    """A fault's path points into the changes, unless it is in a task that they left alone."""
    changes = parse_as(PlanChanges, changes_document)
    document = dump_plan(plan)
    if changes.name is not None:
        document["name"] = changes.name
    tasks = {task["id"]: task for task in document["tasks"]}
    origins: dict[str, str] = {}  # By task id: where in the changes it came from.
    found_now = chain(_change_tasks(tasks, origins, changes), _add_outages(document, changes))
    faults = list(islice(found_now, MOST_FAULTS + 1))
    document["tasks"] = list(tasks.values())
    try:
        derived = parse_plan(document)
    except InvalidInputError as error:
        names = list(tasks)
        faults += [_traced(found, names, origins) for found in error.faults]
    if faults:
        raise InvalidInputError(faults)
    return derived


def _change_tasks(tasks: dict[str, Any], origins: dict[str, str], changes: PlanChanges) -> Iterator[Fault]:
    for index, name in enumerate(changes.remove_tasks):
        if tasks.pop(name, None) is None:
            yield fault(["remove_tasks", index], name, "the plan has no task with this id")
    for field, new_tasks in (("replace_tasks", changes.replace_tasks), ("add_tasks", changes.add_tasks)):
        for index, task in enumerate(new_tasks):
            at: list[str | int] = [field, index, "id"]
            if task.id in origins:
                yield fault(at, task.id, f"{origins[task.id]} has this id too")
            elif field == "add_tasks" and task.id in tasks:
                yield fault(at, task.id, "the plan already has a task with this id; use replace_tasks")
            elif field == "replace_tasks" and task.id not in tasks:
                yield fault(at, task.id, "the plan has no task with this id; use add_tasks")
            else:
                tasks[task.id] = task.model_dump(mode="json", exclude_defaults=True)
                origins[task.id] = f"{field}[{index}]"


def _add_outages(document: dict[str, Any], changes: PlanChanges) -> Iterator[Fault]:
    devices = {
        (kind, device["id"]): device
        for station in document["stations"]
        for kind in ("antenna", "recorder")
        for device in station.get(f"{kind}s", [])
    }
    for index, outage in enumerate(changes.add_outages):
        row = outage.model_dump(mode="json", exclude_none=True)
        kind = "antenna" if "antenna" in row else "recorder"
        name = row.pop(kind)
        if (kind, name) in devices:
            devices[kind, name].setdefault("outages", []).append(row)
        else:
            yield fault(["add_outages", index, kind], name, f"the plan has no {kind} with this id")


def _traced(found: Fault, names: list[str], origins: dict[str, str]) -> Fault:
    match = TASK_PATH.match(found.path)
    if match and (origin := origins.get(names[int(match[1])])):
        return found.model_copy(update={"path": origin + found.path[match.end() :]})
    return found
