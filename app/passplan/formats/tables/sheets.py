"""The sheets of a workbook as grids."""

from passplan.formats.reading import File, Reading, refusal, within
from passplan.formats.tables.grid import Grid, rows_of
from passplan.spreadsheets.process import read_in_process
from passplan.spreadsheets.sheets import Sheet, UnreadableError

MEDIA_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def is_workbook(data: bytes) -> bool:
    """Whether it is a zip archive or an old Office file. Reading it shows what it really is."""
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_sheets(file: File, reading: Reading) -> list[Grid]:
    """Those that have any cells."""
    try:
        sheets = read_in_process(file.data, reading.limits.max_bytes)
    except UnreadableError as error:
        raise refusal(file.name, str(error)) from None
    grids = (_grid_of(sheet, file.name) for sheet in sheets)
    return [grid for grid in grids if grid.rows]


def _grid_of(sheet: Sheet, name: str) -> Grid:
    place = within(name, f"sheet {sheet.title}")
    return Grid(place, rows_of(sheet.rows), sheet.title, is_hidden=sheet.is_hidden, marks=sheet.marks)
