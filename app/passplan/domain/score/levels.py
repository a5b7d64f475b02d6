"""The levels of the score and their order. The solver, the summaries and the page all read this table."""

from typing import Literal

from pydantic import BaseModel, Field

Objective = Literal["tasks", "time"]
Stability = Literal["low", "high"]


class Level(BaseModel):
    name: str = Field(description="Its field in a score.")
    better: Literal["more", "fewer"]
    unit: Literal["tasks", "contacts", "pairs", "seconds", "points"]
    title: str
    meaning: str
    phrase: str = Field(description="What follows its figure in a sentence.")
    decimals: int = 0

    @property
    def sign(self) -> int:
        return 1 if self.better == "more" else -1


LEVELS = {
    level.name: level
    for level in (
        Level(
            name="urgent",
            better="more",
            unit="tasks",
            title="Urgent",
            meaning="Urgent tasks scheduled",
            phrase="urgent tasks",
        ),
        Level(
            name="important",
            better="more",
            unit="tasks",
            title="Important",
            meaning="Important tasks scheduled",
            phrase="important tasks",
        ),
        Level(
            name="scheduled",
            better="more",
            unit="tasks",
            title="Scheduled",
            meaning="Tasks scheduled",
            phrase="tasks",
        ),
        Level(
            name="changed",
            better="fewer",
            unit="contacts",
            title="Changed",
            meaning="Earlier contacts now dropped, moved or cut",
            phrase="changed contacts",
        ),
        Level(
            name="contact_s",
            better="more",
            unit="seconds",
            title="Contact time",
            meaning="All contacts together",
            phrase="seconds of contact",
        ),
        Level(
            name="shared_pairs",
            better="fewer",
            unit="pairs",
            title="Shared pairs",
            meaning="Pairs of tasks on one recorder at once",
            phrase="pairs that share a recorder",
        ),
        Level(
            name="preference",
            better="more",
            unit="points",
            title="Preference",
            meaning="Seconds on each device, divided by its rank",
            phrase="for preference",
            decimals=2,
        ),
    )
}

_ORDERS: dict[Objective, tuple[str, ...]] = {
    "tasks": ("urgent", "important", "scheduled", "changed", "contact_s", "shared_pairs", "preference"),
    "time": ("urgent", "important", "contact_s", "changed", "scheduled", "shared_pairs", "preference"),
}


class Score(BaseModel):
    """A figure for each level. A level that does not apply is left out."""

    urgent: int
    important: int
    scheduled: int
    contact_s: int
    shared_pairs: int
    preference: float
    changed: int | None = Field(None, exclude_if=lambda changed: changed is None)


def levels_in_order(objective: Objective, stability: Stability = "low") -> list[Level]:
    """The first of these on which two scores differ decides between them."""
    names = list(_ORDERS[objective])
    if stability == "high":
        names.remove("changed")
        names.insert(names.index("important") + 1, "changed")
    return [LEVELS[name] for name in names]


def first_difference(
    objective: Objective, one: Score, other: Score, stability: Stability = "low"
) -> Level | None:
    differing = (
        level
        for level in levels_in_order(objective, stability)
        if getattr(one, level.name) != getattr(other, level.name)
    )
    return next(differing, None)


def rank_key(objective: Objective, score: Score) -> tuple[float, ...]:
    """For sorting scores: the greater, the better."""
    return tuple(level.sign * (getattr(score, level.name) or 0) for level in levels_in_order(objective))
