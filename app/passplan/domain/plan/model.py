"""The shape of a plan. `validation.parse_plan` also checks how its parts refer to each other."""

import re
from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import AfterValidator, BeforeValidator, Field, StrictBool, model_validator

from passplan.domain.fields import NUMERIC, Id, Input, Items, PositiveSeconds, Seconds, Text, without_nulls
from passplan.domain.plan.goals import Goal, History, Ids, Kind, Money
from passplan.domain.plan.measures import RateMbps, Window
from passplan.domain.plan.outages import Outages
from passplan.domain.plan.predictions import PredictedSpan
from passplan.domain.plan.storage import Storage
from passplan.domain.score.levels import Objective
from passplan.domain.times import TimeRoundedDown, TimeRoundedUp

Priority = Literal["urgent", "important", "normal"]
PRIORITIES = get_args(Priority)  # Highest first.
MOST_PARTS = 16
MOST_ARRAYED = 64
MOST_WEIGHT = 1000
Capability = Literal["downlink", "ttc", "both"]


def _check_rank(rank: int) -> int:
    if rank < 1 and rank != -1:
        raise ValueError("a rank is 1 (first choice) or higher, or -1 to bar the device")
    return rank


Rank = Annotated[int, Field(le=1_000_000), NUMERIC, AfterValidator(_check_rank)]
Ranks = Annotated[dict[str, Rank], BeforeValidator(without_nulls)]
ChannelRates = Annotated[Items[RateMbps], Field(min_length=1)]
Array = Annotated[Items[Id], Field(min_length=1, max_length=MOST_ARRAYED)]
ElevationDeg = Annotated[float, Field(ge=-90, le=90), NUMERIC]
Weight = Annotated[int, Field(ge=1, le=MOST_WEIGHT), NUMERIC]


def catalogue_number(value: Any) -> Any:
    """A number written as text, perhaps in Alpha-5, as a number. Anything else is left as it is."""
    match = (
        re.fullmatch(r"(\d{1,9})|([A-HJ-NP-Z])(\d{4})", value.upper(), re.ASCII)
        if isinstance(value, str)
        else None
    )
    if match is None:
        return value
    return (
        int(match[1])
        if match[1]
        else (10 + "ABCDEFGHJKLMNPQRSTUVWXYZ".index(match[2])) * 10_000 + int(match[3])
    )


class Rules(Input):
    antenna_switch_s: Seconds = 0
    recorder_switch_s: Seconds = 0
    min_downlink_s: Seconds = Field(60, description="The least that trimming may leave.")
    objective: Objective = "tasks"


class Antenna(Input):
    id: Id
    capability: Capability = "both"
    bands: Ids | None = Field(None, description="It serves only contacts whose bands are all among these.")
    cost_per_contact: Money | None = None
    cost_per_minute: Money | None = Field(None, description="Counted by the second.")
    billing_step_s: PositiveSeconds | None = Field(
        None, description="Seconds are priced in steps this long, and no contact on it is shortened."
    )
    switch_s: Seconds | None = None
    outages: Outages = []


class Recorder(Input):
    id: Id
    channels: Annotated[int, Field(ge=1, le=1_000_000), NUMERIC]
    channel_rate_mbps: RateMbps
    total_rate_mbps: RateMbps
    switch_s: Seconds | None = None
    outages: Outages = []


class MaskPoint(Input):
    azimuth_deg: Annotated[float, Field(ge=0, le=360), NUMERIC]
    elevation_deg: ElevationDeg


class Provider(Input):
    """Who rents out a station. A network asks it for that station's contacts."""

    kind: Id = Field(description="Such as `aws` or `satnogs`.")
    live: StrictBool = Field(False, description="Until it is set, nothing is booked or cancelled there.")
    may_give_up_paid: StrictBool = Field(
        False, description="Whether a paid booking may give way as any firm booking does."
    )
    config: dict[str, Any] = Field({}, description="Which station and satellites these are to the provider.")


class Station(Input):
    id: Id
    antennas: Items[Antenna]
    recorders: Items[Recorder] = []
    lead_s: Seconds | None = Field(None, description="In a network, the notice that this station needs.")
    confirms: StrictBool = Field(False, description="In a network, it must agree to each of its contacts.")
    provider: Provider | None = None
    min_contact_s: PositiveSeconds | None = Field(None, description="The shortest contact that it takes.")
    max_contact_s: PositiveSeconds | None = Field(None, description="The longest contact that it takes.")
    latitude_deg: Annotated[float, Field(ge=-90, le=90), NUMERIC] | None = None
    longitude_deg: Annotated[float, Field(ge=-180, le=360), NUMERIC] | None = None
    altitude_m: Annotated[float, Field(ge=-1000, le=100_000), NUMERIC] = 0
    min_elevation_deg: ElevationDeg = 5
    min_peak_elevation_deg: ElevationDeg | None = None
    max_elevation_deg: ElevationDeg | None = Field(
        None, description="The keyhole: it cannot track above this."
    )
    min_ttc_elevation_deg: ElevationDeg | None = Field(None, description="It may transmit only above this.")
    horizon_mask: Items[MaskPoint] = []
    outages: Outages = Field([], description="They hold for all its devices.")

    @model_validator(mode="after")
    def _check_lengths(self) -> Self:
        if self.min_contact_s and self.max_contact_s and self.min_contact_s > self.max_contact_s:
            raise ValueError("its min_contact_s must not be above its max_contact_s")
        return self


class PassSettings(Input):
    """Which of a satellite's predicted passes become tasks, and what those tasks are like."""

    min_elevation_deg: ElevationDeg | None = None
    min_peak_elevation_deg: ElevationDeg | None = None
    min_sun_elevation_deg: ElevationDeg | None = Field(None, description="At the station, at a pass's peak.")
    min_length_s: Seconds | None = None
    max_length_s: PositiveSeconds | None = Field(None, description="A longer pass is cut into pieces.")
    kind: Kind | None = None
    priority: Priority | None = None
    setup_s: Seconds | None = None
    teardown_s: Seconds | None = None


class Transmitter(Input):
    """How a station tunes to a satellite."""

    # The lower limit refuses a number that was meant as MHz.
    frequency_hz: Annotated[int, Field(ge=10**7, le=10**15), NUMERIC]
    mode: Annotated[Id, Field(max_length=100)] | None = Field(None, description="Such as `GMSK` or `CW`.")
    baud: Annotated[float, Field(gt=0, le=1e12), NUMERIC] | None = None


class Satellite(Input):
    id: Id
    mission: Id | None = Field(None, description="Who flies it. Without it, its own id.")
    norad_id: (
        Annotated[int, Field(ge=0, le=999_999_999), NUMERIC, BeforeValidator(catalogue_number)] | None
    ) = None
    passes: PassSettings | None = None
    transmitter: Transmitter | None = None
    weight: Weight | None = Field(None, description="Multiplies the value of its contacts. Without it, 1.")
    imaging: StrictBool = False
    exclusive: StrictBool = False
    downlink_band: Id | None = None
    ttc_band: Id | None = None
    channel_rates_mbps: ChannelRates | None = None
    storage: Storage | None = None
    antenna_ranks: Ranks | None = None
    recorder_ranks: Ranks | None = None
    outages: Outages = Field(
        [], description="They touch no contact of it. Setup and teardown may fall in one."
    )


class Option(Input):
    """One pass that could serve a task."""

    station: Id
    downlink: Window | None = None
    ttc: Window | None = None
    antennas: Ids | None = None
    array: Array | None = Field(
        None, description="Antennas that it needs all at once. The first is at its station."
    )
    peak_elevation_deg: ElevationDeg | None = None
    peak_at: TimeRoundedDown | None = Field(None, description="When the pass is highest.")


class Pin(Input):
    """The task must be scheduled, with whichever of these are given."""

    antenna: Id | None = None
    recorder: Id | None = None
    start: TimeRoundedUp | None = None
    end: TimeRoundedDown | None = None


class Task(Input):
    id: Id
    satellite: Id
    priority: Priority = "normal"
    weight: Weight | None = Field(None, description="Multiplies its value. Without it, the satellite's.")
    requested: StrictBool = Field(
        False, description="Somebody asked for it by name: it is not just one of the passes on offer."
    )
    station: Id | None = None
    downlink: Window | None = None
    ttc: Window | None = None
    antennas: Ids | None = None
    array: Array | None = Field(
        None, description="Antennas that it needs all at once. The first is at its station."
    )
    peak_elevation_deg: ElevationDeg | None = None
    peak_at: TimeRoundedDown | None = Field(None, description="When the pass is highest.")
    options: Annotated[Items[Option], Field(min_length=1)] | None = None
    channel_rates_mbps: ChannelRates | None = None
    downlink_band: Id | None = Field(None, description="Without it, the satellite's.")
    ttc_band: Id | None = Field(None, description="Without it, the satellite's.")
    duration_s: PositiveSeconds | None = None
    min_duration_s: PositiveSeconds | None = None
    max_parts: Annotated[int, Field(ge=1, le=MOST_PARTS), NUMERIC] | None = Field(
        None, description="It may run as this many contacts. Needs `min_part_s` and `duration_s`."
    )
    min_part_s: PositiveSeconds | None = Field(None, description="The shortest of several parts.")
    setup_s: Seconds = 0
    teardown_s: Seconds = 0
    pin: Pin | None = None

    @property
    def alternatives(self) -> Sequence[Option]:
        """Its options. A task that lists none has an option's fields, and is its own."""
        return self.options or (self,)  # type: ignore[return-value]

    @property
    def may_split(self) -> bool:
        return (self.max_parts or 1) > 1

    @property
    def least_total_s(self) -> int:
        """What the parts of a task that may be split must add up to."""
        return self.min_duration_s or self.duration_s or 1

    @property
    def span(self) -> tuple[int, int]:
        """From the start of its first window to the end of its last."""
        if (only := self.downlink or self.ttc) and not (self.downlink and self.ttc):
            return only.start, only.end
        windows = [
            window for option in self.alternatives for window in (option.downlink, option.ttc) if window
        ]
        return min(window.start for window in windows), max(window.end for window in windows)


class Plan(Input):
    name: Text | None = None
    rules: Rules = Rules()
    stations: Items[Station]
    satellites: Items[Satellite]
    tasks: Items[Task]
    goals: Items[Goal] = []
    history: History | None = Field(None, description="A network keeps this itself.")
    predicted: Items[PredictedSpan] = Field([], description="Which orbits its passes came from.")

    @property
    def is_valued(self) -> bool:
        """Whether its score has the level `value`."""
        if self.rules.objective not in ("cost", "data"):
            return self.rules.objective == "value"
        return any(satellite.weight for satellite in self.satellites) or any(
            task.weight or option.peak_elevation_deg is not None
            for task in self.tasks
            for option in task.alternatives
        )

    @property
    def is_priced(self) -> bool:
        antennas = (antenna for station in self.stations for antenna in station.antennas)
        return any(a.cost_per_contact is not None or a.cost_per_minute is not None for a in antennas)
