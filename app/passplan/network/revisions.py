"""A revision and its events, as clients see them."""

from datetime import datetime
from operator import not_
from typing import Any, Literal

from pydantic import BaseModel, Field

from passplan.domain.derive.changes import (
    AcquisitionRemoval,
    FailedContact,
    NewAcquisition,
    OnBoardCorrection,
)
from passplan.domain.errors import Fault
from passplan.domain.plan.goals import Goal
from passplan.domain.plan.model import Rules
from passplan.domain.schedule.model import Contact, Convergence, Proof, ReasonCode, SolverRun
from passplan.domain.score.levels import Score, Stability
from passplan.domain.times import Time
from passplan.network.log import Outcome
from passplan.network.requests import Answer, ChangeKind, Rejection, SucceededContact

MOST_ASKED = 1000

Cause = Literal[
    "requested",
    "room",
    "outage",
    "window_moved",
    "edit",
    "pin",
    "priority",
    "failed",
    "extended",
    "improvement",
    "confirmed",
    "rejected",
]


class Event(BaseModel):
    type: Literal["booked", "moved", "cancelled", "declined", "confirmed"]
    task: str
    satellite: str
    mission: str
    former_mission: str | None = Field(
        None, exclude_if=not_, description="If `before` was another mission's."
    )
    before: list[Contact]
    after: list[Contact]
    reason: Literal[Cause, ReasonCode] = Field(description="For `declined`, that of an unscheduled task.")
    detail: str
    pin_released: bool = Field(False, exclude_if=not_, description="An outage or an orbit broke its pin.")
    satellite_out: bool = Field(False, exclude_if=not_, description="The outage is its satellite's.")


class AskedOutage(BaseModel):
    """Of a satellite, of a device with its station, or of a whole station."""

    satellite: str | None = Field(None, exclude_if=not_)
    mission: str | None = Field(None, exclude_if=not_, description="The satellite's.")
    station: str | None = Field(None, exclude_if=not_)
    antenna: str | None = Field(None, exclude_if=not_)
    recorder: str | None = Field(None, exclude_if=not_)
    start: Time
    end: Time
    reason: str | None
    every_s: int | None = Field(None, exclude_if=not_)
    until: Time | None = Field(None, exclude_if=not_)


def _if_any(description: str | None = None) -> Any:
    return Field([], exclude_if=not_, description=description)


class Asked(BaseModel):
    """What a change did to the plan and the settings, in the words of a list of changes."""

    kind: ChangeKind
    stability: Stability
    revert_to: int | None = Field(None, exclude_if=not_)
    settings: dict[str, Any] = Field({}, exclude_if=not_, description="Those that changed.")
    add_tasks: list[str] = _if_any("Tasks, stations and satellites are given by their ids.")
    replace_tasks: list[str] = _if_any()
    remove_tasks: list[str] = _if_any()
    failed_contacts: list[FailedContact] = _if_any()
    succeeded_contacts: list[SucceededContact] = _if_any()
    confirm_contacts: list[Answer] = _if_any()
    reject_contacts: list[Rejection] = _if_any()
    add_outages: list[AskedOutage] = _if_any()
    end_outages: list[AskedOutage] = _if_any("With their new ends.")
    remove_outages: list[AskedOutage] = _if_any()
    set_stations: list[str] = _if_any()
    remove_stations: list[str] = _if_any()
    set_satellites: list[str] = _if_any()
    remove_satellites: list[str] = _if_any()
    add_acquisitions: list[NewAcquisition] = _if_any()
    remove_acquisitions: list[AcquisitionRemoval] = _if_any()
    set_on_board: list[OnBoardCorrection] = _if_any()
    set_goals: list[Goal] = _if_any()
    remove_goals: list[str] = _if_any()
    set_rules: Rules | None = Field(None, exclude_if=not_)
    has_more: bool = Field(False, exclude_if=not_, description=f"A list was cut to {MOST_ASKED:,}.")


class Revision(BaseModel):
    revision: int = Field(description="In a dry run, the number that it would have.")
    network: str
    at: datetime = Field(description="When it was made.")
    now: Time = Field(description="The network's time then, which is another only if an operator gave it.")
    author: str | None = Field(description="The key's name. Stations and missions see only their own.")
    note: str | None
    score: Score | None = Field(description="Of the whole schedule, so stations and missions get null.")
    asked: Asked | None = Field(None, description="Stations and missions see only what is theirs.")
    replanned: bool = Field(True, description="False if the solver failed, and contacts were only cancelled.")
    events: list[Event]
    warnings: list[Fault] = Field(description="What was added, left out or assumed.")
    dry_run: bool = Field(False, exclude_if=not_)


class Quality(BaseModel):
    """The parts of a revision's schedule that do not follow from its plan and its contacts."""

    score: Score
    solver: SolverRun
    bound: Score | None = None  # These three only if the whole plan was solved.
    proof: Proof | None = None
    convergence: Convergence | None = None


class LogRow(BaseModel):
    """One antenna of a contact that has begun."""

    task: str
    option: int
    part: int
    satellite: str
    mission: str
    station: str
    antenna: str | None = Field(description="Null if it was rebuilt from revisions that no longer named it.")
    recorder: str | None
    array: list[str] = Field([], exclude_if=not_)
    start: Time
    end: Time
    cost: float = Field(description="This antenna's, at the price when the contact began.")
    outcome: Outcome = Field(description="As reported, or `failed` if it could not go on. Else `assumed`.")
