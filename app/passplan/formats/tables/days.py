"""Calendar dates as people and programs write them. Whatever has two readings is refused."""

import re
import unicodedata
from datetime import date, timedelta
from functools import lru_cache

from passplan.formats.options import DateOrder

_MONTHS = """january february march april may june july august september october november december
januar februar marz april mai juni juli august september oktober november dezember
janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre
enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre
gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre
janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro
januari februari maart april mei juni juli augustus september oktober november december
januari februari mrz april maj juni juli augusti september oktober november desember"""
_MARKS = re.compile("[年月日년월일]|(?<=\\d)(?:st|nd|rd|th|er)\\b|\\b(?:de|of|at|um|kl)\\b")
_WEEKDAY = re.compile(r"\b(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|^[a-z]+\.?,(?= \d)|\(.\)|(?:星期|周).")
_PART = re.compile(r"\d+|[^\W\d]+")


class NoOrderError(ValueError):
    """The date could be read in more than one order."""


@lru_cache(maxsize=1024)  # A table has many rows and few days.
def parse_day(text: str, order: DateOrder | None) -> date | None:
    """None if the text is no date. It must be in lower case."""
    parts = _parts(text)
    shape = " ".join(_shape(part) for part in parts)
    if shape == "8":
        return date.fromisoformat(parts[0])
    if shape in ("4 3", "3 4"):
        year, ordinal = sorted(map(int, parts), reverse=True)
        if not 1 <= ordinal <= date(year, 12, 31).timetuple().tm_yday:
            raise ValueError(f"{year} has no day {ordinal}")
        return date(year, 1, 1) + timedelta(days=ordinal - 1)
    roles = {"4 2 2": "ymd", "4 m 2": "ymd", "2 m 4": "dmy", "m 2 4": "mdy"}.get(shape)
    if shape == "2 2 4":
        roles = (
            (None if order == "ymd" else order)
            or proven_order(text)
            or ("dmy" if int(parts[0]) == int(parts[1]) else None)
        )
        if roles is None:
            raise NoOrderError("is ambiguous: the day or the month may be first")
    elif shape in ("2 2 2", "2 m 2", "m 2 2"):
        if order is None:
            raise NoOrderError("has a two-digit year, which could be any of its numbers")
        roles = "mdy" if shape == "m 2 2" else "dmy" if shape == "2 m 2" and order != "ymd" else order
    if roles is None:
        return None
    named = dict(zip(roles, parts, strict=True))
    return date(int(named["y"]) + 2000 * (len(named["y"]) < 4), _month(named["m"]), int(named["d"]))


def proven_order(text: str) -> DateOrder | None:
    """Day first or month first, if the date starts with both and a number over 12 shows which is which."""
    match = re.match(r" *(\d\d?)[-/.] ?(\d\d?)[-/.] ?\d{4}", text)
    if match is None or max(map(int, match.groups())) <= 12:
        return None
    return "dmy" if int(match[1]) > 12 else "mdy"


def _parts(text: str) -> list[str]:
    bare = "".join(
        c for c in unicodedata.normalize("NFD", _MARKS.sub(" ", text)) if not unicodedata.combining(c)
    )
    return _PART.findall(_WEEKDAY.sub(" ", bare))


def _shape(part: str) -> str:
    return str(max(2, len(part))) if part.isdecimal() else "m"


def _month(part: str) -> int:
    if part.isdecimal():
        return int(part)
    found = {n % 12 + 1 for n, name in enumerate(_MONTHS.split()) if len(part) >= 3 and name.startswith(part)}
    if len(found) != 1:
        raise ValueError(f"{part!r} is not known as the name of a month")
    return found.pop()
