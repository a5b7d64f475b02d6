"""Dates and times as people and programs write them. Whatever has two readings is refused."""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import lru_cache

from passplan.formats.options import DateOrder, parse_zone
from passplan.formats.tables.grid import Cell, plain

_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {name[:size]: n for n, name in enumerate(_MONTHS.split(), 1) for size in (3, 4, 9)}

_CLOCK = (
    r"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d+))?)?"
    r" ?(?:(?P<half>[ap])\.?m\.?)? ?(?P<zone>z|(?:utc|gmt)?(?: ?[+-]\d\d?(?::?\d\d)?)?)"
)
_NUMERIC_DAY = r"(?P<first>\d\d?)[-/.](?P<next>\d\d?)[-/.](?P<year>\d{4})"
_DAYS = (
    r"(?P<year>\d{4})[-/.年](?P<month>\d\d?)[-/.月](?P<day>\d\d?)日?",
    r"(?P<day>\d\d?)\.?[- ]?(?P<month>[a-z]{3,9})\.?[- ]?(?P<year>\d{4})",
    r"(?P<year>\d{4})[-/.: ](?P<ordinal>\d{3})",
    r"(?P<ordinal>\d{3})/(?P<year>\d{4})",
    r"(?P<month>[a-z]{3,9})\.? (?P<day>\d\d?),? (?P<year>\d{4})",
    _NUMERIC_DAY,
)
_MOMENT = re.compile(r"(?P<day>.{8,20}?)(?:, |[t _/:-]|(?<=日))(?P<clock>\d\d?:\d\d.*)")
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)[t ]?(\d\d)(\d\d)(\d\d)(.*)")
_WEEKDAY = re.compile(r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? (\d.*|[a-z]+ \d.*)")
_TIME_OF_DAY = re.compile(_CLOCK)
_NUMBER = re.compile(r"\d+(?:[.,](\d+))?")

_EXCEL_DAY_ZERO = datetime.fromisoformat("1899-12-30")
_EXCEL_DAYS = (36_526, 54_789)  # The years 2000 to 2049. Modified Julian dates have been higher since 2009.
_UNIX_SECONDS = (1e9, 4e9)


class NoZoneError(ValueError):
    """The time is readable, but nothing says what zone it is in."""


def parse_moment(cell: Cell, zone: tzinfo | None, order: DateOrder | None = None) -> datetime:
    """The cell's own offset comes before `zone`."""
    moment = cell if isinstance(cell, datetime) else _parse_text(" ".join(plain(str(cell)).split()), order)
    if not 1900 < moment.year < 3000:
        raise ValueError("must be in the years 1901 to 2999")
    if moment.tzinfo:
        return moment
    if zone is None:
        raise NoZoneError("has no UTC offset")
    moment = datetime.combine(moment, moment.time(), zone)
    if zone is not UTC and moment.utcoffset() != moment.replace(fold=1).utcoffset():
        raise ValueError(f"is skipped or repeated when the clocks change in {zone}; add its offset")
    return moment


def is_time_of_day(cell: Cell) -> bool:
    return isinstance(cell, time) or (isinstance(cell, str) and bool(_TIME_OF_DAY.fullmatch(plain(cell))))


def on_day(day: Cell, time_of_day: Cell) -> str:
    return f"{date.isoformat(day) if isinstance(day, date) else day} {time_of_day}"


def evident_order(cells: Iterable[Cell]) -> DateOrder | None:
    """Day first or month first, if a number over 12 proves one and none proves the other."""
    pattern = re.compile(_NUMERIC_DAY)
    orders = {_proven_order(match.groupdict()) for cell in cells if (match := pattern.match(str(cell)))}
    orders.discard(None)
    return orders.pop() if len(orders) == 1 else None


def _proven_order(parts: dict[str, str]) -> DateOrder | None:
    if int(parts["first"]) > 12:
        return "dmy"
    return "mdy" if int(parts["next"]) > 12 else None


def _parse_text(text: str, order: DateOrder | None) -> datetime:
    if (match := _MOMENT.fullmatch(text)) and (day := _parse_day(match["day"], order)):
        return datetime.combine(day, _parse_clock(match["clock"]))
    if weekday := _WEEKDAY.fullmatch(text):
        return _parse_text(weekday[1], order)
    if compact := _COMPACT.fullmatch(text):
        return _parse_text(compact.expand(r"\1-\2-\3 \4:\5:\6\7"), order)
    if number := _NUMBER.fullmatch(text):
        return _from_number(float(text.replace(",", ".")), decimals=len(number[1] or ""))
    if is_time_of_day(text):
        raise ValueError("has no date; write it in the same cell, or add a `date` column")
    raise ValueError("must be a date with a four-digit year and a time, such as 2026-04-28 02:10:30")


@lru_cache(maxsize=1024)  # A table has many rows and few days.
def _parse_day(text: str, order: DateOrder | None) -> date | None:
    parts = next((match.groupdict() for pattern in _DAYS if (match := re.fullmatch(pattern, text))), None)
    if parts is None:
        return None
    year = int(parts["year"])
    if "ordinal" in parts:
        ordinal = int(parts["ordinal"])
        if not 1 <= ordinal <= date(year, 12, 31).timetuple().tm_yday:
            raise ValueError(f"{year} has no day {ordinal}")
        return date(year, 1, 1) + timedelta(days=ordinal - 1)
    if "first" in parts:
        first, second = int(parts["first"]), int(parts["next"])
        order = order or _proven_order(parts)
        if order is None and first != second:
            raise ValueError(
                "is ambiguous: the day or the month may be first; set `date_order` to dmy or mdy"
            )
        return date(year, first, second) if order == "mdy" else date(year, second, first)
    month = int(parts["month"]) if parts["month"].isdecimal() else _MONTH_NUMBERS.get(parts["month"])
    if month is None:
        raise ValueError(f"{parts['month']!r} is not the English name of a month")
    return date(year, month, int(parts["day"]))


def _parse_clock(text: str) -> time:
    parts = _TIME_OF_DAY.fullmatch(text)
    if parts is None:
        raise ValueError("must have a time of day such as 02:10:30, 14:10 or 2:10 PM")
    if len(parts["hour"]) == 2 and not parts["half"] and not parts["zone"]:
        return time.fromisoformat(text.strip())
    hour = int(parts["hour"])
    if parts["half"]:
        if hour > 12:
            raise ValueError("has AM or PM after an hour over 12")
        hour = hour % 12 + (12 if parts["half"] == "p" else 0)
    microsecond = int((parts["fraction"] or "")[:6].ljust(6, "0"))
    zone = parse_zone(parts["zone"].strip()) if parts["zone"] else None
    return time(hour, int(parts["minute"]), int(parts["second"] or 0), microsecond, zone)


def _from_number(number: float, decimals: int) -> datetime:
    if _EXCEL_DAYS[0] <= number < _EXCEL_DAYS[1]:
        # Eight decimals of a day are a millisecond. With fewer, the fraction of a second is only noise.
        return _EXCEL_DAY_ZERO + timedelta(seconds=round(number * 86_400, 2 if decimals >= 8 else 0))
    if _UNIX_SECONDS[0] <= number < _UNIX_SECONDS[1]:
        return datetime.fromtimestamp(number, UTC)
    raise ValueError(
        "is a number, but neither an Excel date nor Unix seconds; write it as 2026-04-28 02:10:30"
    )
