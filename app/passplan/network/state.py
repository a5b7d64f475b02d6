"""All that a network knows at one revision, and how that changes as time goes by."""

from typing import Literal, NamedTuple

from passplan.domain.booking import Booking
from passplan.domain.plan.model import Antenna, Plan, Recorder, Task
from passplan.domain.schedule.model import Withdrawn
from passplan.network.history import Past, past_at

MEMORY_S = 2 * 86_400  # For how long a task is remembered after its last window.

Status = Literal[
    "open",
    "interrupted",  # Its contact began and could not go on. It is in the plan, but is not booked again.
    "over",  # Its contact is over.
    "removed",  # By a person, so fresh elements do not bring its pass back.
    "gone",  # For any other cause.
]
IN_PLAN = ("open", "interrupted")


class Entry(NamedTuple):
    """One task, in the plan or remembered."""

    task: Task
    span: tuple[int, int]  # The task's, which is slow to work out.
    status: Status = "open"
    booking: Booking | None = None
    sequence: int = 0  # These three are for calendars, as in `Lineage`.
    day: str | None = None
    withdrawn: tuple[Withdrawn, ...] = ()


class State(NamedTuple):
    resources: Plan  # It has no tasks and no history.
    entries: dict[str, Entry]  # It is never changed in place.
    now: int
    lead_s: int
    past: Past = Past()

    @property
    def freeze_before(self) -> int:
        return self.now + self.lead_s

    def plan(self) -> Plan:
        tasks = [entry.task for entry in self.entries.values() if entry.status in IN_PLAN]
        return self.past.given_to(self.resources.model_copy(update={"tasks": tasks}))

    def bookings(self, status: Status = "open") -> dict[str, Booking]:
        return {name: e.booking for name, e in self.entries.items() if e.booking and e.status == status}


EMPTY = State(Plan(stations=[], satellites=[], tasks=[]), {}, -(2**62), 0)


def missions_of(plan: Plan) -> dict[str, str]:
    return {satellite.id: satellite.mission or satellite.id for satellite in plan.satellites}


def at_time(state: State, now: int) -> State:
    """What is over leaves the plan, and what is long over is forgotten."""
    entries, longest_setup_s, over, has_left = {}, 0, [], False
    for name, entry in state.entries.items():
        if entry.status == "open" and entry.booking and entry.booking.end <= now:
            over.append((entry.task, entry.booking))
            entry, has_left = entry._replace(status="over"), True
        elif entry.status in IN_PLAN and entry.span[1] <= now:
            entry, has_left = entry._replace(status="gone", booking=None), True
        if entry.status in IN_PLAN:
            longest_setup_s = max(longest_setup_s, entry.task.setup_s)
        elif max([entry.span[1], *(old.end for old in entry.withdrawn)]) < now - MEMORY_S:
            continue
        entries[name] = entry
    past = state.past
    if has_left:
        first_s = min(entry.span[0] for entry in state.entries.values() if entry.status in IN_PLAN)
        past = past_at(now, past, state.resources, first_s, over)
    return State(
        _without_outages_before(state.resources, now - longest_setup_s), entries, now, state.lead_s, past
    )


def _without_outages_before(resources: Plan, time: int) -> Plan:
    def kept(device: Antenna | Recorder) -> Antenna | Recorder:
        outages = [outage for outage in device.outages if outage.end > time]
        return device if outages == device.outages else device.model_copy(update={"outages": outages})

    stations = [
        station.model_copy(
            update={key: list(map(kept, getattr(station, key))) for key in ("antennas", "recorders")}
        )
        for station in resources.stations
    ]
    return resources.model_copy(update={"stations": stations})
