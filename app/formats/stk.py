"""STK's access reports: the Access Summary and deck access, as text or as CSV."""

import re
from collections.abc import Callable

from app.formats.grid import Grid, Row
from app.formats.reading import Reading, within
from app.formats.tables import Stated, Table
from app.formats.task_table import TASKS, is_task_header

_START_TITLE = re.compile(r"start time ?[(\uff08](utcg|lclg|taig|gpsg|tdtg|epsec)", re.IGNORECASE)
_TEXT_REPORT = re.compile(r"stop time ?\(.*\n\s*-{3,}\s+-{3,}|^\s*no access(es)? found", re.I | re.M)
_NOT_A_PASS = re.compile(
    r"-+|(min|max|mean|total) duration|(global |section )?statistics|no access(es)? found\.?", re.IGNORECASE
)
_PRINTED_AT = re.compile(r"\d\d? [a-z]{3} \d{4} \d\d:\d\d:\d\d", re.IGNORECASE)
_OBJECT = re.compile(
    r"(?:^|, ?|-To-)(Facility|Place|Target|Satellite)-(.+?)"
    r"(?:-(?:Sensor|Antenna|Transmitter|Receiver)-(.+?))?(?=$|,|:|-To-)"
)
_MAX_HEADING_CHARS = 200_000


def is_stk_text(text: str) -> bool:
    return bool(_TEXT_REPORT.search(text[: 2 * _MAX_HEADING_CHARS]))


def has_stk_header(grid: Grid) -> bool:
    return any(_is_header(row) for row in grid.rows[:100])


def _is_header(row: Row) -> bool:
    return any(isinstance(cell, str) and _START_TITLE.match(cell) for cell in row.cells)


def stk_tables(grid: Grid, is_station: Callable[[str], bool], reading: Reading) -> list[Table]:
    """One table for each pair of a station and a satellite."""
    tables: list[Table] = []
    headings = _Headings(is_station)
    headers: dict[tuple[object, ...], Row | None] = {}  # Most sections repeat one header.
    for row in grid.rows:
        first, *rest = row.filled
        place = within(grid.place, f"row {row.number}")
        if _NOT_A_PASS.fullmatch(str(first)) or (not rest and _PRINTED_AT.fullmatch(str(first))):
            continue
        if _is_header(row):
            titles = headers.setdefault(tuple(row.cells), _task_header(row))
            if titles is None:
                reading.refuse(place, "has a Start Time column but no Stop Time column")
                return []
            tables.append(Table(grid._replace(rows=[]), Row(row.number, titles.cells), headings.take()))
        elif not headings.read(str(first), place, alone=not rest) and tables:
            tables[-1].grid.rows.append(row)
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


class _Headings:
    """A report's title gives each object's class. A section's heading gives only two names."""

    def __init__(self, is_station: Callable[[str], bool]) -> None:
        self._is_station = is_station
        self._objects: dict[str, tuple[str, str]] = {}  # A name or its sensor's, to its role and its name.
        self._from_title: dict[str, Stated] = {}
        self._from_section: dict[str, Stated] = {}

    def take(self) -> dict[str, Stated]:
        stated, self._from_section = self._from_section or self._from_title, {}
        return stated

    def read(self, text: str, place: str, alone: bool) -> bool:
        """Whether the text is a title or a heading."""
        if not alone and "-To-" not in text:
            return False
        text = text[:_MAX_HEADING_CHARS]
        pair = self._pair(text) if alone else None
        if objects := not (pair and self._objects.keys() >= set(text.split("-To-"))) and _OBJECT.findall(
            text
        ):
            self._read_title(objects, place)
        elif alone and "-To-" in text:
            names = pair or dict(zip(("station", "satellite"), text.split("-To-", 1), strict=True))
            self._from_section = {role: Stated(name, place) for role, name in names.items()}
        else:
            return False
        return True

    def _read_title(self, objects: list[tuple[str, str, str]], place: str) -> None:
        names: dict[str, set[str]] = {"station": set(), "satellite": set()}
        self._objects, shared = {}, set()
        for kind, name, sensor in objects:
            role = "satellite" if kind == "Satellite" else "station"
            names[role].add(name)
            if self._objects.setdefault(sensor or name, (role, name)) != (role, name):
                shared.add(sensor or name)
        for sensor in shared:  # Its name does not say which of the objects a section is about.
            del self._objects[sensor]
        self._from_title = {role: Stated(min(of), place) for role, of in names.items() if len(of) == 1}

    def _pair(self, heading: str) -> dict[str, str] | None:
        sides = heading.split("-To-", 1)
        if len(sides) < 2:
            return None
        pair = dict(
            self._objects.get(side) or ("station" if self._is_station(side) else "satellite", side)
            for side in sides
        )
        return pair if len(pair) == 2 else None
