"""The shape of a satellite's storage."""

from typing import Annotated

from pydantic import Field, ValidationInfo, field_validator

from passplan.domain.fields import NUMERIC, Input, Items
from passplan.domain.plan.measures import RateMbps, Window
from passplan.domain.times import TimeRoundedDown

_Gbit = Annotated[float, Field(ge=0, le=1e9), NUMERIC]


def kbit(amount_gbit: float) -> int:
    return round(amount_gbit * 1e6)


class Acquisition(Window):
    rate_mbps: RateMbps


class Storage(Input):
    capacity_gbit: Annotated[_Gbit, Field(gt=0)]
    initial_gbit: _Gbit = 0
    initial_at: TimeRoundedDown | None = Field(
        None, description="When `initial_gbit` is on board. Nothing before it counts. Without it, before all."
    )
    acquisitions: Items[Acquisition] = []

    @field_validator("initial_gbit")
    @classmethod
    def _check_it_fits(cls, amount: float, info: ValidationInfo) -> float:
        if kbit(amount) > kbit(capacity := info.data.get("capacity_gbit", amount)):
            raise ValueError(f"is more than fits: capacity_gbit is {capacity:g}")
        return amount
