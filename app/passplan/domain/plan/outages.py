"""When a device, a station or a satellite is out of service."""

from collections.abc import Iterator
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, ModelWrapValidatorHandler, model_validator

from passplan.domain.fields import Input, Items, PositiveSeconds, Text
from passplan.domain.times import TimeRoundedDown, TimeRoundedUp, parse_time

_NEVER = 2**62


class Outage(Input):
    """Half-open, and rounded outwards to whole seconds. `start` and `end` are its first occurrence."""

    start: TimeRoundedDown
    end: TimeRoundedUp
    reason: Text | None = None
    every_s: PositiveSeconds | None = Field(None, description="It repeats this often, for good.")
    until: TimeRoundedUp | None = Field(None, description="With `every_s`: it is over for good then.")

    @model_validator(mode="wrap")
    @classmethod
    def _check_times(cls, data: Any, handler: ModelWrapValidatorHandler[Self]) -> Self:
        outage = handler(data)
        if isinstance(data, dict) and parse_time(data["end"]) < parse_time(data["start"]):
            raise ValueError("its end is before its start")
        if outage.every_s and outage.every_s < outage.length_s:
            raise ValueError(f"it lasts {outage.length_s:,} s, which is longer than its every_s")
        if outage.until is not None and outage.every_s is None:
            raise ValueError("until needs every_s")
        if outage.until is not None and outage.until < outage.end:
            raise ValueError("until is before its end")
        return outage

    @property
    def length_s(self) -> int:
        return self.end - self.start

    @property
    def last_end(self) -> int:
        """No occurrence lasts beyond this."""
        if self.every_s is None:
            return self.end
        return _NEVER if self.until is None else self.until

    def starts_between(self, start: int, end: int) -> range:
        """The starts of the occurrences that touch this time."""
        if self.last_end <= start:
            return range(0)
        if self.every_s is None:
            return range(self.start, min(end, self.start + 1))
        over = max(0, (start - self.end) // self.every_s + 1)
        return range(self.start + over * self.every_s, min(end, self.last_end), self.every_s)

    def occurrences(self, start: int, end: int) -> Iterator[tuple[int, int]]:
        """Those that touch this time, whole."""
        length_s, last_end = self.length_s, self.last_end
        return ((begins, min(begins + length_s, last_end)) for begins in self.starts_between(start, end))

    def before(self, time: int) -> list["Outage"]:
        """What lies before this time."""
        if time <= self.start:
            return []
        if self.last_end <= time:
            return [self]
        return [self._with_times(self.start, time)]

    def after(self, time: int) -> list["Outage"]:
        """What lies after this time: the rest of an occurrence that is under way, and the later ones."""
        under_way = [
            self.model_copy(update={"start": time, "end": end, "every_s": None, "until": None})
            for start, end in self.occurrences(time, time + 1)
            if start < time
        ]
        return under_way + self.not_begun(time)

    def not_begun(self, time: int) -> list["Outage"]:
        """The occurrences that start at this time or later."""
        if time <= self.start:
            return [self]
        if self.every_s is None:
            return []
        start = time + (self.start - time) % self.every_s
        return [self._with_times(start, self.last_end)] if start < self.last_end else []

    def begun(self, time: int) -> list["Outage"]:
        """The occurrences that start before this time, whole."""
        return self.before(max([time, *(end for _, end in self.occurrences(time, time))]))

    def _with_times(self, start: int, last_end: int) -> "Outage":
        """It no longer repeats if only one occurrence is left."""
        times: dict[str, int | None] = {"start": start, "end": min(start + self.length_s, last_end)}
        if self.every_s is None or last_end <= start + self.every_s:
            return self.model_copy(update=times | {"every_s": None, "until": None})
        return self.model_copy(update=times | {"until": None if last_end == _NEVER else last_end})


def _without_empty(outages: list[Outage]) -> list[Outage]:
    """An outage of no length touches nothing. Dropping it here spares every later step that case."""
    return [outage for outage in outages if outage.start < outage.end]


Outages = Annotated[Items[Outage], AfterValidator(_without_empty)]
