"""The value of one cell. Each parser raises ValueError with words fit for the user."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import time, timedelta
from typing import get_args

from passplan.domain.score.levels import Objective
from passplan.formats.tables.grid import Cell, plain, word

_PLAIN_NUMBER = re.compile(r"-?\d+(\.\d+)?")
_NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|[.,]\d+)(e[-+]?\d+)?")
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[ '\u2019](?=\d{3}(?!\d))")
_COMMA_OR_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_GROUPED = re.compile(r"[-+]?\d{1,3}(?:(?P<thousands>[.,])\d{3})+(?!(?P=thousands))[.,]\d+")
_WITH_UNIT = re.compile(r"([\d.,]+) ?([^\W\d]+)")
_CLOCK_DURATION = re.compile(r"(?:(\d{1,5}):(?=\d\d:))?(\d{1,5}):([0-5]\d(?:[.,]\d+)?)")
_DURATION_IN_WORDS = re.compile(
    r"(?:pt)?(?:(\d+) ?h[a-z]* ?)?(?:(\d+) ?m(?:in[a-z]*)? ?)?(?:([\d.]+) ?s[a-z]*)?"
)
_LIST_SEPARATOR = re.compile("[;,|\n、\uff1b\uff0c]")
_RANK = re.compile("(.+)[=:\uff1a]([^=:]+)")
_CLOCK_UNITS = ("mmss", "mss", "hhmm", "hmm")
NO_DEVICES = "none"
SECOND_UNITS = {
    **dict.fromkeys(("s", "sec", "secs", "seconds", "秒", "hhmmss", "hmmss", "mmss", "mss"), 1),
    **dict.fromkeys(("min", "mins", "minutes", "分", "分钟", "hhmm", "hmm"), 60),
    **dict.fromkeys(("h", "hr", "hours", "小时"), 3600),
}


def text(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell
    if not isinstance(cell, int | float):
        raise ValueError("is a date or a time, where text is expected; format the column as text")
    return str(cell).removesuffix(".0")


def number(cell: Cell) -> float:
    """With a decimal point or a decimal comma."""
    spelled = str(cell)
    if not _PLAIN_NUMBER.fullmatch(spelled):
        spelled = _as_plain_number(spelled)
    value = float(spelled)
    if abs(value) > 1e15:
        raise ValueError("is too large")
    return int(value) if value.is_integer() else value


def _as_plain_number(typed: str) -> str:
    spelled = _SPACED_THOUSANDS.sub("", plain(typed).replace("\u2212", "-"))
    if grouped := _GROUPED.fullmatch(spelled):
        spelled = spelled.replace(grouped["thousands"], "")
    if _COMMA_OR_THOUSANDS.fullmatch(spelled):
        raise ValueError(
            "is ambiguous: the comma may mark decimals or thousands; use a point, or leave it out"
        )
    if not _NUMBER.fullmatch(spelled):
        raise ValueError("must be a number")
    return spelled.replace(",", ".")


def coordinate(cell: Cell) -> float:
    """No angle is in the thousands, so a comma here always marks decimals."""
    return number(str(cell).replace(",", ".").removesuffix("°"))


def duration_readings(cell: Cell, unit: str = "") -> list[float]:
    """The seconds that a cell could mean, the plainest first. `unit` is from its column's title."""
    is_clock_cell = isinstance(cell, time | timedelta)
    if isinstance(cell, timedelta):
        minutes, second = divmod(round(cell.total_seconds(), 3), 60)
        cell = f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{second:06.3f}"
    spelled = plain(str(cell))
    if clock := _CLOCK_DURATION.fullmatch(spelled):
        total = int(clock[1] or 0) * 3600 + int(clock[2]) * 60 + float(clock[3].replace(",", "."))
        if clock[1] is None:
            return [total * SECOND_UNITS[unit]] if unit in _CLOCK_UNITS else [total, total * 60]
        # A spreadsheet takes a typed 5:00 for five hours.
        may_be_retyped = total >= 3600 and total % 60 == 0 and not unit.startswith("h")
        if may_be_retyped and is_clock_cell and unit in _CLOCK_UNITS:
            return [total / 60]
        return [total, total / 60] if may_be_retyped else [total]
    if (with_unit := _WITH_UNIT.fullmatch(spelled)) and with_unit[2] in SECOND_UNITS:
        cell, unit = with_unit[1], with_unit[2]
    elif (words := _DURATION_IN_WORDS.fullmatch(spelled)) and sum(map(bool, words.groups())) > 1:
        return [
            sum(
                number(part or 0) * unit_s for part, unit_s in zip(words.groups(), (3600, 60, 1), strict=True)
            )
        ]
    return [round(number(cell) * SECOND_UNITS.get(unit, 1), 6)]


def seconds(cell: Cell, unit: str = "") -> float:
    first, *others = duration_readings(cell, unit)
    if others and not (isinstance(cell, str) and cell.count(":") == 2):
        raise ValueError(ambiguous_duration(first, *others))
    return first


def ambiguous_duration(*readings_s: float) -> str:
    shorter_s, longer_s = sorted(readings_s)
    return f"is ambiguous: it may be {shorter_s:g} s or {longer_s:g} s; write the unit after the number"


def rate(cell: Cell, decimal_commas: bool = False) -> float:
    """Rates such as 2,048 are common, so where commas mark decimals, this one does too."""
    if decimal_commas and re.fullmatch(r"\d,\d{3}", str(cell)):
        return number(str(cell).replace(",", "."))
    return number(cell)


def rates(cell: Cell, decimal_commas: bool = False) -> list[float]:
    """`450 450` could be one number, and so could `75,75` unless the file is known to use decimal commas."""
    spelled = plain(text(cell))
    parts = [part.strip() for part in re.split(r", |(?<!e)\+|[;|/\n、]", spelled) if part.strip()]
    is_doubtful = len(parts) == 1 and not decimal_commas and re.fullmatch(r"\d+,\d\d+", parts[0])
    if _is_joined(spelled, has_lost_its_comma=decimal_commas or not isinstance(cell, str)):
        raise ValueError(
            "looks like several rates that a spreadsheet made one number; put semicolons between them, "
            "or one after a single rate"
        )
    if not is_doubtful and not any(" " in part for part in parts):
        with suppress(ValueError):
            return [rate(part, decimal_commas) for part in parts]
    raise ValueError("must be a rate for each channel with semicolons between, such as 450; 112.5")


def _is_joined(spelled: str, has_lost_its_comma: bool) -> bool:
    """A typed 450,450 becomes 450450 or 450.45, by the spreadsheet's language."""
    if re.fullmatch(r"\d{2,3}([1-9]\d\d)+|\d([1-9]\d\d){2,}", spelled):
        return True
    halves = re.fullmatch(r"(\d{2,4})[.,](\d+)", spelled)
    return bool(has_lost_its_comma and halves and halves[1] == halves[2].ljust(len(halves[1]), "0"))


def ids(cell: Cell) -> list[str]:
    return [name.strip() for name in _LIST_SEPARATOR.split(text(cell)) if name.strip()]


def bands(cell: Cell) -> list[str]:
    return ids(re.sub("[/+&]", ";", text(cell)))


def ranks(cell: Cell) -> dict[str, float]:
    entries = [] if plain(text(cell)) == NO_DEVICES else ids(cell)
    matches = (_RANK.fullmatch(entry) for entry in entries)
    ranked = {match[1].strip(): number(match[2].strip()) for match in matches if match}
    if len(ranked) < len(entries):
        raise ValueError("must give each device once with its rank, such as A1=1; A2=2")
    return ranked


def choice(spellings: Mapping[object, str]) -> Callable[[Cell], object]:
    """A parser for a few values, each with its spellings between spaces. The first is the one to advise."""
    values = {word(spelling): value for value, each in spellings.items() for spelling in each.split()}
    advice = ", ".join(each.split()[0] for each in spellings.values())

    def parse(cell: Cell) -> object:
        spelled = word(text(cell)).removesuffix("任务").removesuffix("天线")  # "task" and "antenna"
        if spelled not in values:
            raise ValueError(f"must be one of {advice}")
        return values[spelled]

    return parse


_DOWNLINK = "downlink dl data 数传 单一数传"
_TTC = "ttc ttandc tmtc 测控 单一测控"
_BOTH = "downlink+ttc ttc+downlink downlinkandttc 数传与测控 数传测控 测控与数传 测控数传 数传和测控"

boolean = choice({True: "yes y true 1 x 是", False: "no n false 0 否"})
priority = choice(
    {
        "urgent": "urgent high 紧急 高",
        "important": "important medium med 重要 中",
        "normal": "normal low 普通 一般 常规 低",
    }
)
kind = choice({"downlink": _DOWNLINK, "ttc": _TTC, "combined": f"combined both {_BOTH}"})
capability = choice({"downlink": _DOWNLINK, "ttc": _TTC, "both": f"both combined {_BOTH}"})
objective = choice({name: name for name in get_args(Objective)})
each = choice({"satellite": "satellite", "mission": "mission", "together": "together all"})
