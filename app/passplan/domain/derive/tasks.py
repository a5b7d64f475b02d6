"""Changes to a plan's tasks."""

from collections.abc import Container, Iterator

from passplan.domain.derive.changes import PlanChanges
from passplan.domain.errors import Fault, Location, fault
from passplan.domain.plan.model import Task

_UNKNOWN = "the plan has no task with this id"


def change_tasks(
    tasks: dict[str, Task], changes: PlanChanges, origins: dict[tuple[str, str], str], lost_antennas: set[str]
) -> Iterator[Fault]:
    """Notes in `origins` where in the changes each new task came from."""
    for index, name in enumerate(changes.remove_tasks):
        if tasks.pop(name, None) is None:
            yield fault(["remove_tasks", index], name, _UNKNOWN)
    yield from _drop_failed(tasks, changes)
    yield from _put_in(tasks, changes, origins)
    stations = set(changes.remove_stations) - {station.id for station in changes.set_stations}
    satellites = set(changes.remove_satellites) - {satellite.id for satellite in changes.set_satellites}
    for task in list(tasks.values()) if stations or satellites else ():
        lost = {
            number
            for number, option in enumerate(task.alternatives)
            if option.station in stations
            or task.satellite in satellites
            or lost_antennas.intersection(option.array or ())
        }
        if lost and ("tasks", task.id) not in origins:
            _drop_options(tasks, task, lost)


def _drop_failed(tasks: dict[str, Task], changes: PlanChanges) -> Iterator[Fault]:
    failed: dict[str, set[int]] = {}
    for index, contact in enumerate(changes.failed_contacts):
        numbers = range(len(tasks[contact.task].alternatives) if contact.task in tasks else 0)
        if not numbers:
            yield fault(["failed_contacts", index, "task"], contact.task, _UNKNOWN)
        elif contact.option is not None and contact.option not in numbers:
            yield fault(["failed_contacts", index, "option"], contact.option, "the task has no such option")
        else:
            failed.setdefault(contact.task, set()).update(
                numbers if contact.option is None else [contact.option]
            )
    for name, lost in failed.items():
        _drop_options(tasks, tasks[name].model_copy(update={"pin": None}), lost)


def _drop_options(tasks: dict[str, Task], task: Task, numbers: Container[int]) -> None:
    if left := [option for number, option in enumerate(task.alternatives) if number not in numbers]:
        tasks[task.id] = task.model_copy(update={"options": left})
    else:
        del tasks[task.id]


def _put_in(
    tasks: dict[str, Task], changes: PlanChanges, origins: dict[tuple[str, str], str]
) -> Iterator[Fault]:
    for field, new_tasks in (("replace_tasks", changes.replace_tasks), ("add_tasks", changes.add_tasks)):
        for index, task in enumerate(new_tasks):
            at: Location = (field, index, "id")
            if ("tasks", task.id) in origins:
                yield fault(at, task.id, f"{origins['tasks', task.id]} has this id too")
            elif field == "add_tasks" and task.id in tasks:
                yield fault(at, task.id, "the plan already has a task with this id; use replace_tasks")
            elif field == "replace_tasks" and task.id not in tasks:
                yield fault(at, task.id, f"{_UNKNOWN}; use add_tasks")
            else:
                tasks[task.id] = task
                origins["tasks", task.id] = f"{field}[{index}]"
