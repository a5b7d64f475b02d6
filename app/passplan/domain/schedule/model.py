"""A schedule, as users receive it."""

from operator import not_
from typing import Literal

from pydantic import BaseModel, Field

from passplan.domain.options import Algorithm
from passplan.domain.score.levels import Score
from passplan.domain.times import Time

ReasonCode = Literal[
    "window_too_short",
    "no_antenna",
    "no_recorder",
    "before_freeze",
    "outage",
    "antennas_busy",
    "recorders_busy",
    "satellite_busy",
    "not_placed",
    "interrupted",
    "pinned",
    "frozen",
    "not_extended",
    "limit",
    "not_needed",
    "trade_off",
    "undecided",
]
CHOICES = ("limit", "not_needed")  # The reasons that are the plan's own choice, and no failure.


class BlockingOutage(BaseModel):
    """One occurrence of an outage."""

    device: str = Field(description="The id of what is out.")
    of: Literal["station", "satellite"] | None = Field(
        None, exclude_if=not_, description="What is out, unless it is a device."
    )
    start: Time
    end: Time
    reason: str | None = None


class Contact(BaseModel):
    task: str
    option: int
    part: int = Field(0, description="Counts the task's contacts from 0, in order of time.")
    satellite: str
    station: str = Field(description="That of this row's antenna.")
    antenna: str
    recorder: str | None
    array: list[str] = Field([], exclude_if=not_, description="All antennas of its array. Each has a row.")
    start: Time
    end: Time
    tentative: bool = Field(False, exclude_if=not_, description="In a network: it may give way.")
    status: Literal["proposed", "confirmed"] | None = Field(
        None, exclude_if=not_, description="In a network, if this row's station must agree to it."
    )
    trimmed_s: int = Field(description="How far its task falls short of `duration_s`, or else of its window.")
    peak_elevation_deg: float | None = Field(
        None, exclude_if=lambda peak: peak is None, description="If its task has one."
    )
    volume_gbit: float | None = Field(
        None,
        exclude_if=lambda volume: volume is None,
        description="What it brings down, if its satellite has storage. An array's is on its first row.",
    )
    reason: ReasonCode | None = Field(None, description="Why it was trimmed.")
    detail: str | None = None
    blocked_by: list[str] = []
    outages: list[BlockingOutage] = []

    @property
    def is_settled(self) -> bool:
        """Whether a calendar may call it confirmed."""
        return not self.tentative and self.status != "proposed"


class Unscheduled(BaseModel):
    task: str
    reason: ReasonCode
    detail: str
    blocked_by: list[str] = []
    outages: list[BlockingOutage] = []


class Wanted(BaseModel):
    contacts: int | None
    contact_s: int | None = Field(description="The larger of `contact_s` and what `share` comes to.")
    max_gap_s: int | None


class Got(BaseModel):
    contacts: int
    contact_s: int
    cost: float | None = Field(description="Null for a mission's key, which sees no prices.")


class Gap(BaseModel):
    start: Time
    end: Time
    over_s: int


class GoalResult(BaseModel):
    """One goal, for one of its members, in one period."""

    goal: str
    member: str = Field(description="A satellite, a mission, or `all`.")
    start: Time
    end: Time
    wanted: Wanted
    got: Got
    gaps: list[Gap] = Field(description="Those that pass `max_gap_s` in this period.")
    met: bool
    reason: Literal["no_passes", ReasonCode] | None = Field(None, description="Why it was missed.")
    detail: str | None = None
    blocked_by: list[str] = []


class FullSpell(BaseModel):
    start: Time
    end: Time
    lost_gbit: float


class OnBoard(BaseModel):
    at: Time
    gbit: float


class StorageResult(BaseModel):
    """What was on board at first, and what was acquired, is brought down, lost or left."""

    satellite: str
    capacity_gbit: float
    initial_gbit: float
    acquired_gbit: float
    brought_down_gbit: float
    lost_gbit: float
    left_gbit: float
    mean_latency_s: int | None = Field(
        description="From acquisition to ground, oldest first. Null if nothing came down."
    )
    worst_latency_s: int | None
    full: list[FullSpell]
    on_board: list[OnBoard] = Field(description="Straight lines join these.")


class DeviceLoad(BaseModel):
    id: str
    station: str
    contacts: int
    busy_s: int = Field(description="Seconds in which it is held, with setup, teardown and switch time.")
    utilisation: float = Field(description="The share of the load report's period in which it is held.")


class SatelliteLoad(BaseModel):
    id: str
    tasks: int
    scheduled: int
    asked_s: int
    granted_s: int
    longest_gap_s: int | None = Field(description="Between two of its contacts; null with fewer than two.")


class OversubscribedPeriod(BaseModel):
    start: Time
    end: Time
    tasks: int = Field(description="The tasks that want an antenna at the period's worst moment.")
    antennas: int = Field(description="The antennas in service at that moment.")


class StationLoad(BaseModel):
    id: str
    oversubscribed: list[OversubscribedPeriod] = Field(description="The worst periods, worst first.")


class Load(BaseModel):
    start: Time | None = Field(description="When the plan's first window opens; null if it has no tasks.")
    end: Time | None
    antennas: list[DeviceLoad]
    recorders: list[DeviceLoad]
    satellites: list[SatelliteLoad]
    stations: list[StationLoad]


class SolverRun(BaseModel):
    algorithm: Algorithm
    seed: int
    seconds: float


class Proof(BaseModel):
    """How much of the plan is proved optimal on every level."""

    groups: int
    groups_proved: int
    tasks: int
    tasks_proved: int


class PaperFigures(BaseModel):
    execution_rate: float
    time_share: float
    f3: float


class HistoryPoint(BaseModel):
    iteration: int
    score: Score


class Convergence(BaseModel):
    converged_at: int = Field(description="The last iteration that improved the score.")
    iterations: int
    history: list[HistoryPoint]


class Progress(BaseModel):
    """What a running solver has so far."""

    fraction: float = Field(description="From 0 to 1. Without a time limit it is an estimate.")
    iteration: int
    score: Score | None


class Withdrawn(BaseModel):
    """A contact of an earlier schedule that its antenna no longer has."""

    task: str
    satellite: str
    station: str
    antenna: str
    start: Time
    end: Time
    day: str
    part: int = Field(0, exclude_if=not_)
    array: list[str] = Field([], exclude_if=not_)


class Lineage(BaseModel):
    """What a schedule remembers of those that it was re-planned from, so that calendars can follow it."""

    replans: int = Field(0, ge=0, lt=2**31 - 2, description="How many re-plans led to it.")
    sequences: dict[str, int] = Field({}, description="How often each task's contact has changed, if it has.")
    days: dict[str, str] = Field({}, description="The day in a task's calendar id, if not that of its end.")
    withdrawn: list[Withdrawn] = []


class Schedule(BaseModel):
    score: Score
    bound: Score
    optimal: bool
    plan: str | None = None
    job: str | None = None
    revision: int | None = Field(None, exclude_if=lambda number: number is None, description="In a network.")
    contacts: list[Contact]
    unscheduled: list[Unscheduled]
    goals: list[GoalResult] = Field([], exclude_if=not_, description="Only if the plan has goals.")
    storage: list[StorageResult] = Field([], exclude_if=not_, description="For each satellite that has any.")
    proof: Proof
    solver: SolverRun
    paper: PaperFigures
    convergence: Convergence
    load: Load
    lineage: Lineage | None = None
