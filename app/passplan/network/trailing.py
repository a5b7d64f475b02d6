"""Contacts that have left the plan, but whose devices are not yet free."""

from collections.abc import Set

from passplan.domain.booking import Booking
from passplan.domain.plan.measures import Window
from passplan.domain.plan.model import Plan, Task
from passplan.network.log import Key, Logged
from passplan.network.state import State


def trailing_of(state: State, plan: Plan, others: Set[Key]) -> list[tuple[Task, Booking]]:
    """Those of the log, apart from `others`, whose teardown or switch time a new one could run into."""
    if not state.past.recent:
        return []
    switches_s = [plan.rules.antenna_switch_s, plan.rules.recorder_switch_s]
    for station in plan.stations:
        switches_s += [each.switch_s or 0 for each in station.antennas]
        switches_s += [each.switch_s or 0 for each in station.recorders]
    earliest = state.now - max((task.setup_s for task in plan.tasks), default=0) - max(switches_s)
    satellites = {satellite.id for satellite in plan.satellites}
    rows = [
        row
        for key, row in state.past.recent.items()
        if row.end + row.teardown_s > earliest and key not in others and row.satellite in satellites
    ]
    # If a new rule makes two of them clash, the later one holds the device for longer.
    return [_as_contact(row) for row in sorted(rows, key=lambda row: (-row.end, row.task))]


def _as_contact(row: Logged) -> tuple[Task, Booking]:
    """With a task that asks for just this contact. The real one may be gone, and its id used again."""
    lead, *partners = (charge.antenna for charge in row.charges)
    whole = Window.model_construct(start=row.start, end=row.end)
    task = Task.model_construct(
        id=row.task,
        satellite=row.satellite,
        station=row.station,
        downlink=Window.model_construct(start=row.downlink[0], end=row.downlink[1]) if row.downlink else None,
        ttc=None if row.kind == "downlink" else whole,
        array=[lead, *partners] if partners else None,
        channel_rates_mbps=list(row.rates_mbps) or None,
        teardown_s=row.teardown_s,
    )
    return task, Booking(row.task, 0, lead, row.recorder, row.start, row.end, 0, tuple(partners))
