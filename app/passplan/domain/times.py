"""Instants: RFC 3339 text outside, whole seconds since 1970 (UTC) inside."""

import re
from datetime import UTC, datetime, timedelta
from typing import Annotated

from pydantic import PlainSerializer, PlainValidator, WithJsonSchema

_EPOCH = datetime(1970, 1, 1)  # noqa: DTZ001 - It prints quicker without a zone.
_SECOND = timedelta(seconds=1)
_RFC_3339 = re.compile(r"(\d{4}-\d\d-\d\d[Tt ]\d\d:\d\d:\d\d)(?:\.(\d+))?([Zz]|[+-]\d\d:\d\d)?", re.ASCII)
_EARLIEST_S, _LATEST_S = (int(datetime(year, 1, 1, tzinfo=UTC).timestamp()) for year in (1900, 3000))


def parse_time(text: object) -> tuple[int, float]:
    """The whole seconds of an RFC 3339 time or a datetime, and the fraction of a second after them."""
    if isinstance(text, datetime):
        text = text.isoformat()
    match = _RFC_3339.fullmatch(text) if isinstance(text, str) else None
    if match is None:
        raise ValueError("must be an RFC 3339 time, such as 2026-04-28T02:10:30Z")
    whole, digits, offset = match.groups()
    if offset is None:
        raise ValueError(f"has no UTC offset; if it is UTC, write {whole}Z")
    if whole.endswith(":60"):  # A leap second has no number of its own, so it counts as the next second.
        return parse_time(f"{whole[:-2]}59{offset}")[0] + 1, 0.0
    try:
        seconds = int(datetime.fromisoformat(whole + offset.upper()).timestamp())
    except ValueError as error:
        raise ValueError(f"is not a real time: {error}") from None
    if not _EARLIEST_S <= seconds <= _LATEST_S - bool(digits):
        raise ValueError("must be in the years 1900 to 2999")
    return seconds, float("0." + digits) if digits else 0.0


def round_down(text: object) -> int:
    return parse_time(text)[0]


def round_up(text: object) -> int:
    seconds, fraction = parse_time(text)
    return seconds + (fraction > 0)


def format_time(seconds: int) -> str:
    return (_EPOCH + _SECOND * seconds).isoformat() + "Z"


def format_span(start: int, end: int) -> str:
    return f"{format_time(start)} to {format_time(end)}"


def _seconds_or_text(value: object) -> int:
    return value if isinstance(value, int) else round_down(value)


_AS_TEXT = PlainSerializer(format_time, return_type=str)
_SCHEMA = WithJsonSchema({"type": "string", "format": "date-time"})

# Neither takes a number. Code that holds seconds uses `model_construct` or `format_time`.
TimeRoundedUp = Annotated[int, PlainValidator(round_up), _AS_TEXT, _SCHEMA]
TimeRoundedDown = Annotated[int, PlainValidator(round_down), _AS_TEXT, _SCHEMA]
# For results, which our own code builds from seconds and reads back from text.
Time = Annotated[int, PlainValidator(_seconds_or_text), _AS_TEXT, _SCHEMA]
