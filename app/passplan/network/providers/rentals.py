"""A rental is one network's use of one station of a provider. It lasts until its reservations have ended."""

import hashlib
import json
from collections.abc import Iterator
from typing import Literal, NamedTuple

from pydantic import BaseModel, Field

from passplan.domain.plan.model import Plan, Provider, Station
from passplan.domain.times import Time, format_time
from passplan.network.alerts import Concern
from passplan.network.providers.terms import place_of

_FAILING_AFTER_S = 120  # Providers throttle now and then, and that is over sooner.
_OVERDUE_S = 900
_FIRST_RETRY_S, _LONGEST_RETRY_S = 2, 600


class Errand(BaseModel):
    """Something that is still to do at a provider."""

    action: Literal["request", "cancel", "reject", "wait"]
    task: str | None
    satellite: str
    start: Time
    end: Time
    detail: str = Field("", description="Why it is rejected, or what it waits for.")


class Memory(BaseModel):
    """How a rental stands. This is a stored format."""

    looked_at: float = 0  # When the last whole look began.
    must_look: bool = False
    offers_at: float = 0
    offers_basis: str = ""
    live_since: float | None = None
    change: str | None = None  # The report that is on its way into the network.
    reported: str = ""  # A digest of the last answers that it reported.
    failures: int = 0
    failing_since: float | None = None
    error: str | None = None
    trouble: str | None = None  # What needs a person, although every call works.
    to_do: list[Errand] = []

    def note_failure(self, error: str, now: float) -> float:
        """Gives the pause before the next attempt."""
        self.error, self.failing_since = error[:1000], self.failing_since or now
        self.failures += 1
        return min(_LONGEST_RETRY_S, _FIRST_RETRY_S << min(self.failures - 1, 20))

    def note_success(self) -> None:
        self.error, self.failing_since, self.failures = None, None, 0


class Rental(NamedTuple):
    key: str
    station: str
    provider: Provider
    is_retired: bool  # The plan no longer has this station with this provider.
    due_at: float
    memory: Memory

    def concerns(self) -> Iterator[Concern]:
        memory, whose = self.memory, f"The provider {self.provider.kind} of {self.station}"
        if memory.failing_since is not None:
            detail = f"{whose} has failed since {format_time(int(memory.failing_since))}. {memory.error}"
            yield Concern("provider_failing", detail, memory.failing_since + _FAILING_AFTER_S, self.key)
        else:
            detail = f"{whose} is overdue for a look. Is a worker running?"
            yield Concern("provider_failing", detail, self.due_at + _OVERDUE_S, self.key)
        if memory.trouble:
            yield Concern(
                "provider_failing", f"At {self.station}, {memory.trouble}.", 0, f"{self.key} trouble"
            )


def key_of(station: Station) -> str:
    return hashlib.sha256(json.dumps([station.id, place_of(station)]).encode()).hexdigest()[:32]


def rented_stations(plan: Plan) -> list[Station]:
    return [station for station in plan.stations if station.provider]
