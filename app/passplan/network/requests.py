"""What is asked of a network, and by whom."""

from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from passplan.domain.booking import Booking
from passplan.domain.derive.changes import PlanChanges
from passplan.domain.fields import NUMERIC, Id, Input, Items, Seconds, Text
from passplan.domain.plan.model import Priority
from passplan.domain.score.levels import Stability
from passplan.domain.times import TimeRoundedDown, TimeRoundedUp
from passplan.network.sources import MOST_SOURCES, Source

Role = Literal["operator", "viewer", "station", "mission"]
ChangeKind = Literal["plan", "changes", "orbits", "settings", "time", "provider"]
Note = Annotated[Text, Field(max_length=2000)]


_Count = Annotated[int, Field(ge=1, le=10**12), NUMERIC]
_HOUR_S, _DAY_S = 3600, 86_400


class Caps(Input):
    """The most that a mission's key may ask. The last four also hold for a station's."""

    ahead_s: _Count = Field(
        180 * _DAY_S, description="To a task's last window, from now or the plan's first."
    )
    behind_s: _Count = Field(14 * _DAY_S, description="From the start of a task's first window to now.")
    contact_s: _Count = Field(_DAY_S, description="A task's length, for each part that it may have.")
    setup_s: Seconds = 4 * _HOUR_S
    teardown_s: Seconds = 4 * _HOUR_S
    options: _Count = 200
    parts: _Count = 8
    array: _Count = Field(8, description="Antennas.")
    tasks: _Count = Field(2_000, description="In one network's plan, from all the mission's keys.")
    candidates: _Count = Field(10_000, description="Of those tasks.")
    antenna_share: Annotated[float, Field(gt=0, le=1000), NUMERIC] = Field(
        0.5,
        description="What those tasks ask of all antenna time in any seven days, with setup and teardown.",
    )
    goals: _Count = Field(100, description="In one network's plan, from all the mission's keys.")
    goals_of_satellite: _Count = Field(4, description="Of those, the goals that count one satellite.")
    goal_periods: _Count = Field(
        5_000, description="Of all their members, in seven days or up to their `end`."
    )
    least_period_s: _Count = Field(_HOUR_S, description="The shortest `every_s` or `max_gap_s` of a goal.")
    wanted_share: Annotated[float, Field(gt=0, le=1000), NUMERIC] = Field(
        0.5, description="What those goals want of all antenna time in seven days."
    )
    webhooks: Annotated[int, Field(ge=0, le=200), NUMERIC] = Field(
        5, description="The mission's, in one network."
    )
    acquisitions: _Count = Field(
        5_000, description="Of the mission's satellites. They are kept for two days."
    )
    acquired_gbit: _Count = Field(10**8, description="What those come to.")
    removed_acquisitions: _Count = Field(500, description="In one change.")
    outages: _Count = Field(
        2_000, description="Occurrences, in each outage's first 30 days. A station's count for each antenna."
    )
    body_bytes: _Count = 2 * 2**20
    waiting_changes: _Count = 100
    search_s: Annotated[float, Field(gt=0, le=3600), NUMERIC] = Field(2, description="For one change.")


class Caller(BaseModel):
    """Who a key stands for."""

    id: str
    name: str
    role: Role
    mission: str | None = None
    station: str | None = None
    max_priority: Priority | None = None
    networks: list[str] | None = Field(None, description="If given, the key reaches these and nothing else.")
    caps: Caps | None = Field(None, description="For a mission or a station.")

    @model_validator(mode="after")
    def _add_caps(self) -> Self:
        if self.caps is None and not self.sees_all:
            self.caps = Caps()
        return self

    @property
    def sees_all(self) -> bool:
        return self.role in ("operator", "viewer")


class SucceededContact(Input):
    task: Id
    part: Annotated[int, Field(ge=0), NUMERIC] | None = Field(
        None, description="Without it, all its parts that have begun."
    )


class Answer(Input):
    """Names a task's contacts at stations that must agree. The task's id alone will do."""

    task: Id
    part: Annotated[int, Field(ge=0), NUMERIC] | None = Field(None, description="Without it, all its parts.")
    station: Id | None = Field(None, description="Without it, the key's station, or else all.")
    start: TimeRoundedUp | None = Field(None, description="If given, the contact must still have this time.")
    end: TimeRoundedDown | None = Field(None, description="Likewise.")

    @model_validator(mode="before")
    @classmethod
    def _from_id(cls, given: object) -> object:
        return {"task": given} if isinstance(given, str) else given


class Rejection(Answer):
    reason: Annotated[Text, Field(max_length=200)] | None = None


ITSELF = Caller(id="passplan", name="passplan", role="operator")  # The author of a network's own changes.


class NetworkChanges(PlanChanges):
    succeeded_contacts: Items[SucceededContact] = Field([], description="It changes only the log.")
    confirm_contacts: Items[Answer] = []
    reject_contacts: Items[Rejection] = Field([], description="Each task loses that pass at that station.")
    note: Note | None = Field(None, description="Why. It is kept with the revision.")
    revert_to: Annotated[int, Field(ge=1, lt=2**31), NUMERIC] | None = Field(
        None, description="Start from that revision's plan, and not from the latest."
    )

    @property
    def given(self) -> list[str]:
        """The names of the fields that have something in them."""
        return [name for name, value in self if value not in (None, [])]


class SettingsChange(BaseModel):
    """A setting that is left out stays as it is, and one that is null is no longer set."""

    model_config = ConfigDict(extra="forbid")

    lead_s: Seconds | None = Field(
        None, description="The notice that stations need, unless they have their own."
    )
    firm_s: Seconds | None = Field(None, description="How far ahead bookings are firm. Without it, all are.")
    days: Annotated[float, Field(ge=0.01, le=365), NUMERIC] | None = Field(
        None, description="The network keeps its passes this many days ahead, by the clock."
    )
    tolerance_s: Annotated[int, Field(ge=0, le=600), NUMERIC] | None = Field(
        None, description="Fresh orbits leave a pass as it is if neither end moves by more."
    )
    sources: Annotated[list[Source], Field(max_length=MOST_SOURCES)] | None = Field(
        None, description="Where it fetches the orbits of its own satellites."
    )


class Request(BaseModel):
    """A change without its document. This is a stored format."""

    kind: ChangeKind
    caller: Caller
    note: str | None = None
    if_match: list[str] | None = None
    if_none_match: list[str] | None = None
    dry_run: bool = False
    stability: Stability = "high"
    time_limit_s: float | None = None
    now: int | None = None
    leap: bool = False
    lead_s: int | None = None
    firm_s: int | None = None
    offered: list[Booking] = []  # A job's contacts, which a new network starts from.
    days: float | None = None
    pass_options: dict[str, Any] = {}
    replaces_orbits: bool = False
    is_extension: bool = False  # It brings no orbits, and predicts further from those that are kept.
