"""From a JSON document to a plan, or to the list of everything that is wrong with it."""

import re
from itertools import islice
from typing import Any

from pydantic import ValidationError

from passplan.domain.errors import MOST_FAULTS, Fault, InvalidInputError, fault
from passplan.domain.garbage import collector_paused
from passplan.domain.plan.model import Plan, Task
from passplan.domain.replan import Replan
from passplan.domain.shapes import shape_faults
from passplan.domain.validation.pins import pin_clashes
from passplan.domain.validation.references import reference_faults
from passplan.domain.validation.wholes import whole_plan_faults

_TASK_PATH = re.compile(r"tasks\[(\d+)\]")


@collector_paused()
def parse_plan(document: object, *, checks_pins: bool = True) -> Plan:
    if isinstance(document, dict) and "contacts" in document and "tasks" not in document:
        raise InvalidInputError([fault([], None, "this is a schedule, and a plan is needed here")])
    faults = reference_faults(document)
    try:
        plan = Plan.model_validate(document)
    except ValidationError as error:
        faults = [*islice(shape_faults(Plan, document, error), MOST_FAULTS + 1), *faults]
    faults = faults or whole_plan_faults(plan)
    if checks_pins and not faults:
        faults = pin_faults(plan)
    elif checks_pins and isinstance(document, dict) and len(faults) <= MOST_FAULTS:
        faults += _pin_faults_of_sound_tasks(document, faults)
    if faults:
        raise InvalidInputError(sorted(faults, key=_task_index))
    return plan


def dump_plan(plan: Plan) -> dict[str, Any]:
    """The shortest document that parses to the same plan."""
    return plan.model_dump(mode="json", exclude_defaults=True)


def pin_faults(plan: Plan, replan: Replan | None = None, indexes: list[int] | None = None) -> list[Fault]:
    """`indexes` are the places of the plan's tasks in their document, if it has more than these."""
    clashes = list(islice(pin_clashes(plan, replan), MOST_FAULTS + 1))
    if not clashes:
        return []
    index_of = dict(zip((task.id for task in plan.tasks), indexes or range(len(plan.tasks)), strict=True))
    return [fault(("tasks", index_of[task], "pin"), task, message) for (task, *_), message in clashes]


def _task_index(found: Fault) -> int:
    match = _TASK_PATH.match(found.path)
    return int(match[1]) if match else -1


def _pin_faults_of_sound_tasks(document: dict[str, Any], faults: list[Fault]) -> list[Fault]:
    """Pins can be judged in spite of faults elsewhere, as long as the equipment and the rules are sound."""
    if any(
        found.path == "tasks" or found.path.startswith(("rules", "stations", "satellites"))
        for found in faults
    ):
        return []
    tasks, faulty = document.get("tasks"), {_task_index(found) for found in faults}
    if not isinstance(tasks, list):
        return []
    indexes = [i for i, task in enumerate(tasks) if i not in faulty and task.get("pin") is not None]
    sound = {key: document.get(key) for key in ("rules", "stations", "satellites")}
    return pin_faults(Plan.model_validate(sound | {"tasks": [tasks[i] for i in indexes]}), None, indexes)


def still_valid(plan: Plan, tasks: list[Task]) -> list[Task]:
    """Those that name nothing which the plan lacks."""
    if not tasks:
        return []
    faults = reference_faults(dump_plan(plan.model_copy(update={"tasks": tasks, "history": None})))
    faulty = {found.path.partition(".")[0] for found in faults}
    return [task for index, task in enumerate(tasks) if f"tasks[{index}]" not in faulty]
