"""The levels of the score and their order. The solver, the summaries and the page all read this table."""

from typing import Literal

from pydantic import BaseModel, Field

Objective = Literal["tasks", "time", "cost", "data", "value"]
Stability = Literal["low", "high"]
VALUE_UNITS = 60 * 90  # In one point: a second at a weight of 1 and a peak of one degree is one unit.


class Level(BaseModel):
    name: str = Field(description="Its field in a score.")
    better: Literal["more", "fewer"]
    unit: Literal["tasks", "contacts", "pairs", "seconds", "points", "money", "gbit"]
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
            name="firm_changed",
            better="fewer",
            unit="contacts",
            title="Firm changed",
            meaning="Firm bookings now dropped, moved or cut",
            phrase="changed firm bookings",
        ),
        Level(
            name="shortfall",
            better="fewer",
            unit="points",
            title="Shortfall",
            meaning="The squares of what the goals miss: nothing at all counts 1, and half counts 0.25",
            phrase="for shortfall",
            decimals=6,
        ),
        Level(
            name="requested",
            better="more",
            unit="tasks",
            title="Requested",
            meaning="Tasks scheduled that somebody asked for by name",
            phrase="requested tasks",
        ),
        Level(
            name="data_gbit",
            better="more",
            unit="gbit",
            title="Data",
            meaning="All that comes down from the satellites' storage",
            phrase="Gbit brought down",
            decimals=6,
        ),
        Level(
            name="value",
            better="more",
            unit="points",
            title="Value",
            meaning="Minutes of contact, times their weight, times the pass's peak elevation over 90",
            phrase="for value",
            decimals=2,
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
            name="cost",
            better="fewer",
            unit="money",
            title="Cost",
            meaning="All contacts, at their antennas' prices",
            phrase="in cost",
            decimals=2,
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

# Every order has every level. With `tasks` and `time`, a score has no value.
_MIDDLE_LEVELS: dict[Objective, tuple[str, ...]] = {
    "tasks": ("scheduled", "changed", "contact_s", "cost", "value"),
    "time": ("contact_s", "changed", "scheduled", "cost", "value"),
    "cost": ("cost", "changed", "value", "scheduled", "contact_s"),
    "data": ("changed", "cost", "value", "scheduled", "contact_s"),
    "value": ("value", "changed", "cost", "scheduled", "contact_s"),
}


def _is_none(figure: float | None) -> bool:
    return figure is None


class Score(BaseModel):
    """A figure for each level. A level that does not apply is left out."""

    urgent: int
    important: int
    scheduled: int
    contact_s: int
    shared_pairs: int
    preference: float
    shortfall: float | None = Field(None, exclude_if=_is_none, description="Only if the plan has goals.")
    requested: int | None = Field(None, exclude_if=_is_none, description="Only if the plan has such a task.")
    cost: float | None = Field(None, exclude_if=_is_none, description="Only if an antenna has a price.")
    data_gbit: float | None = Field(None, exclude_if=_is_none, description="Only with the objective `data`.")
    value: float | None = Field(
        None,
        exclude_if=_is_none,
        description="With the objective `value`; with `cost` or `data` if the plan has a peak or a weight.",
    )
    changed: int | None = Field(None, exclude_if=_is_none, description="Only with a baseline.")
    firm_changed: int | None = Field(
        None, exclude_if=_is_none, description="Only in a network with `firm_s`."
    )


def levels_in_order(objective: Objective, stability: Stability = "low") -> list[Level]:
    """The first of these on which two scores differ decides between them."""
    names = [
        "urgent",
        "important",
        "firm_changed",
        "shortfall",
        "requested",
        "data_gbit",
        *_MIDDLE_LEVELS[objective],
        "shared_pairs",
        "preference",
    ]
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
