"""Moments in cells: a date with a time of day, or a number."""

import re
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import NamedTuple

from passplan.formats.options import DateOrder
from passplan.formats.tables.days import parse_day
from passplan.formats.tables.grid import Cell, plain
from passplan.formats.tables.zones import Zone, localised, with_plain_dashes, zone_named

_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ](?:[01]\d|2[0-3]):\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[-+]\d\d:\d\d)?")
_COMPACT = re.compile(r"^(\d{8})[t _]?(\d\d)(\d\d)(\d\d)(?!\d)")
_ORDINAL_WITH_COLON = re.compile(r"^(\d{4}:\d{3}):")
_HALF_DAYS = {"上午": "a", "午前": "a", "오전": "a", "下午": "p", "午後": "p", "오후": "p"}
_CLOCK = re.compile(
    rf"(?:(?P<early_half>{'|'.join(_HALF_DAYS)}) ?|(?<=\d)[t_]|(?<!\d))(?P<hour>\d\d?)"
    r"(?:[:h时時시] ?|(?:(?<=\s\d)|(?<=\s\d\d))\.(?=\d\d(?:\.\d\d)?(?:$| ?[a-z+-])))"
    r"(?P<minute>\d\d?(?=[分분])|\d\d)"
    r"(?:[:.m分분] ?(?:(?P<second>\d\d?)(?:[.,](?P<fraction>\d+))?[s秒초]?)?)?"
    r"(?: ?(?P<half>[ap])\.? ?m\b\.?| ?uhr\b)?"
    r"(?: ?(?P<zone>(?:utc|gmt)? ?[-+]\d\d?(?::?\d\d)?|utcg?\b|z\b|(?!sat\b|oct\b)[a-z]{1,3}t\b)"
    r"(?: \([a-z ]+\))?)?"
)
_NUMBER = re.compile(r"\d+(?:[.,](\d+))?")
_TIME_LIKE = re.compile(r"\d[:时時시] ?\d|\d{4}")

_EXCEL_DAY_ZERO = datetime.fromisoformat("1899-12-30")
_DAYS_TO_1904 = 1462
_EXCEL_DAYS = (36_526, 54_789)  # The years 2000 to 2049. Modified Julian dates have been higher since 2009.
_JULIAN_DAYS_TO_1970 = (2_440_587.5, 40_587, 10_587.5)  # Plain, modified, and modified as GMAT has it.
_UNIX_SECONDS = (1e9, 4e9)
SECOND_DECIMALS = 5  # Of a day, to tell one second from the next.


class Convention(NamedTuple):
    """How a column's times are to be read, where a cell does not say."""

    zone: Zone | None = None  # What the file states.
    default_zone: tzinfo | None = None  # What the user states.
    order: DateOrder | None = None
    is_julian: bool = False
    counts_from_1904: bool = False
    is_rounded: bool = False  # Whether the table's numbers of days have too few decimals for seconds.


def parse_moment(cell: Cell, convention: Convention) -> datetime:
    """The cell's own zone comes before the convention's."""
    zone = None
    if isinstance(cell, datetime):
        moment = cell
    elif isinstance(cell, date):  # A sheet gives midnight as a date.
        moment = datetime.combine(cell, time())
    elif isinstance(cell, str) and _ISO.fullmatch(cell):
        moment = datetime.fromisoformat(cell)
    else:
        moment, zone = _parse_text(_normal(cell), convention)
    if not 1900 < moment.year < 3000:
        raise ValueError("must be in the years 1901 to 2999")
    return moment if moment.tzinfo else localised(moment, zone or convention.zone, convention.default_zone)


def on_day(day: Cell, time_of_day: Cell, convention: Convention) -> str:
    """A date and a time of day from two cells, as one text."""
    if isinstance(day, float | int) or (isinstance(day, str) and re.fullmatch(r"\d{5}", day)):
        day = _from_number(float(day), SECOND_DECIMALS, convention)
    if isinstance(time_of_day, float | int):
        time_of_day = timedelta(seconds=round(time_of_day * 86_400, 2))
    return f"{date.isoformat(day) if isinstance(day, date) else day} {time_of_day}"


def is_time_of_day(cell: Cell) -> bool:
    if isinstance(cell, str):
        return len(cell) < 30 and not _ISO.fullmatch(cell) and bool(_CLOCK.fullmatch(_normal(cell)))
    if isinstance(cell, float | int):
        return 0 < cell < 1
    return isinstance(cell, time) or (isinstance(cell, timedelta) and cell.days == 0)


def is_day(cell: Cell) -> bool:
    """Whether it is a date with no time of day."""
    if isinstance(cell, str):
        return (
            bool(re.search(r"\d", cell))
            and not decimals_of(cell)
            and len(cell) < 40
            and not _CLOCK.search(_normal(cell))
        )
    return type(cell) is date or (isinstance(cell, float | int) and cell == int(cell) > 1)


def is_time_like(cell: Cell) -> bool:
    """Whether it may have been meant as a time, however badly it is written."""
    if isinstance(cell, str):
        return bool(_TIME_LIKE.search(cell))
    return not isinstance(cell, float | int) or not 1 <= cell < 1000


def decimals_of(cell: Cell) -> int | None:
    """None if it is no number."""
    match = _NUMBER.fullmatch(str(cell)) if isinstance(cell, str | float | int) else None
    return len(match[1] or "") if match else None


def _normal(cell: Cell) -> str:
    return " ".join(with_plain_dashes(plain(str(cell))).split())


def _parse_text(text: str, convention: Convention) -> tuple[datetime, Zone | None]:
    text = _ORDINAL_WITH_COLON.sub(r"\1 ", _COMPACT.sub(r"\1 \2:\3:\4", text))
    if (decimals := decimals_of(text)) is not None:
        return _from_number(float(text.replace(",", ".")), decimals, convention), None
    clock = _CLOCK.search(text) if len(text) < 100 else None
    if clock and not (rest := f"{text[: clock.start()]} {text[clock.end() :]}").strip():
        raise ValueError("has no date; write it in the same cell, or add a `date` column")
    if clock is None or (day := parse_day(rest, convention.order)) is None:
        raise ValueError("must be a date and a time, such as 2026-04-28 02:10:30")
    return datetime.combine(day, time()) + _since_midnight(clock), clock["zone"] and zone_named(
        clock["zone"].upper()
    )


def _since_midnight(clock: re.Match[str]) -> timedelta:
    hour, minute, second = (int(clock[part] or 0) for part in ("hour", "minute", "second"))
    if half := clock["half"] or _HALF_DAYS.get(clock["early_half"]):
        if hour > 12:
            raise ValueError("has AM or PM beside an hour over 12")
        hour = hour % 12 + (12 if half == "p" else 0)
    if minute > 59 or second > 60 or (hour, minute, second) > (24, 0, 0):
        raise ValueError("must have a time of day such as 02:10:30, 14:10 or 2:10 PM")
    microseconds = int((clock["fraction"] or "")[:6].ljust(6, "0"))
    return timedelta(hours=hour, minutes=minute, seconds=second, microseconds=microseconds)


def _from_number(number: float, decimals: int, convention: Convention) -> datetime:
    for per_second in (1, 1000):
        if _UNIX_SECONDS[0] <= number / per_second < _UNIX_SECONDS[1]:
            return datetime.fromtimestamp(number / per_second, UTC)
    if convention.is_julian:  # The three counts are far enough apart to be told by their size.
        day_zero = _EXCEL_DAY_ZERO.replace(tzinfo=UTC)
        counts = [number - days + 25_569 for days in _JULIAN_DAYS_TO_1970]
    else:
        day_zero, counts = _EXCEL_DAY_ZERO, [number + _DAYS_TO_1904 * convention.counts_from_1904]
    days = next((count for count in counts if _EXCEL_DAYS[0] <= count < _EXCEL_DAYS[1]), None)
    if days is None:
        raise ValueError(
            "is a number, but neither an Excel date nor Unix seconds; write it as 2026-04-28 02:10:30"
        )
    if convention.is_rounded:
        step_s = 86_400 / 10**decimals
        raise ValueError(f"is a number of days that is rounded to {step_s:,.0f} s; save the column as dates")
    # Eight decimals of a day are a millisecond. With fewer, the fraction of a second is only noise.
    return day_zero + timedelta(seconds=round(days * 86_400, 2 if decimals >= 8 else 0))
