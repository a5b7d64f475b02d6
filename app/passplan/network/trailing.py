"""Contacts that are over, but whose devices are not yet free."""

from passplan.domain.booking import Booking
from passplan.domain.plan.model import Plan, Task
from passplan.domain.replan import Parts, all_bookings
from passplan.network.state import State


def trailing_of(state: State, plan: Plan, over: Parts) -> list[tuple[Task, Booking]]:
    """Those of these contacts whose teardown or switch time a new one could still run into."""
    if not over:
        return []
    switches_s = [plan.rules.antenna_switch_s, plan.rules.recorder_switch_s]
    for station in plan.stations:
        switches_s += [each.switch_s or 0 for each in station.antennas]
        switches_s += [each.switch_s or 0 for each in station.recorders]
    earliest = state.now - max((task.setup_s for task in plan.tasks), default=0) - max(switches_s)
    satellites = {satellite.id for satellite in plan.satellites}
    contacts = ((state.entries[part.task].task, part) for part in all_bookings(over))
    recent = [
        (task, part)
        for task, part in contacts
        if part.end + task.teardown_s > earliest and task.satellite in satellites
    ]
    return sorted(
        recent, key=lambda contact: -contact[1].end
    )  # If two now clash, the later holds for longer.
