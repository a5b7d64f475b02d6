"""The shape of goals, and of the history that counts towards them."""

from collections.abc import Sequence, Set
from typing import Annotated, Literal, NamedTuple

from pydantic import AfterValidator, Field, StrictBool

from passplan.domain.fields import NUMERIC, Id, Input, Items, PositiveSeconds, Seconds
from passplan.domain.times import TimeRoundedDown, TimeRoundedUp

Kind = Literal["downlink", "ttc", "combined"]
Ids = Annotated[Items[Id], Field(min_length=1)]
COST_UNITS = (
    6000  # To one of the currency: a second at one hundredth a minute is the least that can be spent.
)


def _with_decimals(most: int) -> AfterValidator:
    steps = 10**most

    def check(amount: float) -> float:
        if abs(amount * steps - round(amount * steps)) > 1e-6 + 1e-15 * amount * steps:
            raise ValueError(f"may have at most {most} decimals")
        return amount

    return AfterValidator(check)


Money = Annotated[float, Field(ge=0, le=1e12), NUMERIC, _with_decimals(2)]
_Count = Annotated[int, Field(ge=0, le=10**9), NUMERIC]
_TotalSeconds = Annotated[int, Field(ge=0, le=10**12), NUMERIC]


def hundredths(amount: float | None) -> int:
    return round((amount or 0) * 100)


class Wants(Input):
    """What is missed of these adds to `shortfall`."""

    contacts: _Count | None = Field(None, description="In each period.")
    contact_s: _TotalSeconds | None = Field(None, description="In each period.")
    share: Annotated[float, Field(gt=0, le=1), NUMERIC, _with_decimals(3)] | None = Field(
        None, description="Of the seconds that the satellites' tasks ask for."
    )
    max_gap_s: PositiveSeconds | None = Field(None, description="The longest time without a contact.")


class Limits(Input):
    """No task breaks these, whatever its priority."""

    contacts: _Count | None = Field(None, description="The most in each period.")
    contact_s: _TotalSeconds | None = Field(None, description="The most in each period.")
    cost: Money | None = Field(None, description="The most in each period.")
    min_gap_s: Seconds | None = Field(
        None, description="From the end of one contact to the start of the next."
    )


class Goal(Input):
    id: Id
    satellites: Ids | None = None
    missions: Ids | None = None
    each: Literal["satellite", "mission", "together"] = "satellite"
    kind: Literal["downlink", "ttc"] | None = Field(None, description="A combined contact is of both kinds.")
    stations: Ids | None = None
    start: TimeRoundedUp | None = Field(None, description="Without it, the start of the plan's first window.")
    end: TimeRoundedDown | None = Field(None, description="Without it, the end of the plan's last window.")
    every_s: PositiveSeconds | None = Field(
        None, description="Cuts the range into periods, from `start` or else from 1970."
    )
    wants: Wants = Wants()
    limits: Limits = Limits()
    weight: Annotated[int, Field(ge=1, le=100), NUMERIC] = 1
    paced: StrictBool = Field(True, description="In a network, its limits are spread over their periods.")
    owner: Id | None = Field(
        None, description="In a network, the mission whose keys may replace or remove it."
    )


class Pace(NamedTuple):
    """What is left of a member's limits until the last known pass."""

    goal: Goal  # It has those limits, and nothing else but its id and whose contacts it counts.
    member: str
    satellites: Sequence[str]
    start: int
    end: int


class Pacing(NamedTuple):
    paces: Sequence[Pace] = ()
    tasks: Set[str] = frozenset()  # Only these count for a pace.


class FlownContact(Input):
    satellite: Id
    station: Id
    kind: Kind
    start: TimeRoundedUp
    end: TimeRoundedDown
    cost: Annotated[float, Field(ge=0, le=1e12), NUMERIC] = 0


class FlownTotal(Input):
    """Contacts added up. They count in the period of `start`, and have no part in gaps."""

    satellite: Id
    station: Id
    kind: Kind
    start: TimeRoundedUp
    end: TimeRoundedDown
    contacts: _Count = 0
    contact_s: _TotalSeconds = 0
    cost: Annotated[float, Field(ge=-1e12, le=1e12), NUMERIC] = Field(
        0, description="Below 0, it corrects a contact of the plan that began at a lower price."
    )


class GoalStart(Input):
    goal: Id
    start: TimeRoundedUp


class History(Input):
    """Contacts that are over and have left the plan, but still count towards its goals."""

    since: TimeRoundedDown = Field(description="Gaps count from here, and so does a goal not in `starts`.")
    contacts: Items[FlownContact] = []
    totals: Items[FlownTotal] = []
    starts: Items[GoalStart] = Field([], description="No range of these goals starts earlier.")
    wants_until: TimeRoundedDown | None = Field(
        None, description="A goal with no `end` wants nothing of the time after this. Its limits still hold."
    )
