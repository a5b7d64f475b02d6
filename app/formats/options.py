"""What a user can say about files that do not say it themselves."""

import re
from datetime import UTC, timedelta, timezone, tzinfo
from typing import Annotated, Literal
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, Field

from app.domain.fields import Id, Input
from app.domain.plan import ChannelRates

Kind = Literal["downlink", "ttc", "combined"]
DateOrder = Literal["dmy", "mdy"]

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


class ImportOptions(Input):
    timezone: Annotated[str, AfterValidator(_check_zone)] | None = Field(
        None, description="The zone of times that state none: UTC, +08:00 or Europe/Oslo."
    )
    date_order: DateOrder | None = Field(None, description="How to read a date such as 03/04/2026.")
    encoding: Annotated[str, AfterValidator(_check_encoding)] | None = Field(
        None, description="The code page of files that are not Unicode, such as cp1251."
    )
    satellite: Id | None = Field(None, description="The satellite, for files that name none.")
    station: Id | None = Field(None, description="The station, for files that name none.")
    kind: Kind = Field("downlink", description="The kind of the tasks that state none.")
    channel_rates_mbps: ChannelRates | None = Field(
        None, description="The downlink channels of satellites that the resources do not list."
    )
