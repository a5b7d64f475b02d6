"""What a user can say about files that do not say it themselves."""

import re
from datetime import UTC, timedelta, timezone, tzinfo
from typing import Annotated, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from passplan.domain.fields import YEAR_S, Id, Input
from passplan.domain.plan.goals import Kind
from passplan.domain.plan.model import ChannelRates, Station
from passplan.domain.score.levels import Objective
from passplan.domain.times import TimeRoundedDown, TimeRoundedUp
from passplan.formats.quantities.measures import ALTITUDE, ANGLE, DURATION, LATITUDE, LONGITUDE, in_unit
from passplan.formats.tables import cells

KIND_WINDOWS = {"downlink": ("downlink",), "ttc": ("ttc",), "combined": ("downlink", "ttc")}
IGNORED = "ignore"  # As the field of a `column`.
DateOrder = Literal["dmy", "mdy", "ymd"]

# An option's text may have a unit of its own, as in `90 min`.
IN_SECONDS = BeforeValidator(in_unit(DURATION))
IN_HOURS = BeforeValidator(in_unit(DURATION, "h"))
IN_DAYS = BeforeValidator(in_unit(DURATION, "days"))
IN_DEGREES = BeforeValidator(in_unit(ANGLE))

_OFFSET = re.compile(r"(?:UTC|GMT)? ?([+-])(\d\d?)(?::?([0-5]\d))?", re.IGNORECASE)


def parse_zone(name: str) -> tzinfo:
    if name.upper() in ("UTC", "UTCG", "GMT", "Z"):
        return UTC
    try:
        if match := _OFFSET.fullmatch(name):
            offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
            return timezone(-offset if match[1] == "-" else offset)
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError("must be a time zone, such as UTC, +08:00 or Europe/Oslo") from None


def _check_zone(name: str) -> str:
    parse_zone(name)
    return name


def _check_encoding(name: str) -> str:
    try:
        " ".encode(name)
    except (LookupError, ValueError):
        raise ValueError("must be a text encoding, such as utf-8, gb18030 or cp1251") from None
    return name


def _rates_from_text(rates: object) -> object:
    if isinstance(rates, list) and all(isinstance(rate, str) for rate in rates):  # A form's repeated field.
        rates = ";".join(rates)
    return cells.rates(rates.replace(",", ";")) if isinstance(rates, str) else rates


def parse_station(text: str) -> Station:
    """`NAME,LATITUDE,LONGITUDE`, and perhaps an altitude in metres."""
    name, *numbers = (part.strip() for part in text.split(","))
    fields = {"latitude_deg": LATITUDE, "longitude_deg": LONGITUDE, "altitude_m": ALTITUDE}
    try:
        if len(numbers) not in (2, 3):
            raise ValueError
        site = {field: fields[field].read(number) for field, number in zip(fields, numbers, strict=False)}
        return Station.model_validate({"id": name, "antennas": [{"id": f"{name}-1"}], **site})
    except ValueError:
        raise ValueError(
            "must be a name, a latitude, a longitude and perhaps an altitude in metres, "
            "such as Kiruna,67.86,20.96,400"
        ) from None


def split_column(text: str) -> tuple[str, str]:
    title, _, field = (part.strip() for part in text.rpartition("="))
    if not title or not field:
        raise ValueError("must be a column's title and a field, such as 'Pass begins=start'")
    return title, field


def _check_column(text: str) -> str:
    split_column(text)
    return text


def _check_station(text: str) -> str:
    parse_station(text)
    return text


class SharedOptions(Input):
    encoding: Annotated[str, AfterValidator(_check_encoding)] | None = Field(
        None, description="The code page of files that are not Unicode, such as cp1251."
    )
    kind: Kind = Field("downlink", description="The kind of the tasks that state none.")
    channel_rates_mbps: Annotated[ChannelRates, BeforeValidator(_rates_from_text)] | None = Field(
        None, description="The downlink channels of satellites that the resources do not list: `450,450`."
    )
    # Idempotency keys are stored with a digest of the options' `repr`, which this is kept out of.
    objective: Objective | None = Field(
        None, repr=False, description="What the plan asks for. `value` prefers high passes and weights."
    )


class ImportOptions(SharedOptions):
    timezone: Annotated[str, AfterValidator(_check_zone)] | None = Field(
        None, description="The zone of times that state none: UTC, +08:00 or Europe/Oslo."
    )
    date_order: DateOrder | None = Field(None, description="How to read a date such as 03/04/2026.")
    satellite: Id | None = Field(None, description="The satellite, for files that name none.")
    station: Id | None = Field(None, description="The station, for files that name none.")
    # Idempotency keys are stored with a digest of the options' `repr`, which these two are kept out of.
    priority_numbers: Literal["low-first", "high-first"] | None = Field(
        None, repr=False, description="Which numbered priorities come first. The numbers become weights."
    )
    column: list[Annotated[str, AfterValidator(_check_column)]] = Field(
        [], max_length=100, repr=False, description="`TITLE=FIELD`: what a column means, or `ignore`."
    )


class PassOptions(SharedOptions):
    start: TimeRoundedUp = Field(description="Find passes from this time, such as 2026-04-28T00:00:00Z.")
    end: TimeRoundedDown
    contact_s: Annotated[int | None, IN_SECONDS] = Field(
        None, ge=1, le=YEAR_S, description="With `every_h`: ask for contacts this long, not for every pass."
    )
    every_h: Annotated[float | None, IN_HOURS] = Field(
        None, ge=0.1, le=YEAR_S / 3600, description="With `contact_s`: one contact in each period this long."
    )
    listed_only: bool = Field(False, description="Leave out the satellites that the resources do not list.")
    # Idempotency keys are stored with a digest of the options' `repr`, which these two are kept out of.
    station: list[Annotated[str, AfterValidator(_check_station)]] = Field(
        [], repr=False, description="A station with one antenna, as `NAME,LATITUDE,LONGITUDE[,ALTITUDE_M]`."
    )
    min_peak_elevation_deg: Annotated[float | None, IN_DEGREES] = Field(
        None, ge=-90, le=90, repr=False, description="Leave out the passes that never rise this high."
    )

    @property
    def period_s(self) -> int:
        return round((self.every_h or 0) * 3600)

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if not 0 < self.end - self.start <= YEAR_S:
            raise ValueError("`end` must be after `start`, by at most 366 days")
        if (self.contact_s is None) != (self.every_h is None):
            raise ValueError("`contact_s` and `every_h` go together")
        if self.contact_s and self.contact_s > self.period_s:
            raise ValueError("`contact_s` is longer than the period that `every_h` gives")
        if self.contact_s and self.kind == "combined":
            raise ValueError("a combined task runs whole, so it cannot have `contact_s`")
        return self
