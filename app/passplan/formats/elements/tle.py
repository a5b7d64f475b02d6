"""Two-line element sets, with or without a line for the name."""

import re
from collections.abc import Iterator

from sgp4.api import Satrec
from sgp4.io import compute_checksum, fix_checksum

from passplan.formats.elements.messages import Message, leave_out
from passplan.formats.reading import Reading, quoted, within
from passplan.formats.tables.grid import tidy
from passplan.orbits.orbit import Orbit, UnusableOrbitError

_LINE_START = re.compile(r"[12] +[A-Z\d]?\d{1,4}[A-Z]? .{15}")
_NUMBER = r"(?:[ \d]{4}\d|[A-HJ-NP-Z]\d{4})"  # Alpha-5 has a letter for the ten-thousands, but no I or O.
_TINY = r"\d{5}-[1-9]\d"  # A two-digit exponent takes the place of the sign. Such a drag is as good as none.
_EXPONENTIAL = rf"(?:[-+ ][ \d]{{5}}[-+ ]\d|{_TINY})"
_NAME_KEYS = (
    "OBJECT_NAME",
    "TLE0",
    "TLE_LINE0",
    "LINE0",
    "NAME",
    "SATNAME",
    "SAT_NAME",
    "SATELLITE",
    "NICKNAME",
)
_LINE_CHARS = 69  # With the checksum, which may be missing.
_ANGLE = r"[ \d]{3}\.\d{4}"
# SGP4's own reader takes whatever stands in a column for a number, so the layout is checked first.
_LAYOUTS = (
    re.compile(
        rf"1 {_NUMBER}[A-Z ] [ -~]{{8}} \d\d[ \d]{{3}}\.\d{{8}} [-+ 0]\.\d{{8}} "
        rf"{_EXPONENTIAL} {_EXPONENTIAL} [ \d][ \d]{{5}}\d?",
        re.ASCII,
    ),
    re.compile(
        rf"2 {_NUMBER} {_ANGLE} {_ANGLE} [ \d]{{7}} {_ANGLE} {_ANGLE} [ \d]\d\.\d{{8}}[ \d]{{5}}\d?", re.ASCII
    ),
)


def is_tle(text: str) -> bool:
    return any(_LINE_START.match(line) for _, line in _lines(text))


def read_tle(text: str, file_name: str, reading: Reading) -> Iterator[Orbit]:
    sets = list(_sets(text))
    for number, name, lines in sets:
        is_open = (
            number == sets[-1][0] and not text.endswith("\n") and len("".join(lines)) < 2 * _LINE_CHARS - 1
        )
        yield from _orbit(name, lines, within(file_name, f"line {number}"), reading, is_open and bool(lines))


def lines_in(message: Message) -> list[str]:
    """The TLE among a record's values, if it has one."""
    return [line for value in message.fields.values() for _, line in _lines(value) if _LINE_START.match(line)]


def read_embedded_tle(message: Message, reading: Reading) -> Iterator[Orbit]:
    name = next((message.fields[key] for key in _NAME_KEYS if key in message.fields), "")
    lines = sorted(lines_in(message))[:2]
    yield from _orbit(
        name.removeprefix("0 ").strip(), lines, message.place, reading, message.open_key is not None
    )


def _orbit(name: str, lines: list[str], place: str, reading: Reading, ends_the_file: bool) -> Iterator[Orbit]:
    if not lines:
        reading.warn(place, f"{quoted(name)} is left out: no elements follow it", name)
        return
    name = name or lines[0][2:7].strip()
    try:
        checked = _checked(lines)
    except UnusableOrbitError as error:
        leave_out(name, error, place, reading, ends_the_file)
    else:
        elements = Satrec.twoline2rv(*checked)
        yield Orbit(name, elements.satnum, elements, place, checked)


def _lines(text: str) -> Iterator[tuple[int, str]]:
    for number, raw in enumerate(text.split("\n"), 1):
        line = str(tidy(raw))
        if line and not line.startswith("#"):
            yield number, line


def _sets(text: str) -> Iterator[tuple[int, str, list[str]]]:
    """Each set's line number, name and element lines, however many of them are there."""
    first, name, lines = 0, "", list[str]()
    for number, line in _lines(text):
        is_elements = bool(_LINE_START.match(line)) or (len(lines) == 1 and line.startswith("2 "))
        continues = is_elements and (not lines or (len(lines) == 1 and line.startswith("2")))
        if first and not continues:
            yield first, name, lines
            first, name, lines = 0, "", []
        first = first or number
        if is_elements:
            lines.append(line)
        else:
            name = line.removeprefix("0 ").strip()
    if first:
        yield first, name, lines


def _checked(lines: list[str]) -> tuple[str, str]:
    """The two lines as any program reads them, each with its checksum."""
    if len(lines) < 2:
        raise UnusableOrbitError(f"has no line {2 if lines[0].startswith('1') else 1}")
    for number, (line, layout) in enumerate(zip(lines, _LAYOUTS, strict=True), 1):
        if not layout.fullmatch(line):
            raise UnusableOrbitError(f"has a line {number} whose columns are not a TLE's; were spaces lost?")
        if line[68:] and int(line[68]) != compute_checksum(line):
            raise UnusableOrbitError(f"has a wrong checksum on line {number}")
    if lines[0][2:7] != lines[1][2:7]:
        raise UnusableOrbitError("has different catalogue numbers on its two lines")
    if lines[0][62] == "4":
        raise UnusableOrbitError("has SGP4-XP elements, which SGP4 cannot use")
    first = lines[0][:44] + re.sub(_TINY, " 00000-0", lines[0][44:61]) + lines[0][61:]
    return fix_checksum(first), fix_checksum(lines[1])
