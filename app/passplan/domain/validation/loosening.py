"""Loosens the pins that a change of windows has broken, each by as little as will do."""

from collections.abc import Container
from typing import NamedTuple

from passplan.domain.plan.model import PRIORITIES, Pin, Plan, Task
from passplan.domain.replan import Replan
from passplan.domain.validation.pins import pin_clashes


class Loosened(NamedTuple):
    task: str
    before: Pin
    after: Pin | None
    cause: str


def loosen_pins(
    plan: Plan, moved: Container[str], replan: Replan | None = None, released: Container[str] = ()
) -> tuple[Plan, list[Loosened]]:
    """Only the pins of `moved` tasks are touched. Of those, the `released` go whole if they clash.

    The plan must be sound apart from its pins.
    """
    tasks = {task.id: task for task in plan.tasks}
    loosened: dict[str, Loosened] = {}
    while True:
        culprits: dict[str, str] = {}
        for clash in pin_clashes(plan, replan):
            # Of several, the one with the most to give up, and then the least important.
            movable = [tasks[name] for name in clash.tasks if name in moved]
            if movable and culprits.keys().isdisjoint(clash.tasks):
                task = max(movable, key=lambda task: (task.pin != Pin(), PRIORITIES.index(task.priority)))
                culprits[task.id] = clash.message
        if not culprits:
            return plan, list(loosened.values())
        for name, cause in culprits.items():
            pin = tasks[name].pin
            assert pin
            looser = None if name in released else _looser(tasks[name], pin)
            loosened[name] = loosened.get(name, Loosened(name, pin, None, cause))._replace(after=looser)
            tasks[name] = tasks[name].model_copy(update={"pin": looser})
        plan = plan.model_copy(update={"tasks": list(tasks.values())})


def _looser(task: Task, pin: Pin) -> Pin | None:
    """Its times pulled into the window; else without times; else without devices; else no pin."""
    start, end = task.span
    times = {name: time for name, time in (("start", pin.start), ("end", pin.end)) if time is not None}
    inside = {name: min(max(time, start), end) for name, time in times.items()}
    if inside != times and inside.get("start", start) < inside.get("end", end):
        return pin.model_copy(update=inside)
    if times:
        return Pin(antenna=pin.antenna, recorder=pin.recorder)
    return Pin() if pin != Pin() else None
