"""What a plan remembers of the orbits that its passes came from."""

from typing import Annotated, Literal

from pydantic import Field

from passplan.domain.fields import NUMERIC, Id, Input
from passplan.domain.times import TimeRoundedDown

OrbitKind = Literal["elements", "ephemeris"]


class PredictedSpan(Input):
    """A time in which one satellite's passes came from one orbit."""

    satellite: Id
    start: TimeRoundedDown
    end: TimeRoundedDown
    orbit: OrbitKind
    epoch: TimeRoundedDown = Field(description="That of the elements, or when the ephemeris was made.")
    norad_id: Annotated[int, Field(ge=0, le=999_999_999), NUMERIC] | None = Field(
        None, description="The satellite's then. Elements no longer count once it has another."
    )

    @property
    def rank(self) -> tuple[bool, int]:
        """An orbit never replaces one of a higher rank."""
        return self.orbit == "ephemeris", self.epoch
