"""STK's access reports: the Access Summary and deck access, as text or as CSV."""

import re
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from passplan.formats.imports.task_table import TASKS, is_task_header
from passplan.formats.reading import Reading, quoted, within
from passplan.formats.tables.grid import HEADER_CANDIDATES, Grid, Row
from passplan.formats.tables.table import Stated, Table

_START_TITLE = re.compile(
    r"start time ?[(\uff08](utc[gj]|lclg|taig|gpsg|tdtg|epsec|iso-y|jdate)", re.IGNORECASE
)
_TEXT_REPORT = re.compile(
    r"stop time ?\(.{0,500}\n\s{0,500}-{3,}\s+-{3,}|^ *no access(es)? found", re.I | re.M
)
_NOT_A_PASS = re.compile(
    r"-+|(min|max|mean|total) duration|(global |section )?statistics|no access(es)? found\.?", re.IGNORECASE
)
_NO_ACCESS = re.compile("no access", re.IGNORECASE)
_SAMPLE_TITLE = re.compile(r"time ?\(", re.IGNORECASE)
_PRINTED_AT = re.compile(r"\d\d? [a-z]{3} \d{4} \d\d:\d\d:\d\d", re.IGNORECASE)
_OBJECT = re.compile(
    r"(?:^|, ?|-To-)(Facility|Place|Target|Ship|GroundVehicle|Satellite)-(.+?)"
    r"(?:-(?:Sensor|Antenna|Transmitter|Receiver)-(.+?))?(?=$|,|:|-To-)"
)
_CLOCK = re.compile(r"\d\d:\d\d")
_MAX_HEADING_CHARS = 200_000


def is_stk_text(text: str) -> bool:
    return bool(_TEXT_REPORT.search(text[: 2 * _MAX_HEADING_CHARS]))


def has_stk_header(grid: Grid) -> bool:
    return any(_is_header(row) for row in grid.rows[:HEADER_CANDIDATES])


def _is_header(row: Row) -> bool:
    return any(map(_START_TITLE.match, map(str, row.cells)))


def stk_tables(grid: Grid, is_station: Callable[[str], bool], reading: Reading) -> list[Table]:
    """One table for each pair of a station and a satellite."""
    tables: list[Table] = []
    headings = _Headings(is_station, reading)
    rows: list[Row] = []  # Those of the section under way.
    above: list[Row] = []
    for row in grid.rows:
        first, *rest = row.filled
        if rest and tables and str(first)[0].isdigit() and not str(rest[0])[0].isalpha():  # The usual row.
            rows.append(row)
            continue
        place = within(grid.place, f"row {row.number}")
        if _NOT_A_PASS.fullmatch(str(first)) or (not rest and _PRINTED_AT.fullmatch(str(first))):
            continue
        if _is_header(row):
            titles = _task_header(row)
            if titles is None:
                reading.refuse(place, "has a Start Time column but no Stop Time column")
                return []
            rows = []
            tables.append(Table(grid._replace(rows=rows), titles, headings.take(), is_report=True))
        elif _SAMPLE_TITLE.match(str(first)):
            rows = []
            reading.warn(place, "starts a section of samples and not of passes, which is passed over")
        elif not headings.read(", ".join(map(str, row.filled)), place):
            if not tables and any(_CLOCK.search(str(cell)) for cell in rest):
                above.append(row)
            elif not tables:
                reading.warn(place, f"{quoted(first)} is passed over, as a title")
            else:
                rows.append(row)
    if above and tables:  # A sorted export has passes above its header.
        tables[0].grid.rows[:0] = above
    elif not tables and not any(_NO_ACCESS.match(str(row.filled[0])) for row in grid.rows):
        reading.refuse(
            grid.place, "is a report of STK with no Start Time and Stop Time columns that can be read"
        )
    tables = [table for table in tables if table.grid.rows]
    unnamed = [t for t in tables if not t.stated and not {"satellite", "station"} & TASKS.keys_in(t.header)]
    if len(unnamed) > 1:
        message = "starts another section, and nothing says whose passes each has; export the report as text"
        reading.refuse(unnamed[1].place(unnamed[1].header.number), message)
    return tables


def _task_header(row: Row) -> Row | None:
    """Deck access calls the satellite `Name`."""
    header = Row(row.number, ["Satellite" if str(cell).lower() == "name" else cell for cell in row.cells])
    return header if is_task_header(header) else None


class _Object(NamedTuple):
    role: str
    name: str


class _Headings:
    """A report's title gives each object's class. A section's heading gives only two names."""

    def __init__(self, is_station: Callable[[str], bool], reading: Reading) -> None:
        self._is_station = is_station
        self._reading = reading
        self._objects: dict[str, set[_Object]] = {}  # By the name that headings use, which may be a sensor's.
        self._from_title: dict[str, Stated] = {}
        self._from_section: dict[str, Stated] = {}

    def take(self) -> dict[str, Stated]:
        stated, self._from_section = self._from_section or self._from_title, {}
        return stated

    def read(self, text: str, place: str) -> bool:
        """Whether the text is a title or a heading."""
        sides = text.split("-To-", 1)
        is_known_pair = len(sides) == 2 and all(side in self._objects for side in sides)
        # A row of deck access may start with a name like `Satellite-7`, but it has times too.
        if not is_known_pair and _OBJECT.match(text) and not _CLOCK.search(text):
            self._read_title(text[:_MAX_HEADING_CHARS], place)
        elif len(sides) == 2 and not _CLOCK.search(text):
            self._read_heading(sides, place)
        else:
            return False
        return True

    def _read_title(self, title: str, place: str) -> None:
        self._objects = {}
        for kind, name, sensor in _OBJECT.findall(title):
            role = "satellite" if kind == "Satellite" else "station"
            self._objects.setdefault(sensor or name, set()).add(_Object(role, name))
        objects = set().union(*self._objects.values())
        roles = Counter(role for role, _ in objects)
        self._from_title = {role: Stated(name, place) for role, name in objects if roles[role] == 1}

    def _read_heading(self, sides: list[str], place: str) -> None:
        names = dict(self._identify(side, place) for side in sides)
        if len(names) < 2:  # Neither is a known station. The plan's checks will say so of the first.
            names = dict(zip(("station", "satellite"), sides, strict=True))
        self._from_section = {role: Stated(name, place) for role, name in names.items()}

    def _identify(self, side: str, place: str) -> _Object:
        owners = self._objects.get(side) or {
            _Object("station" if self._is_station(side) else "satellite", side)
        }
        if len(owners) > 1:
            self._reading.refuse(
                place, f"several objects have a sensor {quoted(side)}; give each its own name"
            )
        return min(owners)
