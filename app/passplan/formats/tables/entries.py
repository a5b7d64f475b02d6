"""Which rows of a table are its entries. Titles, notes, totals and struck rows are not, and each is named."""

import re

from passplan.domain.wording import counted
from passplan.formats.reading import Reading, listed, quoted
from passplan.formats.tables import dates
from passplan.formats.tables.columns import Column, Layout
from passplan.formats.tables.grid import Row
from passplan.formats.tables.table import Table

_TOTAL = re.compile(
    r"(?:sub|grand )?(?:totals?|sum|summe|count|average|mean)(?: [a-z ]+)?:?|合计|总计", re.IGNORECASE
)
_LABEL = re.compile(r"#|.*(?::\s|:$|\uff1a)", re.DOTALL)
_NAMED_ROWS = 20


def entries_of(
    table: Table, layout: Layout, found: dict[str | None, list[Column]], reading: Reading
) -> list[Row]:
    times = [c.position for key, columns in found.items() if key and layout.is_time(key) for c in columns]
    times = times if layout.is_timed else []
    required = [[c.position for c in found[key]] for key in layout.required if key in found]
    entries: list[Row] = []
    notes: list[Row] = []
    for row in table.grid.rows:
        is_timed = any(cell != "" and dates.is_time_like(cell) for cell in map(row.at, times))
        is_named = all(any(row.at(position) != "" for position in each) for each in required)
        is_entry = (is_timed and is_named) or not _is_note(table, row, bool(times), is_timed, is_named)
        (entries if is_entry else notes).append(row)
    for row in notes[:_NAMED_ROWS]:
        text = quoted(", ".join(map(str, row.filled)))
        reading.warn(table.place(row.number), f"{text} is passed over, as a title, a note or a total")
    _warn_of(table, notes[_NAMED_ROWS:], "passed over too", reading)
    above = [row for row in entries if row.number < table.header.number]
    _warn_of(table, above, "above the header, and read like the rest", reading)
    return _without_struck(table, entries, reading)


def _is_note(table: Table, row: Row, has_times: bool, is_timed: bool, is_named: bool) -> bool:
    """A row that may be an entry with a mistake in it is no note, so that it is refused and not lost."""
    first, *rest = map(str, row.filled)
    is_above, is_label = row.number < table.header.number, bool(_LABEL.match(first))
    if _TOTAL.fullmatch(first) and (has_times or rest):
        return True
    if not has_times:
        return (is_label or not is_named or not rest) if is_above else (is_label and not rest)
    may_be_cut = row.number == table.grid.open_row and " " not in first
    return is_above or (not is_timed and (is_label or not rest or not (is_named or may_be_cut)))


def _without_struck(table: Table, rows: list[Row], reading: Reading) -> list[Row]:
    """A hidden row is read, as a filter may hide it for a moment. A row that is struck through is not."""
    marks = table.grid.marks
    if not marks.struck and not marks.hidden_rows:
        return rows
    struck = {
        row.number: [(row.number - 1, n) in marks.struck for n, cell in enumerate(row.cells) if cell != ""]
        for row in rows
    }
    kept = [row for row in rows if not all(struck[row.number])]
    _warn_of(table, [row for row in rows if all(struck[row.number])], "struck through, and left out", reading)
    _warn_of(
        table, [row for row in kept if any(struck[row.number])], "partly struck through, but read", reading
    )
    _warn_of(table, [row for row in kept if row.number - 1 in marks.hidden_rows], "hidden, but read", reading)
    return kept


def _warn_of(table: Table, rows: list[Row], what: str, reading: Reading) -> None:
    if rows:
        names = [f"row {row.number} ({quoted(row.filled[0])})" for row in rows[: _NAMED_ROWS + 1]]
        reading.warn(table.grid.place, f"{counted(len(rows), 'row')} {what}: {listed(names)}")
