"""The value of one cell. Each parser raises ValueError with words fit for the user."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import timedelta

from passplan.formats.tables.grid import Cell, plain, word

_PLAIN_NUMBER = re.compile(r"-?\d+(\.\d+)?")
_NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|[.,]\d+)(e[-+]?\d+)?")
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[ '\u2019](?=\d{3}(?!\d))")
_COMMA_OR_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_GROUPED = re.compile(r"[-+]?\d{1,3}(?:(?P<thousands>[.,])\d{3})+(?!(?P=thousands))[.,]\d+")
_WITH_UNIT = re.compile(r"([\d.,]+) ?([^\W\d]+)")
_CLOCK_DURATION = re.compile(r"(\d{1,5}):([0-5]\d):([0-5]\d(?:\.\d+)?)")
_LIST_SEPARATOR = re.compile("[;,|\n、\uff1b\uff0c]")
_RANK = re.compile("(.+)[=:\uff1a]([^=:]+)")
NO_DEVICES = "none"
SECOND_UNITS = {
    **dict.fromkeys(("s", "sec", "secs", "seconds", "秒", "hhmmss"), 1),
    **dict.fromkeys(("min", "mins", "minutes", "分", "分钟"), 60),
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


def seconds(cell: Cell, unit_s: int = 1) -> float:
    if isinstance(cell, timedelta):
        return round(cell.total_seconds(), 3)
    if clock := _CLOCK_DURATION.fullmatch(str(cell)):
        return int(clock[1]) * 3600 + int(clock[2]) * 60 + float(clock[3])
    if (spelled := _WITH_UNIT.fullmatch(str(cell).lower())) and spelled[2] in SECOND_UNITS:
        cell, unit_s = spelled[1], SECOND_UNITS[spelled[2]]
    return round(number(cell) * unit_s, 6)


def ids(cell: Cell) -> list[str]:
    return [name.strip() for name in _LIST_SEPARATOR.split(text(cell)) if name.strip()]


def rates(cell: Cell, decimal_commas: bool = False) -> list[float]:
    """`450 450` could be one number, and so could `75,75` unless the file is known to use decimal commas."""
    parts = [part.strip() for part in re.split(r", |(?<!e)\+|[;|/\n、]", plain(text(cell))) if part.strip()]
    is_doubtful = len(parts) == 1 and not decimal_commas and re.fullmatch(r"\d+,\d\d+", parts[0])
    if not is_doubtful and not any(" " in part for part in parts):
        with suppress(ValueError):
            return [number(part) for part in parts]
    raise ValueError("must be a rate for each channel with semicolons between, such as 450; 112.5")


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
priority = choice({"urgent": "urgent 紧急", "important": "important 重要", "normal": "normal 普通 一般 常规"})
kind = choice({"downlink": _DOWNLINK, "ttc": _TTC, "combined": f"combined both {_BOTH}"})
capability = choice({"downlink": _DOWNLINK, "ttc": _TTC, "both": f"both combined {_BOTH}"})
objective = choice({"tasks": "tasks", "time": "time"})
