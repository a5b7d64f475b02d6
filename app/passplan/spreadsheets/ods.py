"""The marks of an OpenDocument spreadsheet."""

from itertools import product
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from defusedxml.ElementTree import fromstring

from passplan.spreadsheets.sheets import ERROR, UNCALCULATED, Marks

CONTENT = "content.xml"

_SIGNS = (b"formula", b"visibility", b"line-through", b"rows-spanned", b"null-date")
_MOST_REPEATS = 1024  # A format is often repeated to the end of the sheet, where no row has a value.


def marks_of(archive: ZipFile) -> dict[str, Marks]:
    xml = archive.read(CONTENT)
    if not any(sign in xml for sign in _SIGNS):
        return {}
    root = fromstring(xml)
    struck_styles = {
        _attributes(style).get("name")
        for style in root.iterfind(".//{*}style")
        if any(_attributes(part).get("text-line-through-style", "none") != "none" for part in style)
    }
    day_zeros = [_attributes(each).get("date-value", "") for each in root.iterfind(".//{*}null-date")]
    marks = {}
    for table in root.iterfind(".//{*}spreadsheet/{*}table"):
        marks[_attributes(table)["name"]] = own = Marks(counts_from_1904="1904-01-01" in day_zeros)
        _scan(table, struck_styles, own)
    return marks


def _attributes(element: Element) -> dict[str, str]:
    """Without their namespaces. Of two with one name, LibreOffice's own comes later and says more."""
    return {key.rpartition("}")[2]: value for key, value in element.items()}


def _scan(table: Element, struck_styles: set[str | None], marks: Marks) -> None:
    column_styles = [
        about.get("default-cell-style-name")
        for about in map(_attributes, table.iterfind(".//{*}table-column"))
        for _ in _repeats(0, about, "columns")[:_MOST_REPEATS]
    ]
    rows = columns = range(0)
    for row in table.iterfind(".//{*}table-row"):
        rows, columns = _repeats(rows.stop, _attributes(row), "rows"), range(0)
        if _attributes(row).get("visibility", "visible") != "visible":
            marks.hidden_rows.update(rows[:_MOST_REPEATS])
        for cell in row:
            about = _attributes(cell)
            columns = _repeats(columns.stop, about, "columns")
            if not about.keys() & {"value-type", "formula"}:
                continue
            places = list(product(rows[:_MOST_REPEATS], columns[:_MOST_REPEATS]))
            if about.get("value-type") == "error":
                marks.errors.update(dict.fromkeys(places, ERROR))
            elif "value-type" not in about and not len(cell):
                marks.errors.update(dict.fromkeys(places, UNCALCULATED))
            if about.get("style-name", next(iter(column_styles[columns.start :]), None)) in struck_styles:
                marks.struck.update(places)
            if (height := int(about.get("number-rows-spanned", 1))) > 1:
                marks.merged += [((top, left), (top + height - 1, left)) for top, left in places]


def _repeats(first: int, about: dict[str, str], kind: str) -> range:
    return range(first, first + int(about.get(f"number-{kind}-repeated", 1)))
