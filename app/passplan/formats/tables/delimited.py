"""CSV and TSV."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice

from passplan.formats.reading import refusal, within
from passplan.formats.tables.grid import HEADER_CANDIDATES, Grid, Row, rows_of, text_grid

_SEPARATORS = ",;\t|"
_DATE = re.compile(r"\d{4}|\d[-/.]\d+[-/.]\d")


def find_separator(text: str, is_header: Callable[[Row], bool]) -> str | None:
    """The separator that makes a header of some line. Counting would trip over a title."""
    stream = io.StringIO(text)
    first = list(islice(stream, HEADER_CANDIDATES))
    # Sorting a table with its header can put that anywhere. Further down, only lines with no date count.
    later = islice((line for line in stream if not _DATE.search(line)), HEADER_CANDIDATES)
    lines = [line[:10_000] for line in (*first, *later)]
    for separator in _SEPARATORS:
        # Line by line too, since an unclosed quote in a title would swallow the header.
        for chunk in (lines, *([line] for line in lines)):
            try:
                rows = rows_of(csv.reader(chunk, delimiter=separator, skipinitialspace=True))
            except csv.Error:
                continue
            if any(is_header(row) for row in rows):
                return separator
    return None


def read_delimited(text: str, name: str, separator: str) -> Grid:
    return text_grid(name, text, _records(text, name, separator), decimal_commas=separator == ";")


def _records(text: str, name: str, separator: str) -> Iterator[list[str]]:
    # Only strict mode sees an unclosed quote, which swallows rows; but it also refuses a space after a quote.
    text = re.sub(f'" +(?=[{separator}\n]|$)', '"', text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    rows_read = 0
    try:
        for record in reader:
            rows_read += 1
            yield record
    except csv.Error:
        message = "has a quote that is not closed; it is cut short, or a quote in a cell is not doubled"
        raise refusal(within(name, f"row {rows_read + 1}"), message) from None
