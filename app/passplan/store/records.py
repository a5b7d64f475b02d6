"""Plans and jobs as clients see them."""

from datetime import UTC, datetime
from typing import Annotated, Generic, Literal, TypeVar

from pydantic import BaseModel, BeforeValidator, Field, computed_field

from passplan.domain.errors import Fault
from passplan.domain.options import JobPriority, SolveOptions
from passplan.domain.schedule.model import Progress
from passplan.domain.score.levels import Score

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]
LIVE: tuple[Status, ...] = ("queued", "running")
ENDED: tuple[Status, ...] = ("succeeded", "failed", "cancelled")
FailureCode = Literal["invalid_input", "invalid_schedule", "worker_lost", "overran", "internal_error"]
PRECEDENCE: dict[JobPriority, int] = {"urgent": -2, "important": -1, "normal": 0}
Item = TypeVar("Item", bound=BaseModel)


def _from_seconds(value: object) -> object:
    return datetime.fromtimestamp(value, UTC) if isinstance(value, float) else value


Moment = Annotated[datetime, BeforeValidator(_from_seconds)]


class Page(BaseModel, Generic[Item]):
    items: list[Item]
    next_cursor: str | None = Field(description="Send it as `cursor` to get older items. Null at the end.")


class PlanSummary(BaseModel):
    id: str
    name: str | None
    parent: str | None = Field(description="The plan that this one was derived from.")
    task_count: int
    created_at: Moment


class Failure(BaseModel):
    code: FailureCode
    message: str
    errors: list[Fault] = []


class Waiting(BaseModel):
    reason: Literal["solver_loading", "broker_unreachable", "other_jobs", "no_worker", "paused"]
    detail: str
    jobs_ahead: int = Field(0, description="Queued jobs that will start before it.")


class Job(BaseModel):
    id: str
    plan: str
    status: Status
    waiting: Waiting | None = Field(None, description="What it waits for, while it is queued or paused.")
    options: SolveOptions
    attempts: int = Field(description="How many times a worker has started it.")
    cancel_requested: bool
    progress: Progress | None = Field(description="While it runs: how far it is, and its best score so far.")
    score: Score | None = Field(description="The score of its schedule, once it has one.")
    optimal: bool | None
    error: Failure | None
    created_at: Moment
    started_at: Moment | None
    finished_at: Moment | None

    @computed_field  # type: ignore[prop-decorator]
    @property
    def has_schedule(self) -> bool:
        return self.score is not None
