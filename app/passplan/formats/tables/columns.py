"""Which field a column's title means, and the unit or time zone that it states."""

import re
from collections.abc import Callable, Mapping
from datetime import tzinfo
from functools import lru_cache
from string import ascii_uppercase
from typing import NamedTuple

from passplan.formats.options import parse_zone
from passplan.formats.tables import cells
from passplan.formats.tables.grid import Cell, Row, plain, word

_NOTE = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_ZONE = re.compile(r"(?:utcg?|gmt)(?: ?[+-] ?\d\d?(?::?\d\d)?)?|北京时间?|\bzulu\b|\bz\b")
_TIME_SUFFIX = re.compile("(datetime|time|时间|时刻)$")
_MAX_TITLE_CHARS = 200


class Field(NamedTuple):
    parse: Callable[[Cell], object] | None  # None for a time, which needs the rest of its table.
    aliases: str = ""  # Between spaces. The field's own name needs no alias.
    units: Mapping[str, int] | None = None  # What a title may state in brackets, and the factor of each.


MBPS = dict.fromkeys(("mbps", "mbits"), 1)


def time_field(aliases: str = "") -> Field:
    return Field(None, aliases)


def seconds_field(aliases: str = "") -> Field:
    return Field(cells.seconds, aliases, cells.SECOND_UNITS)


class Column(NamedTuple):
    position: int
    title: str
    note: str  # What its title has in brackets.
    zone: tzinfo | None

    def __str__(self) -> str:
        letter, rest = "", self.position + 1
        while rest:
            rest, index = divmod(rest - 1, 26)
            letter = ascii_uppercase[index] + letter
        return f"column {letter} ({' '.join(self.title.split())})" if self.title else f"column {letter}"


class Layout:
    """The fields that one kind of table may have."""

    def __init__(self, fields: dict[str, Field], required: tuple[str, ...] = (), unused: str = "") -> None:
        """`unused` has the titles of usual columns that say nothing of a task, and need no warning."""
        self.fields = fields
        self.required = required
        self._unused = set(unused.split())
        self._keys = {word(name): key for key in fields for name in (key, *fields[key].aliases.split())}

    def identify(self, position: int, cell: Cell) -> tuple[str | None, Column]:
        """The field that a title means, if any, and its column."""
        title = str(cell)[:_MAX_TITLE_CHARS]
        name, note, zone = _read_title(title)
        key = self._keys.get(name) or self._keys.get(_TIME_SUFFIX.sub("", name))
        return key, Column(position, title, note, zone)

    def is_unused(self, column: Column) -> bool:
        return _read_title(column.title)[0] in self._unused

    def keys_in(self, row: Row) -> set[str]:
        titles = (cell for cell in row.cells[:1000] if isinstance(cell, str) and cell)
        return {key for title in titles if (key := self.identify(0, title)[0])}


@lru_cache(maxsize=1024)  # A report repeats its header for every section.
def _read_title(title: str) -> tuple[str, str, tzinfo | None]:
    """Its name, what it has in brackets, and the zone that it states."""
    spelled = plain(title).replace("_", " ")
    zone, note = _ZONE.search(spelled), _NOTE.search(spelled)
    name = word(_NOTE.sub("", _ZONE.sub("", spelled)))
    return name, word(note[1]) if note else "", _zone_of(zone[0]) if zone else None


def _zone_of(spelled: str) -> tzinfo | None:
    spelled = spelled.replace(" ", "").replace("utcg", "utc").replace("zulu", "z")
    try:
        return parse_zone("+08:00" if spelled.startswith("北京") else spelled)
    except ValueError:
        return None
