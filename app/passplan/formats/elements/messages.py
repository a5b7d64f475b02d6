"""The containers that elements come in, as keywords with values: JSON, CSV, XML and `KEY = value` lines."""

import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from passplan.domain.errors import InvalidInputError
from passplan.formats.documents.json_file import parse_json
from passplan.formats.documents.xml_file import parse_xml, tag_of
from passplan.formats.reading import Reading, refusal, within
from passplan.formats.tables.delimited import find_separator, read_delimited
from passplan.formats.tables.endings import CUT_SHORT
from passplan.formats.tables.grid import Row, tidy
from passplan.formats.tables.json_records import records_in
from passplan.formats.tables.table import table_of
from passplan.orbits.orbit import UnusableOrbitError

_KVN_LINE = re.compile(r"\s*(\w+)\s*=(.*)")
_KVN = re.compile(r"^[ \t]*(MEAN_MOTION|SEMI_MAJOR_AXIS|\w*(TLE|LINE)_?1)\s*=", re.IGNORECASE | re.MULTILINE)
_UNIT = re.compile(r"\[[^\[\]]*\]$")
_FIRST_LINE_KEY = re.compile(r"\w*(TLE|LINE)_?1")


class Message(NamedTuple):
    place: str
    fields: dict[str, str]  # By keyword, in upper case. Empty values are left out.
    open_key: str | None = None  # That of the value which ends the file, if no line break follows it.


def messages_in(text: str, file_name: str) -> list[Message]:
    start = text.lstrip()[:1]
    if _KVN.search(text):
        return _from_kvn(text, file_name)
    if start in ("[", "{"):
        return _from_json(text, file_name)
    if start == "<":
        return _from_xml(text, file_name)
    if separator := find_separator(text, _is_header):
        return _from_csv(text, file_name, separator)
    return []


def _keyword(key: object) -> str:
    return "_".join(str(key).upper().split())


def _fields(pairs: Iterable[tuple[object, object]]) -> dict[str, str]:
    return {
        _keyword(key): text for key, value in pairs if value is not None and (text := str(tidy(str(value))))
    }


def _from_json(text: str, file_name: str) -> list[Message]:
    document = parse_json(text, file_name)
    records = records_in(document) or ([document] if isinstance(document, dict) else [])
    return [
        Message(within(file_name, f"record {n}"), _fields(_flat(record)))
        for n, record in enumerate(records, 1)
    ]


def _flat(record: dict[str, Any]) -> Iterator[tuple[str, object]]:
    """With the members of the objects inside it."""
    for key, value in record.items():
        yield from value.items() if isinstance(value, dict) else [(key, value)]


def _from_xml(text: str, file_name: str) -> list[Message]:
    try:
        root = parse_xml(text, file_name)
    except InvalidInputError:
        if "MEAN_MOTION" not in text:  # Such as a web page, which the caller describes.
            return []
        raise
    segments: list[list[tuple[str, str]]] = []
    for element in root.iter():
        tag = tag_of(element)
        if tag == "segment":
            segments.append([])
        elif segments:
            segments[-1].append((tag, (element.text or "") + "".join(c.tail or "" for c in element)))
    return [Message(within(file_name, f"segment {n}"), _fields(pairs)) for n, pairs in enumerate(segments, 1)]


def _from_kvn(text: str, file_name: str) -> list[Message]:
    messages: list[Message] = []
    keys: set[str] = set()
    lines = text.split("\n")
    for number, line in enumerate(lines, 1):
        match = _KVN_LINE.match(line)
        if match is None or (key := match[1].upper()) == "COMMENT":
            continue
        if not messages or key in keys:  # A keyword that comes again starts the next message.
            messages.append(Message(within(file_name, f"line {number}"), {}))
            keys.clear()
        keys.add(key)
        value = match[2].strip()
        messages[-1].fields.update(_fields([(key, value if key.endswith("NAME") else _UNIT.sub("", value))]))
        if number == len(lines):
            messages[-1] = messages[-1]._replace(open_key=key)
    return messages


def _is_header(row: Row) -> bool:
    keywords = {_keyword(cell) for cell in row.cells}
    return {"MEAN_MOTION", "EPOCH"} <= keywords or any(map(_FIRST_LINE_KEY.fullmatch, keywords))


def _from_csv(text: str, file_name: str, separator: str) -> list[Message]:
    table = table_of(read_delimited(text, file_name, separator), _is_header)
    if table is None:
        return []
    titles = table.header.cells
    return [
        Message(
            table.place(row.number),
            _fields(zip(titles, row.cells, strict=False)),
            _keyword(table.header.at(len(row.cells) - 1)) if row.number == table.grid.open_row else None,
        )
        for row in table.grid.rows
    ]


def leave_out(
    name: str, error: UnusableOrbitError, place: str, reading: Reading, ends_the_file: bool
) -> None:
    """One corrupt set is a warning. One that the file's end cuts off is a fault, as more may be missing."""
    if ends_the_file:
        raise refusal(place, f"{name} {error}: {CUT_SHORT}", name)
    reading.warn(place, f"{name} is left out: it {error}", name)
