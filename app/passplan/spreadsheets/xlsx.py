"""The marks of an .xlsx workbook."""

import io
from zipfile import ZipFile

from defusedxml.ElementTree import fromstring, iterparse

from passplan.spreadsheets.sheets import ERROR, UNCALCULATED, Marks

WORKBOOK = "xl/workbook.xml"

_TRUE = ("1", "true")
# Parsing the XML takes longer than all the rest, so a sheet with none of these is not parsed.
_SIGNS = (b"<f>", b"<f ", b"<f/", b":f>", b":f ", b'"e"', b"'e'", b'hidden="1"', b'hidden="t', b"hidden='")


def marks_of(archive: ZipFile) -> dict[str, Marks]:
    workbook = fromstring(archive.read(WORKBOOK))
    links = fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    is_1904 = any(each.get("date1904") in _TRUE for each in workbook.iterfind("{*}workbookPr"))
    struck_styles = _struck_styles(archive)
    marks = {}
    for sheet in workbook.iterfind("{*}sheets/{*}sheet"):
        target = next((targets[value] for key, value in sheet.items() if key.endswith("}id")), "")
        path = target[1:] if target.startswith("/") else f"xl/{target}"
        xml = archive.read(path) if path in archive.NameToInfo else b""
        marks[sheet.get("name", "")] = own = Marks(counts_from_1904=is_1904)
        if any(sign in xml for sign in (*_SIGNS, *(f' s="{style}"'.encode() for style in struck_styles))):
            _scan(xml, struck_styles, own)
    return marks


def _struck_styles(archive: ZipFile) -> set[str]:
    xml = archive.read("xl/styles.xml") if "xl/styles.xml" in archive.NameToInfo else b""
    if b"strike" not in xml:
        return set()
    styles = fromstring(xml)
    fonts = {
        str(number)
        for number, font in enumerate(styles.iterfind("{*}fonts/{*}font"))
        if any(strike.get("val", "1") in _TRUE for strike in font.iterfind("{*}strike"))
    }
    formats = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(number) for number, each in formats if each.get("fontId") in fonts}


def _scan(xml: bytes, struck_styles: set[str], marks: Marks) -> None:
    row = -1
    for _, element in iterparse(io.BytesIO(xml)):
        if element.tag.rpartition("}")[2] != "row":
            continue
        row, column = int(element.get("r", row + 2)) - 1, -1
        if element.get("hidden") in _TRUE:
            marks.hidden_rows.add(row)
        for cell in element.iterfind("{*}c"):
            column = _column_of(cell.get("r", "")) if cell.get("r") else column + 1
            value = cell.findtext("{*}v")
            if cell.get("t") == "e":
                marks.errors[row, column] = value or ERROR
            elif not value and cell.get("t") != "str" and cell.find("{*}f") is not None:
                marks.errors[row, column] = UNCALCULATED
            if cell.get("s") in struck_styles:
                marks.struck.add((row, column))
        element.clear()


def _column_of(reference: str) -> int:
    number = 0
    for letter in reference.upper().rstrip("0123456789"):
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1
