"""What is asked of a network, and by whom."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from passplan.domain.booking import Booking
from passplan.domain.derive.changes import PlanChanges
from passplan.domain.fields import NUMERIC, Seconds, Text
from passplan.domain.plan.model import Priority
from passplan.domain.score.levels import Stability

Role = Literal["operator", "viewer", "station", "mission"]
ChangeKind = Literal["plan", "changes", "orbits", "settings"]
Note = Annotated[Text, Field(max_length=2000)]


class Caller(BaseModel):
    """Who a key stands for."""

    id: str
    name: str
    role: Role
    mission: str | None = None
    station: str | None = None
    max_priority: Priority | None = None

    @property
    def sees_all(self) -> bool:
        return self.role in ("operator", "viewer")


class NetworkChanges(PlanChanges):
    note: Note | None = Field(None, description="Why. It is kept with the revision.")
    revert_to: Annotated[int, Field(ge=1, lt=2**31), NUMERIC] | None = Field(
        None, description="Start from that revision's plan, and not from the latest."
    )


class SettingsChange(BaseModel):
    """A setting that is left out stays as it is, and one that is null is no longer set."""

    model_config = ConfigDict(extra="forbid")

    lead_s: Seconds | None = Field(
        None, description="The notice that stations need, unless they have their own."
    )
    firm_s: Seconds | None = Field(None, description="How far ahead bookings are firm. Without it, all are.")


class Request(BaseModel):
    """A change without its document. This is a stored format."""

    kind: ChangeKind
    caller: Caller
    note: str | None = None
    if_match: list[str] | None = None
    dry_run: bool = False
    stability: Stability = "high"
    time_limit_s: float | None = None
    now: int | None = None
    leap: bool = False
    lead_s: int | None = None
    firm_s: int | None = None
    offered: list[Booking] = []  # A job's contacts, which a new network starts from.
    days: float = 0
    pass_options: dict[str, Any] = {}
