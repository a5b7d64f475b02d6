"""Which field a column's title means, and what else it says in brackets."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import lru_cache
from string import ascii_uppercase
from typing import NamedTuple

from passplan.formats.quantities import units
from passplan.formats.quantities.measures import DURATION, RATE, Measure
from passplan.formats.tables import cells
from passplan.formats.tables.grid import Cell, Row, word
from passplan.formats.tables.zones import ABBREVIATIONS, with_plain_dashes

_NOTE = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_BARE_ABBREVIATIONS = "|".join(sorted(ABBREVIATIONS - {"WET", "WEST"}))  # Those two are words too.
# What may follow or precede a time's name with no brackets, as in `AOS UTC+8` and `start_local`.
_BARE_ZONE = re.compile(
    r"(?:utc[gj]?|gmt)(?: ?[-+±] ?[\d:.,]+h?)?|北京时间?|[-+]\d\d?(?::?\d\d)?$|\b[a-z]+/[a-z ]+$"
    rf"|\b(?:zulu|z|ut|lt|local|mjd|jd|tai|gps|unix|iso|{_BARE_ABBREVIATIONS})\b",
    re.IGNORECASE,
)
_TIME_SUFFIX = re.compile("(datetime|timestamp|time|date|时间|时刻|日期)$")
_SIGN = re.compile(r"(?:\b[kKM])?[%€$£¥°].*")
_REMARK = re.compile(r"optional|required|count|number|no\.?|#|\d+ ?(?:-|to|\.\.) ?\d+|", re.IGNORECASE)
_MAX_TITLE_CHARS = 200
_MOST_UNIT_WORDS = 3


class Field(NamedTuple):
    parse: Callable[..., object] | None  # None for a time, which needs the rest of its table.
    aliases: str = ""  # Between spaces. The field's own name needs no alias.
    measure: Measure | None = None  # If it has one, `parse` is also given the column's `Style`.
    has_variants: bool = False  # Whether a table may give it in several ways, such as a name and a number.
    is_incidental: bool = False  # Whether a cell that cannot be read is only a warning.
    is_per_period: bool = False  # Whether its title may say "per day".


def time_field(aliases: str = "") -> Field:
    return Field(None, aliases)


def quantity_field(measure: Measure, aliases: str = "", **flags: bool) -> Field:
    return Field(cells.seconds if measure is DURATION else measure.read, aliases, measure, **flags)


def seconds_field(aliases: str = "", **flags: bool) -> Field:
    return quantity_field(DURATION, aliases, **flags)


def label_field(aliases: str = "") -> Field:
    return Field(cells.text, aliases, has_variants=True)


class Column(NamedTuple):
    position: int
    title: str
    notes: tuple[str, ...]  # What its title says beside the field's name.

    @property
    def unit(self) -> str:
        """Its notes, less the remarks that say nothing of a value's size."""
        return " ".join(
            note.strip() for note in self.notes if not _REMARK.fullmatch(note.strip())
        ).removeprefix("in ")

    def __str__(self) -> str:
        letter, rest = "", self.position + 1
        while rest:
            rest, index = divmod(rest - 1, 26)
            letter = ascii_uppercase[index] + letter
        return f"column {letter} ({' '.join(self.title.split())})" if self.title else f"column {letter}"


class Layout:
    """The fields that one kind of table may have."""

    def __init__(
        self,
        fields: dict[str, Field],
        required: tuple[str, ...] = (),
        unused: str = "",
        is_timed: bool = True,
    ) -> None:
        """`unused` has the titles of usual columns that nothing here depends on. They need no warning.

        In a table that `is_timed`, a row with no time is more likely a note than an entry.
        """
        self.fields = fields
        self.required = required
        self.is_timed = is_timed
        self._unused = set(unused.split())
        self._keys = {
            word(name): key for key in reversed(fields) for name in (key, *fields[key].aliases.split())
        }

    def is_time(self, key: str) -> bool:
        return self.fields[key].parse is None

    def identify(self, position: int, cell: Cell) -> tuple[str | None, Column]:
        """The field that a title means, if any, and its column."""
        title = str(cell)[:_MAX_TITLE_CHARS]
        whole, as_time = _readings(title)
        if key := self._key_of(whole):
            # In `rate_MBps`, only the letter case says that the name's own unit is not meant.
            is_of_bytes = (
                self.fields[key].measure is RATE and not whole.notes and whole.words[-1].endswith("MBps")
            )
            return key, Column(position, title, ("MBps",) if is_of_bytes else whole.notes)
        if whole.name in self._unused:
            return None, Column(position, title, whole.notes)
        if key := self._keys.get(whole.name.removesuffix("time").removesuffix("时间")):
            return key, Column(position, title, whole.notes)
        key = self._keys.get(as_time.name) or self._keys.get(_TIME_SUFFIX.sub("", as_time.name))
        if key and self.is_time(key):
            return key, Column(position, title, as_time.notes)
        for count in range(1, min(_MOST_UNIT_WORDS + 1, len(whole.words))):  # As in `Setup min`.
            key, unit = self._key_of(_title(whole.words[:-count])), " ".join(whole.words[-count:])
            if key and not whole.notes and _is_unit(self.fields[key], unit):
                return key, Column(position, title, (unit,))
        return None, Column(position, title, as_time.notes)

    def _key_of(self, title: "_Title") -> str | None:
        spelled = "_".join(title.words).lower()
        if spelled in self.fields:  # Only an underscore tells `wants_contact_s` from `wants_contacts`.
            return spelled
        return self._keys.get(title.name)

    def is_unused(self, column: Column) -> bool:
        return any(reading.name in self._unused for reading in _readings(column.title))

    def keys_in(self, row: Row) -> set[str]:
        titles = (cell for cell in row.cells[:1000] if isinstance(cell, str) and cell)
        return {key for title in titles if (key := self.identify(0, title)[0])}


def unit_of(field: Field, note: str) -> str:
    """The unit of a column's bare numbers. A ValueError if what its title says is not understood."""
    assert field.measure
    unit = units.split_period(note)[0] if field.is_per_period else note
    field.measure.factor(cells.duration_unit(unit) if field.measure is DURATION else unit)
    return unit


def _is_unit(field: Field, words: str) -> bool:
    with suppress(ValueError):
        return field.measure is not None and unit_of(field, words) is not None
    return False


class _Title(NamedTuple):
    name: str
    notes: tuple[str, ...]
    words: tuple[str, ...]


def _title(words: Sequence[str], notes: Sequence[str] = ()) -> _Title:
    return _Title(word("".join(words)), tuple(notes), tuple(words))


@lru_cache(maxsize=1024)  # A report repeats its header for every section.
def _readings(title: str) -> tuple[_Title, _Title]:
    """With only its brackets as notes; and, as a time's title, with a zone outside them too."""
    title = with_plain_dashes(unicodedata.normalize("NFKC", title))
    notes, rest = tuple(_NOTE.findall(title)), _NOTE.sub(" ", title).replace("_", " ").strip()
    # A sign such as % or € is no part of a name, so it is a note even with no brackets.
    signs = _SIGN.findall(rest)
    return _title(_SIGN.sub(" ", rest).split(), (*notes, *signs)), _title(
        _BARE_ZONE.sub("", rest).split(), (*notes, *_BARE_ZONE.findall(rest))
    )
