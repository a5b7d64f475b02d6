"""The value of one cell. Each parser raises ValueError with words fit for the user."""

import json
import re
import unicodedata
from collections.abc import Callable, Mapping
from datetime import time, timedelta
from typing import get_args

from passplan.domain.score.levels import Objective
from passplan.formats.quantities.measures import DURATION, RATE, Style
from passplan.formats.quantities.numbers import number
from passplan.formats.tables.grid import Cell, plain, word

_CLOCK_DURATION = re.compile(r"(?:(\d{1,5}):(?=\d\d:))?(\d{1,5}):([0-5]\d(?:[.,]\d+)?)")
_LIST_SEPARATOR = re.compile("[;,|\n、\uff1b\uff0c]")
_RATE_SEPARATOR = re.compile(r", |(?<![eE])\+|[;|\n、]|/(?! ?[sS])")
_UNIT = re.compile(r"(?<=[\d.,]) ?(?![eE][-+]?\d)[^\W\d]\D*$")
_RANK = re.compile("(.+)[=:\uff1a]([^=:]+)")
_CLOCK_UNITS = {"mmss": "s", "mss": "s", "hhmm": "min", "hmm": "min"}  # With the unit of their last part.
_LONG_CLOCK_UNITS = ("hhmmss", "hmmss")
NO_DEVICES = "none"


def text(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell
    if not isinstance(cell, int | float):
        raise ValueError("is a date or a time, where text is expected; format the column as text")
    return str(cell).removesuffix(".0")


def duration_unit(note: str) -> str:
    """The unit of a bare number, under a title that may give a clock's form instead."""
    return "s" if word(note) in _LONG_CLOCK_UNITS else _CLOCK_UNITS.get(word(note), note)


def duration_readings(cell: Cell, style: Style = Style()) -> list[float]:
    """The seconds that a cell could mean, the plainest first."""
    is_clock_cell, unit = isinstance(cell, time | timedelta), word(style.unit)
    if isinstance(cell, timedelta):
        minutes, second = divmod(round(cell.total_seconds(), 3), 60)
        cell = f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{second:06.3f}"
    if clock := _CLOCK_DURATION.fullmatch(plain(str(cell))):
        total = int(clock[1] or 0) * 3600 + int(clock[2]) * 60 + float(clock[3].replace(",", "."))
        if clock[1] is None:
            return (
                [total * int(DURATION.factor(_CLOCK_UNITS[unit]))]
                if unit in _CLOCK_UNITS
                else [total, total * 60]
            )
        # A spreadsheet takes a typed 5:00 for five hours.
        may_be_retyped = total >= 3600 and total % 60 == 0 and not unit.startswith("h")
        if may_be_retyped and is_clock_cell and unit in _CLOCK_UNITS:
            return [total / 60]
        return [total, total / 60] if may_be_retyped else [total]
    return [round(DURATION.read(cell, style._replace(unit=duration_unit(style.unit))), 6)]


def seconds(cell: Cell, style: Style = Style()) -> float:
    first, *others = duration_readings(cell, style)
    if others and not (isinstance(cell, str) and cell.count(":") == 2):
        raise ValueError(ambiguous_duration(first, *others))
    return first


def ambiguous_duration(*readings_s: float) -> str:
    shorter_s, longer_s = sorted(readings_s)
    return f"is ambiguous: it may be {shorter_s:g} s or {longer_s:g} s; write the unit after the number"


def rates(cell: Cell, style: Style = Style()) -> list[float]:
    """`450 450` could be one number, and so could `75,75` unless the file is known to use decimal commas."""
    spelled = unicodedata.normalize("NFKC", text(cell))
    parts = [part.strip() for part in _RATE_SEPARATOR.split(spelled) if part.strip()]
    numerals = [_UNIT.sub("", part) for part in parts]
    if _is_joined(
        _UNIT.sub("", spelled), has_lost_its_comma=style.decimal_commas or not isinstance(cell, str)
    ):
        raise ValueError(
            "looks like several rates that a spreadsheet made one number; put semicolons between them, "
            "or one after a single rate"
        )
    is_doubtful = len(parts) == 1 and not style.decimal_commas and re.fullmatch(r"\d+,\d\d+", numerals[0])
    if is_doubtful or not all(re.fullmatch(r"[-+\d.,eE'\u2019]+", numeral) for numeral in numerals):
        raise ValueError("must be a rate for each channel with semicolons between, such as 450; 112.5")
    *earlier, last = [
        part.removeprefix(numeral).strip() for part, numeral in zip(parts, numerals, strict=True)
    ] or [""]
    if any(earlier) and not (all(earlier) and last):
        raise ValueError("must have a unit after each rate, or only after the last")
    # A lone number is not taken for thousands, as its sheet had it as a number.
    style = style._replace(
        unit=last or style.unit, may_group=style.may_group and isinstance(cell, str) and parts == [spelled]
    )
    return [RATE.read(part, style) for part in parts]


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


def json_object(cell: Cell) -> dict[str, object]:
    try:
        value = json.loads(text(cell))
    except (ValueError, RecursionError):
        value = None
    if not isinstance(value, dict):
        raise ValueError('must be a JSON object, such as {"kind": "satnogs"}')
    return value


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
