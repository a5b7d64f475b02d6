"""The sheets of an .xlsx workbook as grids."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from defusedxml.ElementTree import iterparse

from passplan.domain.errors import InvalidInputError
from passplan.formats.reading import File, Limits, refusal, within
from passplan.formats.tables.grid import Cell, Grid, rows_of

MEDIA_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
UNCALCULATED = "#UNCALCULATED"


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def read_sheets(file: File, limits: Limits) -> list[Grid]:
    from openpyxl import load_workbook  # Slow to import, and most runs see no workbook.

    try:
        with zipfile.ZipFile(io.BytesIO(file.data)) as archive, warnings.catch_warnings(action="ignore"):
            # zipfile never yields more of a member than the size that it declares.
            if sum(member.file_size for member in archive.infolist()) > limits.max_bytes:
                raise refusal(file.name, f"unzips past the size limit of {limits.max_bytes} bytes")
            workbook = load_workbook(io.BytesIO(file.data), read_only=True, data_only=True, keep_links=False)
            reader = _SheetReader(file.name, limits)
            return [reader.grid(sheet) for sheet in workbook.worksheets]
    except InvalidInputError:
        raise
    except Exception as error:  # openpyxl lets out whatever a damaged file causes.
        cause = str(error.__cause__ or error)[:200]
        raise refusal(file.name, f"is not a readable .xlsx workbook ({cause})") from None


class _SheetReader:
    def __init__(self, name: str, limits: Limits) -> None:
        self._name = name
        self._limits = limits
        self._rows = self._cells = 0

    def grid(self, sheet: Any) -> Grid:
        from openpyxl.utils import range_boundaries

        sheet.reset_dimensions()  # Some programs declare a smaller sheet than they write.
        lines: list[list[Cell | None]] = []
        for cells in sheet.iter_rows(values_only=True):
            self._count(len(cells))
            lines.append(list(cells))
        for reference, is_merged in _special_cells(sheet):
            left, top, _, bottom = (int(bound or 0) for bound in range_boundaries(reference))
            if not is_merged:
                lines[top - 1][left - 1] = UNCALCULATED
            elif top <= len(lines) and left <= len(lines[top - 1]):
                self._fill_down(lines[top - 1 : bottom], left - 1)
        return Grid(within(self._name, f"sheet {sheet.title}"), rows_of(lines), sheet.title)

    def _fill_down(self, lines: list[list[Cell | None]], column: int) -> None:
        """A cell merged over several rows belongs to each of them, but only the first stores it."""
        for cells in lines[1:]:
            self._count(len(cells) + column + 1)
            if any(cell is not None for cell in cells):
                cells.extend([None] * (column + 1 - len(cells)))
                cells[column] = lines[0][column]

    def _count(self, cells: int) -> None:
        self._rows, self._cells = self._rows + 1, self._cells + cells
        self._limits.check_grid(self._name, self._rows, self._cells)


def _special_cells(sheet: Any) -> Iterator[tuple[str, bool]]:
    """Merged ranges, and formulas with no saved result. openpyxl's streaming mode shows both as empty."""
    with sheet._get_source() as source:
        xml = source.read()
    if not any(tag in xml for tag in (b"mergeCell", b"<f", b":f>", b":f ")):
        return
    for _, element in iterparse(io.BytesIO(xml)):
        tag = element.tag.rpartition("}")[2]
        if tag == "mergeCell":
            yield element.attrib["ref"], True
        elif tag == "c" and element.find("{*}f") is not None:
            if not element.findtext("{*}v") and element.get("t") != "str":
                yield element.attrib["r"], False
        elif tag == "row":
            element.clear()
