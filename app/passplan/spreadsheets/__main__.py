"""A workbook on standard input; its sheets, or why there are none, pickled on standard output."""

import io
import pickle
import sys
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from passplan.spreadsheets import ods, xls, xlsx
from passplan.spreadsheets.process import too_large
from passplan.spreadsheets.sheets import CELL_BYTES, ROW_BYTES, Marks, Position, Sheet, UnreadableError

_BASE_MEMORY_BYTES = 256 * 2**20
_MEMORY_PER_BYTE = 8  # Calamine's cells are four times the size of ours, and both are held at once.
_MOST_CPU_S = 300


def _limit_resources(max_bytes: int) -> None:
    with suppress(ImportError, ValueError, OSError):  # Not every system has these limits.
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_CPU, (_MOST_CPU_S,) * 2)
        resource.setrlimit(resource.RLIMIT_AS, (_BASE_MEMORY_BYTES + _MEMORY_PER_BYTE * max_bytes,) * 2)


def _marks_of(data: bytes, max_bytes: int) -> dict[str, Marks]:
    if not data.startswith(b"PK"):
        CalamineWorkbook.from_filelike(io.BytesIO(data))  # It tells a password from damage.
        return xls.marks_of(data)
    archive = zipfile.ZipFile(io.BytesIO(data))
    names = archive.namelist()
    if xlsx.WORKBOOK not in names and ods.CONTENT not in names:
        held = ", ".join(names[:3])[:100]
        raise UnreadableError(f"is a zip archive ({held}), and no .xlsx or .ods workbook; unpack it first")
    # zipfile never yields more of a member than the size that it declares.
    if sum(member.file_size for member in archive.infolist()) > max_bytes:
        raise UnreadableError(f"unzips past the size limit of {max_bytes} bytes")
    return xlsx.marks_of(archive) if xlsx.WORKBOOK in names else ods.marks_of(archive)


def _sheets(data: bytes, max_bytes: int) -> Iterator[Sheet]:
    marks = _marks_of(data, max_bytes)
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    size_bytes = 0
    for about in workbook.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet, own = workbook.get_sheet_by_name(about.name), marks.get(about.name, Marks())
        corners = [*filter(None, [sheet.end]), *own.errors]
        height, width = (1 + max((corner[axis] for corner in corners), default=-1) for axis in (0, 1))
        size_bytes += height * (ROW_BYTES + width * CELL_BYTES)
        if size_bytes > max_bytes:
            raise too_large(max_bytes)
        rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
        if own.errors:
            rows = [row + [""] * (width - len(row)) for row in rows + [[]] * (height - len(rows))]
        for (row, column), error in own.errors.items():
            rows[row][column] = error
        _fill_down(rows, own.merged + (sheet.merged_cell_ranges or []))
        yield Sheet(about.name, about.visible != SheetVisibleEnum.Visible, rows, own)


def _fill_down(rows: list[list[Any]], merged: list[tuple[Position, Position]]) -> None:
    """A cell merged over several rows belongs to each of them, but only the first stores it."""
    for (top, left), (bottom, _) in merged:
        for row in rows[top + 1 : bottom + 1]:
            if left < len(row) and row.count("") < len(row):
                row[left] = rows[top][left]


def _answer(data: bytes, max_bytes: int) -> list[Sheet] | UnreadableError:
    try:
        return list(_sheets(data, max_bytes))
    except UnreadableError as error:
        return error
    except MemoryError:
        return too_large(max_bytes)
    except PasswordError:
        return UnreadableError("has a password; save a copy without one")
    except Exception as error:  # The libraries let out whatever a damaged file causes.
        if "cell limit" in str(error).lower():
            return too_large(max_bytes)
        return UnreadableError(
            f"is not a readable workbook; it may be damaged or cut short ({str(error)[:200]})"
        )


if __name__ == "__main__":
    _max_bytes = int(sys.argv[1])
    _limit_resources(_max_bytes)
    pickle.dump(_answer(sys.stdin.buffer.read(), _max_bytes), sys.stdout.buffer)
