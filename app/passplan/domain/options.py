"""How a plan is to be solved."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from passplan.domain.fields import Input, Text
from passplan.domain.score.levels import Stability
from passplan.domain.times import TimeRoundedUp

Algorithm = Literal["swarm", "paper-hpso", "paper-pso", "paper-ga", "exact"]
JobPriority = Literal["urgent", "important", "normal"]
Rate = Annotated[float, Field(ge=0, le=1)]
LearningFactor = Annotated[float, Field(ge=0, le=10)]


class SolveOptions(Input):
    algorithm: Algorithm = Field(
        "swarm",
        description="`swarm` is a discrete particle swarm with local search. It also bounds the score. "
        "`exact` goes on from its result with CP-SAT. The others are the algorithms of Fan et al. (2022).",
    )
    seed: int = Field(1, ge=0, lt=2**63)
    time_limit_s: float | None = Field(
        None, gt=0, description="Search this long, or until proved optimal. Without it, until converged."
    )
    baseline_job: Text | None = Field(None, description="Stay close to this job's schedule.")
    stability: Stability = Field(
        "low", description="With `high`, no contact of the baseline changes for the sake of a normal task."
    )
    freeze_before: TimeRoundedUp | None = Field(
        None, description="Keep the baseline's contacts that began before this, and start nothing before it."
    )
    priority: JobPriority = Field(
        "normal",
        description="In the service: it starts before lower ones, and pauses one if no worker is free.",
    )

    initial_population: int = Field(
        100, ge=1, le=100_000, description="Paper algorithms: M, the random schedules built."
    )
    population: int = Field(
        30, ge=1, le=200, description="Paper algorithms: N, the best of them that are kept."
    )
    iterations: int | None = Field(
        None, ge=1, le=10**9, description="Paper algorithms: 100, or 500 for `paper-ga`."
    )
    c1: LearningFactor = Field(2, description="Paper swarms: the pull of a particle's own best.")
    c2: LearningFactor = Field(2, description="Paper swarms: the pull of the swarm's best.")
    crossover_rate: Rate = Field(0.8, description="`paper-ga`: the chance that two parents are crossed.")
    mutation_rate: Rate = Field(0.05, description="`paper-ga`: the chance that a task's devices mutate.")

    @field_validator("*", mode="before")
    @classmethod
    def _refuse_booleans(cls, value: object) -> object:
        """Text must pass, as options also arrive in a query string, but `true` must not become 1."""
        if isinstance(value, bool):
            raise ValueError("must not be true or false")
        return value
