"""Instants: RFC 3339 text outside, whole seconds since 1970 (UTC) inside."""

import re
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache
from typing import Annotated, Any

from pydantic import PlainSerializer, PlainValidator, WithJsonSchema

_MINUTES = [f"T{hour:02}:{minute:02}" for hour in range(24) for minute in range(60)]
_SECONDS = [f":{second:02}Z" for second in range(60)]
_SECOND_OF_DAY = {text: 60 * n for n, text in enumerate(_MINUTES)}
_SECOND_OF_MINUTE = {text: n for n, text in enumerate(_SECONDS)}
_KNOWN_DAYS = 4096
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
    return _plain_seconds(text) or parse_time(text)[0]


def round_up(text: object) -> int:
    if seconds := _plain_seconds(text):
        return seconds
    seconds, fraction = parse_time(text)
    return seconds + (fraction > 0)


def _plain_seconds(text: Any) -> int | None:
    """Nearly every time is written as `format_time` writes it, and three look-ups read that."""
    try:
        return _midnight(text[:10]) + _SECOND_OF_DAY[text[10:16]] + _SECOND_OF_MINUTE[text[16:]]
    except (KeyError, TypeError, ValueError):
        return None


@lru_cache(_KNOWN_DAYS)
def _midnight(day: str) -> int:
    return parse_time(f"{day}T23:59:59Z")[0] - 86_399


@lru_cache(_KNOWN_DAYS)
def format_day(days: int) -> str:
    return (date(1970, 1, 1) + timedelta(days)).isoformat()


def format_time(seconds: int) -> str:
    return f"{format_day(seconds // 86_400)}{_MINUTES[seconds // 60 % 1440]}{_SECONDS[seconds % 60]}"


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
