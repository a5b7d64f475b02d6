"""CCSDS Orbit Mean-Elements Messages, as JSON, CSV, XML or KVN."""

import math
import re
from collections.abc import Iterator
from datetime import UTC
from xml.etree.ElementTree import ParseError

from defusedxml import DefusedXmlException, ElementTree
from sgp4.api import WGS72, Satrec

from passplan.formats.documents.json_file import parse_json
from passplan.formats.reading import Reading, quoted, refusal, within
from passplan.formats.tables import cells
from passplan.formats.tables.dates import parse_moment
from passplan.formats.tables.delimited import find_separator, read_delimited
from passplan.formats.tables.grid import Row, tidy
from passplan.formats.tables.records import table_of
from passplan.orbits.orbit import DAY_S, Orbit, UnusableOrbitError

Message = tuple[
    str, list[tuple[object, object]]
]  # Its place in the file, and its keywords with their values.

_KVN_LINE = re.compile(r"\s*(\w+)\s*=(.*)")
_KVN = re.compile(r"^[ \t]*MEAN_MOTION\s*=", re.IGNORECASE | re.MULTILINE)
_UNIT = re.compile(r"\[[^\[\]]*\]$")
_SGP4_DAY_ZERO_S = -631_238_400  # 1949-12-31
_RAD_MIN_PER_REV_DAY = 2 * math.pi / 1440
_ASSUMED = {  # A message that says otherwise would give wrong passes.
    "MEAN_ELEMENT_THEORY": ("SGP4", "SGP/SGP4", "SGP", "SDP4", "TLE"),
    "REF_FRAME": ("TEME",),
    "TIME_SYSTEM": ("UTC",),
    "CENTER_NAME": ("EARTH",),
    "EPHEMERIS_TYPE": ("0", "2", "3"),
}


def omm_messages(text: str, file_name: str) -> list[Message] | None:
    """None if the text is in none of the four forms."""
    start = text.lstrip()[:1]
    if start in ("[", "{"):
        return _from_json(text, file_name)
    if start == "<":
        return _from_xml(text, file_name)
    if _KVN.search(text):
        return _from_kvn(text)
    if separator := find_separator(text, _is_header):
        return _from_csv(text, file_name, separator)
    return None


def read_omm(messages: list[Message], file_name: str, reading: Reading) -> Iterator[Orbit]:
    for where, pairs in messages:
        place = within(file_name, where)
        fields = {
            _keyword(key): spelled
            for key, value in pairs
            if value is not None and (spelled := str(tidy(str(value))))
        }
        name = fields.get("OBJECT_NAME") or fields.get("NORAD_CAT_ID") or fields.get("OBJECT_ID")
        try:
            if name is None:
                raise UnusableOrbitError("has no OBJECT_NAME and no NORAD_CAT_ID")
            yield Orbit(name, _catalogue_number(fields), _elements(fields), place)
        except UnusableOrbitError as error:
            reading.warn(place, f"{name or 'a satellite'} is left out: it {error}", name)


def _keyword(key: object) -> str:
    return "_".join(str(key).upper().split())


def _from_json(text: str, file_name: str) -> list[Message] | None:
    document = parse_json(text, file_name)
    records = document if isinstance(document, list) else [document]
    if not all(isinstance(record, dict) for record in records):
        return None
    messages: list[Message] = [
        (f"record {number}", list(record.items())) for number, record in enumerate(records, 1)
    ]
    is_omm = any(_keyword(key) == "MEAN_MOTION" for _, pairs in messages for key, _ in pairs)
    return messages if is_omm else None


def _from_xml(text: str, file_name: str) -> list[Message] | None:
    try:
        root = ElementTree.fromstring(text.strip())
    except DefusedXmlException:
        raise refusal(file_name, "declares XML entities, which are not allowed") from None
    except ParseError as error:
        if "MEAN_MOTION" not in text:
            return None
        raise refusal(file_name, f"is not valid XML: {error}") from None
    messages: list[Message] = []
    for element in root.iter():
        tag = element.tag.rpartition("}")[2]
        if tag == "segment":
            messages.append((f"segment {len(messages) + 1}", []))
        elif messages:
            messages[-1][1].append((tag, (element.text or "") + "".join(c.tail or "" for c in element)))
    return messages or None


def _from_kvn(text: str) -> list[Message]:
    messages: list[Message] = []
    keys: set[str] = set()
    for number, line in enumerate(text.split("\n"), 1):
        match = _KVN_LINE.match(line)
        if match is None or (key := match[1].upper()) == "COMMENT":
            continue
        if not messages or key in keys:  # A keyword that comes again starts the next message.
            messages.append((f"line {number}", []))
            keys.clear()
        keys.add(key)
        value = match[2].strip()
        messages[-1][1].append((key, value if key == "OBJECT_NAME" else _UNIT.sub("", value)))
    return messages


def _is_header(row: Row) -> bool:
    return {"MEAN_MOTION", "EPOCH"} <= {_keyword(cell) for cell in row.cells}


def _from_csv(text: str, file_name: str, separator: str) -> list[Message] | None:
    table = table_of(read_delimited(text, file_name, separator), _is_header)
    if table is None:
        return None
    return [
        (f"row {row.number}", list(zip(table.header.cells, row.cells, strict=False)))
        for row in table.grid.rows
        if not _is_header(row)
    ]


def _catalogue_number(fields: dict[str, str]) -> int | None:
    if "NORAD_CAT_ID" not in fields:
        return None
    number = _number(fields, "NORAD_CAT_ID", 0, 999_999_999)
    return int(number)


def _elements(fields: dict[str, str]) -> Satrec:
    for key, allowed in _ASSUMED.items():
        if fields.get(key, allowed[0]).upper().removesuffix(".0") not in allowed:
            raise UnusableOrbitError(f"has the {key} {quoted(fields[key])}, where SGP4 needs {allowed[0]}")
    try:
        epoch = parse_moment(_required(fields, "EPOCH"), UTC)
    except ValueError as error:
        raise UnusableOrbitError(f"has the EPOCH {quoted(fields['EPOCH'])}, which {error}") from None
    elements = Satrec()
    elements.sgp4init(
        WGS72,
        "i",
        0,  # The library's catalogue numbers end at 339,999, and SGP4 does not use them.
        (epoch.timestamp() - _SGP4_DAY_ZERO_S) / DAY_S,
        _number(fields, "BSTAR", -100, 100),
        0,  # Nor does it use the derivatives of the mean motion.
        0,
        _number(fields, "ECCENTRICITY", 0, 1),
        math.radians(_number(fields, "ARG_OF_PERICENTER", -360, 360)),
        math.radians(_number(fields, "INCLINATION", 0, 180)),
        math.radians(_number(fields, "MEAN_ANOMALY", -360, 360)),
        _number(fields, "MEAN_MOTION", 0.01, 20) * _RAD_MIN_PER_REV_DAY,
        math.radians(_number(fields, "RA_OF_ASC_NODE", -360, 360)),
    )
    return elements


def _required(fields: dict[str, str], key: str) -> str:
    if key not in fields:
        raise UnusableOrbitError(f"has no {key}")
    return fields[key]


def _number(fields: dict[str, str], key: str, least: float, most: float) -> float:
    try:
        number = cells.coordinate(_required(fields, key))
    except ValueError:
        number = math.nan
    if not least <= number <= most:
        raise UnusableOrbitError(f"has the {key} {quoted(fields[key])}, not a number from {least} to {most}")
    return number
