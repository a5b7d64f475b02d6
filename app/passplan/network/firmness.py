"""Which bookings must hold, and which may give way to a better schedule."""

from collections.abc import Sequence

from passplan.domain.booking import Booking
from passplan.domain.errors import Fault, fault
from passplan.domain.plan.model import Plan, Task
from passplan.domain.replan import Freeze, Parts
from passplan.network.state import State


def is_only_on_offer(task: Task) -> bool:
    """Whether its booking could be tentative."""
    return task.priority == "normal" and not task.requested and task.pin is None


def is_tentative(state: State, freeze: Freeze, task: Task, parts: Sequence[Booking]) -> bool:
    firm_s = state.settings.firm_s
    if firm_s is None or parts[0].start <= state.now + firm_s:
        return False
    entry = state.entries.get(task.id)
    if entry and entry.confirmations and any(entry.is_confirmed(task, part, state.now) for part in parts):
        return False
    return is_only_on_offer(task) and not any(map(freeze.covers, parts))


def tentative_tasks(state: State, plan: Plan, bookings: Parts) -> set[str]:
    if state.settings.firm_s is None:
        return set()
    freeze, booked = state.freeze(plan), (task for task in plan.tasks if task.id in bookings)
    return {task.id for task in booked if is_tentative(state, freeze, task, bookings[task.id])}


def cost_of_firmness(state: State, plan: Plan) -> list[Fault]:
    """What a plan can lose in a network where every booking is firm."""
    losses = []
    if plan.goals:
        losses.append(
            "a goal stays missed, or a request is declined, while a pass that nobody needs is booked"
        )
    if plan.rules.objective == "cost":
        losses.append("a dear contact is kept when a cheaper pass turns up")
    if plan.rules.objective == "data":
        losses.append("a downlink that carries nothing keeps out one that would carry data")
    if plan.rules.objective == "value":
        losses.append("a low pass that is booked keeps out a higher one that turns up")
    if state.settings.firm_s is not None or not losses:
        return []
    risks = "; ".join(losses)
    message = f"is not set, so every booking is firm. That can cost this: {risks}. Try firm_s=7200"
    return [fault(["firm_s"], None, message)]
