"""YAML, built from the parser's events.

PyYAML's own loader would expand aliases without limit, let a repeated key replace the first, and read the
ids `NO` and `00621` as false and 401.
"""

import re
from typing import Any, NamedTuple

import yaml

from passplan.domain.errors import InvalidInputError
from passplan.formats.quantities.measures import RATE, Style, measure_of
from passplan.formats.reading import Limits, Reading, quoted, refusal, within

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
# What stands under these keys is text, alone or in a list, even if it looks like a number.
_TEXT_KEY = re.compile(
    r"id|name|note|array|reason|blocked_by|baseline_job|"
    r"(\w+_)?(task|satellite|mission|station|antenna|recorder|goal|band)s?"
)
_NULLS = {"", "~", "null", "Null", "NULL"}
_BOOLEANS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_INTEGER = re.compile(r"[-+]?\d{1,18}", re.ASCII)
_FLOAT = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_LINE_BREAK = re.compile("[\n\x85\u2028\u2029]")
_COLON = re.compile(r"\s*:")
_ZERO_OR_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d\d0(?!\d)")
_LIST_OR_THOUSANDS = re.compile(r"(?:\d,\d{3}|\d+,0\d+)(?!\d)")
_VALUE_BYTES = 4  # The least that quotes and separators add to a value in JSON.


def parse_yaml(text: str, name: str, limits: Limits) -> Any:
    try:
        return _Builder(text, name, limits).document()
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        place = within(name, f"line {mark.line + 1}, column {mark.column + 1}" if mark else "")
        problem = ", ".join(filter(None, (error.context, error.problem)))
        if mark and re.search("[\t\xa0]", "".join(text.split("\n")[max(0, mark.line - 1) : mark.line + 1])):
            problem += "; replace tabs and no-break spaces with plain spaces"
        raise refusal(place, f"is not valid YAML: {problem}") from None
    except (yaml.YAMLError, UnicodeError) as error:
        raise refusal(name, f"is not valid YAML: {str(error).splitlines()[0]}") from None


def write_yaml(document: object) -> bytes:
    return yaml.dump(document, Dumper=_DUMPER, sort_keys=False, allow_unicode=True, encoding="utf-8")


class _Anchored(NamedTuple):
    value: Any
    size_bytes: int
    height: int


class _Builder:
    def __init__(self, text: str, name: str, limits: Limits) -> None:
        self._events = yaml.parse(text, _LOADER)
        self._lines = _LINE_BREAK.split(text)
        self._reading = Reading(limits=limits)  # For the faults that do not stop the parser.
        self._name = name
        self._limits = limits
        self._anchors: dict[str, _Anchored] = {}
        self._size_bytes = 0
        self._deepest = 0

    def document(self) -> Any:
        documents = []
        for event in self._events:
            if isinstance(event, yaml.DocumentStartEvent):
                value = self._value(next(self._events), key="", depth=0)
                if value is not None:
                    documents.append(value)
                if len(documents) > 1:
                    raise self._refusal(event, "starts a second YAML document; a file holds one")
        self._reading.raise_faults()
        return documents[0] if documents else None

    def _value(self, event: Any, key: str, depth: int) -> Any:
        if isinstance(event, yaml.AliasEvent):
            anchored = self._anchors.get(str(event.anchor))
            if anchored is None:
                raise self._refusal(event, f"the alias *{event.anchor} has no finished anchor before it")
            self._count(event, anchored.size_bytes, depth + anchored.height)
            return anchored.value
        size_before, deepest_before, self._deepest = self._size_bytes, self._deepest, depth
        self._count(event, _VALUE_BYTES + len(getattr(event, "value", "")), depth)
        if isinstance(event, yaml.ScalarEvent):
            value = self._quantity(event, key, _scalar(event, key))
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self._sequence(key, depth + 1)
        else:
            keys_are_ids = key.endswith("_ranks") or key in ("sequences", "days")
            value = self._mapping(depth + 1, keys_are_ids, is_in_braces=bool(event.flow_style))
        if event.anchor:
            size_bytes = self._size_bytes - size_before
            self._anchors[event.anchor] = _Anchored(value, size_bytes, self._deepest - depth)
        self._deepest = max(self._deepest, deepest_before)
        return value

    def _quantity(self, event: yaml.ScalarEvent, key: str, value: Any) -> Any:
        """Under a key such as `every_s`, text is a number with a unit."""
        measure, text = measure_of(key), event.value
        if measure is None or not isinstance(value, str | float) or (event.style and _FLOAT.fullmatch(text)):
            return value
        try:
            # No program writes 2.500, so three decimals that end in a zero may be thousands.
            read = measure.read(text, Style(may_group=bool(_ZERO_OR_THOUSANDS.match(text))))
        except ValueError as error:
            self._reading.refuse(self._place(event), f"{key}: {quoted(text)} {error}", text)
            return value
        if measure.is_money:
            self._reading.note_currency(self._place(event), text)
        return read if isinstance(value, str) else value

    def _sequence(self, key: str, depth: int) -> list[Any]:
        items = []
        while not isinstance(event := next(self._events), yaml.SequenceEndEvent):
            items.append(self._value(event, key, depth))
            if measure_of(key) is RATE and (pair := self._match_at(event.start_mark, _LIST_OR_THOUSANDS)):
                advice = "put a space after the comma, or leave the comma out"
                self._reading.refuse(
                    self._place(event), f"{key}: {quoted(pair[0])} may be one rate or two; {advice}"
                )
        return items

    def _match_at(self, mark: Any, pattern: re.Pattern[str]) -> re.Match[str] | None:
        return pattern.match(self._lines[mark.line], mark.column) if mark.line < len(self._lines) else None

    def _mapping(self, depth: int, keys_are_ids: bool, is_in_braces: bool) -> dict[str, Any]:
        members: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            key = self._value(event, "id", depth)
            if not isinstance(key, str):
                raise self._refusal(event, "a key must be text")
            if key in members:
                raise self._refusal(event, f"{quoted(key)} is given twice")
            value = self._value(next(self._events), "" if keys_are_ids else key, depth)
            if value is None and is_in_braces and not self._match_at(event.end_mark, _COLON):
                self._reading.refuse(self._place(event), _stray(key), key)
            if key != "<<" or getattr(event, "style", None):  # In quotes it is an ordinary key.
                members[key] = value
                continue
            for defaults in value if isinstance(value, list) else [value]:
                if not isinstance(defaults, dict):
                    raise self._refusal(event, "only a mapping can be merged with <<")
                merged.update({key: value for key, value in defaults.items() if key not in merged})
        return merged | members

    def _count(self, event: Any, size_bytes: int, depth: int) -> None:
        self._size_bytes += size_bytes
        self._deepest = max(self._deepest, depth)
        if self._size_bytes > self._limits.max_bytes:
            raise self._refusal(event, f"expands past the size limit of {self._limits.max_bytes} bytes")
        if depth > self._limits.max_depth:
            raise self._refusal(event, f"is nested past the limit of {self._limits.max_depth} levels")

    def _refusal(self, event: Any, message: str) -> InvalidInputError:
        return refusal(self._place(event), message)

    def _place(self, event: Any) -> str:
        return within(self._name, f"line {event.start_mark.line + 1}")


def _stray(key: str) -> str:
    """YAML takes it for a key with an empty value, which would be dropped."""
    if ":" in key:
        return f"{quoted(key)} is a key with no value; put a space after the colon"
    advice = "write a number without one, a list in [ ], and text in quotes"
    return f"{quoted(key)} is a key with no value, since a comma inside {{ }} starts a new field; {advice}"


def _scalar(event: yaml.ScalarEvent, key: str) -> Any:
    text = event.value
    if event.style or event.tag == "tag:yaml.org,2002:str":
        return text
    if text in _NULLS:
        return None
    if _TEXT_KEY.fullmatch(key):
        return text
    if _INTEGER.fullmatch(text):
        return int(text)
    if _FLOAT.fullmatch(text):
        return float(text)
    return _BOOLEANS.get(text.lower(), text)
