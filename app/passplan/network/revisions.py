"""A revision and its events, as clients see them."""

from datetime import datetime
from operator import not_
from typing import Literal

from pydantic import BaseModel, Field

from passplan.domain.errors import Fault
from passplan.domain.schedule.model import Contact, Convergence, Proof, ReasonCode, SolverRun
from passplan.domain.score.levels import Score
from passplan.domain.times import Time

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
]


class Event(BaseModel):
    type: Literal["booked", "moved", "cancelled", "declined"]
    task: str
    satellite: str
    mission: str
    before: list[Contact]
    after: list[Contact]
    reason: Literal[Cause, ReasonCode] = Field(description="For `declined`, that of an unscheduled task.")
    detail: str
    pin_released: bool = Field(False, exclude_if=not_, description="An outage or an orbit broke its pin.")


class Revision(BaseModel):
    revision: int = Field(description="In a dry run, the number that it would have.")
    network: str
    at: datetime = Field(description="When it was made.")
    now: Time = Field(description="The network's time then, which is another only if an operator gave it.")
    author: str | None = Field(description="The key's name. Stations and missions see only their own.")
    note: str | None
    score: Score | None = Field(description="Of the whole schedule, so stations and missions get null.")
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
