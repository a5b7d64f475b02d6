"""All that a network knows at one revision. What is intended is kept apart from what has happened."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple

from passplan.domain.booking import Booking
from passplan.domain.plan.goals import History
from passplan.domain.plan.model import Plan, Task
from passplan.domain.replan import Freeze, Parts, freeze_in
from passplan.domain.schedule.model import Withdrawn
from passplan.network.history import with_past
from passplan.network.outages import clear_of_flown
from passplan.network.past import Past
from passplan.network.sources import Source

Status = Literal[
    "open",
    "interrupted",  # Its contact began and could not go on. It is in the plan, but is not booked again.
    "over",  # Its contacts are over.
    "removed",  # By a person, so fresh elements do not bring its pass back.
    "unseen",  # Fresh elements have no such pass, so going back does not restore it.
    "gone",  # For any other cause.
]
IN_PLAN = ("open", "interrupted")


class FailedAt(NamedTuple):
    station: str
    start: int
    end: int


class Confirmation(NamedTuple):
    """A contact as its station agreed to it."""

    station: str
    satellite: str
    start: int
    end: int
    antennas: list[str]
    recorder: str | None

    @classmethod
    def of(cls, station: str, task: Task, part: Booking) -> "Confirmation":
        return cls(station, task.satellite, part.start, part.end, *part.devices)

    def is_of(self, task: Task, part: Booking, now: int) -> bool:
        """A contact that is cut short while it is under way needs no new one."""
        has_end = self.end == part.end or part.start < now
        is_same = (self.satellite, self.start) == (task.satellite, part.start)
        return has_end and is_same and (self.antennas, self.recorder) == part.devices


class Entry(NamedTuple):
    """One task, in the plan or remembered."""

    task: Task
    span: tuple[int, int]  # The task's, which is slow to work out.
    status: Status = "open"
    bookings: Sequence[Booking] = ()  # Its parts. All stay in force until the last is over.
    sequence: int = 0  # These three are for calendars, as in `Lineage`.
    day: str | None = None
    withdrawn: tuple[Withdrawn, ...] = ()
    is_by_hand: bool = False  # It came in `add_tasks`.
    failures: tuple[FailedAt, ...] = ()
    is_from_mission: bool = False  # A mission's key last added or replaced it, so it counts for the caps.
    confirmations: tuple[Confirmation, ...] = ()

    def is_confirmed(self, task: Task, part: Booking, now: int, station: str | None = None) -> bool:
        """By this station, or by any. The task and the part may be newer than the entry's own."""
        return any(
            station in (None, each.station) and each.is_of(task, part, now) for each in self.confirmations
        )

    @property
    def has_typed_windows(self) -> bool:
        """Whether they say nothing of how far the passes are known."""
        return self.is_by_hand or self.is_from_mission


class Settings(NamedTuple):
    lead_s: int = 0
    firm_s: int | None = None  # Without it, every booking is firm.
    days: float | None = None
    tolerance_s: int = 0
    sources: Sequence[Source] = ()

    @property
    def is_unattended(self) -> bool:
        return self.days is not None or bool(self.sources)

    @property
    def terms(self) -> tuple[int, int | None]:
        """Those that bear on a re-plan."""
        return self.lead_s, self.firm_s

    def document(self) -> dict[str, Any]:
        return self._asdict() | {"sources": [source.model_dump() for source in self.sources]}

    @classmethod
    def from_document(cls, document: Mapping[str, Any]) -> "Settings":
        """What it lacks, or has as null, is not set."""
        given = {name: document[name] for name in cls._fields if document.get(name) is not None}
        given["sources"] = tuple(map(Source.model_validate, given.get("sources", ())))
        return cls(**given)


class Extension(NamedTuple):
    """How far a network with `days` has predicted all its satellites."""

    plans: int = 0  # How many whole plans it has been given.
    basis: str | None = None  # What the prediction was for.
    until: int = -(2**62)


class Regular(NamedTuple):
    """One contact in each period, in place of a task for each pass."""

    contact_s: int
    period_s: int
    start: int  # Of any one period.


class State(NamedTuple):
    resources: Plan  # It has no tasks and no history, and each storage is told from two days ago or later.
    entries: dict[str, Entry]  # It is never changed in place.
    now: int
    settings: Settings = Settings()
    past: Past = Past()
    refreshes: int = 0  # How often it has had elements.
    regular: Regular | None = None
    is_replanned: bool = True  # False from when the solver failed, until it next succeeds.
    extension: Extension = Extension()
    # By satellite, the options of an operator's last refresh that shaped its tasks. Other refreshes use them.
    pass_options: Mapping[str, dict[str, Any]] = {}

    def plan(self) -> Plan:
        """The plan in force."""
        bookings = self.bookings()
        plan = clear_of_flown(self.bare_plan(), ending_by(self.now, bookings))
        return with_past(plan, self.past, self.now, starting_before(self.now, bookings))

    def bare_plan(self) -> Plan:
        """What an edit starts from."""
        tasks = [entry.task for entry in self.entries.values() if entry.status in IN_PLAN]
        return without_periods(self.resources.model_copy(update={"tasks": tasks}))

    def freeze(self, plan: Plan) -> Freeze:
        return freeze_in(plan, self.now, self.settings.lead_s)

    def bookings(self, status: Status = "open") -> dict[str, Sequence[Booking]]:
        return {name: e.bookings for name, e in self.entries.items() if e.bookings and e.status == status}


EMPTY = State(Plan(stations=[], satellites=[], tasks=[]), {}, -(2**62))
_NO_PERIODS = History.model_validate({"since": "2999-12-31T23:59:59Z"})


def without_periods(plan: Plan) -> Plan:
    """For the checks of an edit. Which periods count depends on the real history, which is checked later."""
    return plan.model_copy(update={"history": _NO_PERIODS})


def starting_before(time: int, bookings: Parts) -> dict[str, list[Booking]]:
    begun = (item for item in bookings.items() if item[1][0].start < time)
    return {name: [part for part in parts if part.start < time] for name, parts in begun}


def ending_by(time: int, bookings: Parts) -> dict[str, list[Booking]]:
    flown = (item for item in bookings.items() if item[1][0].end <= time)
    return {name: [part for part in parts if part.end <= time] for name, parts in flown}


def missions_of(plan: Plan) -> dict[str, str]:
    return {satellite.id: satellite.mission or satellite.id for satellite in plan.satellites}
