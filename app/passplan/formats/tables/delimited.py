"""CSV and TSV."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice

from passplan.formats.reading import refusal, within
from passplan.formats.tables.grid import Grid, Row, rows_of

_SEPARATORS = ",;\t|"
_HEADER_WITHIN_LINES = 100


def find_separator(text: str, is_header: Callable[[Row], bool]) -> str | None:
    """The separator that makes a header of one of the first lines. Counting would trip over a title."""
    lines = [line[:10_000] for line in islice(io.StringIO(text), _HEADER_WITHIN_LINES)]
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
    return Grid(name, rows_of(_records(text, name, separator)), decimal_commas=separator == ";")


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
        message = 'has a quote that is not closed; inside a quoted cell, write a quote as ""'
        raise refusal(within(name, f"row {rows_read + 1}"), message) from None
