"""Windows of time, and rates."""

from typing import Annotated, Any, Self

from pydantic import Field, ModelWrapValidatorHandler, model_validator

from passplan.domain.fields import NUMERIC, Input
from passplan.domain.times import TimeRoundedDown, TimeRoundedUp, parse_time

RateMbps = Annotated[float, Field(gt=0, le=1e9), NUMERIC]


def kbps(rate_mbps: float) -> int:
    return round(rate_mbps * 1000)


class Window(Input):
    """Half-open, and rounded inwards to whole seconds."""

    start: TimeRoundedUp
    end: TimeRoundedDown

    @model_validator(mode="wrap")
    @classmethod
    def _check_order(cls, data: Any, handler: ModelWrapValidatorHandler[Self]) -> Self:
        window = handler(data)
        if window.start <= window.end:
            return window
        if parse_time(data["end"]) < parse_time(data["start"]):
            raise ValueError("its end is before its start")
        return window.model_copy(update={"end": window.start})  # Rounding left nothing.
