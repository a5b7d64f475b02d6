"""All that a network knows at one revision, and how that changes as time goes by."""

from collections.abc import Sequence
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
    bookings: Sequence[Booking] = ()  # Its parts. All stay in force until the last is over.
    sequence: int = 0  # These three are for calendars, as in `Lineage`.
    day: str | None = None
    withdrawn: tuple[Withdrawn, ...] = ()


class State(NamedTuple):
    resources: Plan  # It has no tasks and no history, and its storage is told from as far back as the past.
    entries: dict[str, Entry]  # It is never changed in place.
    now: int
    lead_s: int
    past: Past = Past()

    @property
    def freeze_before(self) -> int:
        return self.now + self.lead_s

    def plan(self) -> Plan:
        return self.with_past(self.bare_plan())

    def with_past(self, plan: Plan) -> Plan:
        begun: dict[str, int] = {}
        for entry in self.entries.values() if any(each.storage for each in plan.satellites) else ():
            if entry.status == "open" and entry.bookings:
                start, name = entry.bookings[0].start, entry.task.satellite
                begun[name] = min(start, begun.get(name, start))
        return self.past.given_to(plan, self.now, begun)

    def bare_plan(self) -> Plan:
        """What an edit starts from."""
        tasks = [entry.task for entry in self.entries.values() if entry.status in IN_PLAN]
        return self.resources.model_copy(update={"tasks": tasks})

    def bookings(self, status: Status = "open") -> dict[str, Sequence[Booking]]:
        return {name: e.bookings for name, e in self.entries.items() if e.bookings and e.status == status}


EMPTY = State(Plan(stations=[], satellites=[], tasks=[]), {}, -(2**62), 0)


def missions_of(plan: Plan) -> dict[str, str]:
    return {satellite.id: satellite.mission or satellite.id for satellite in plan.satellites}


def at_time(state: State, now: int) -> State:
    """What is over leaves the plan, and what is long over is forgotten."""
    entries, longest_setup_s, over, has_left = {}, 0, [], False
    for name, entry in state.entries.items():
        if entry.status == "open" and entry.bookings and entry.bookings[-1].end <= now:
            over += [(entry.task, booking) for booking in entry.bookings]
            entry, has_left = entry._replace(status="over"), True
        elif entry.status in IN_PLAN and entry.span[1] <= now:
            entry, has_left = entry._replace(status="gone", bookings=()), True
        if entry.status in IN_PLAN:
            longest_setup_s = max(longest_setup_s, entry.task.setup_s)
        elif max([entry.span[1], *(old.end for old in entry.withdrawn)]) < now - MEMORY_S:
            continue
        entries[name] = entry
    past, resources = state.past, state.resources
    if has_left:
        first_s = min(entry.span[0] for entry in state.entries.values() if entry.status in IN_PLAN)
        past = past_at(now, past, state.resources, first_s, over)
        since = min(now, past.since or 0)
        past, resources = past.recent(), past.carried(resources, lambda _: since)
    return State(_without_outages_before(resources, now - longest_setup_s), entries, now, state.lead_s, past)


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
