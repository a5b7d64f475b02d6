"""CCSDS Orbit Ephemeris Messages, as `KEY = value` lines or XML."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from passplan.formats.documents.xml_file import parse_xml, tag_of
from passplan.formats.elements.blocks import Block, numbers_in, one_of, time_in
from passplan.formats.reading import quoted, refusal, within
from passplan.orbits.frames import AHEAD_OF_TAI_S, Frame, ahead_of_utc_s

_OEM = re.compile(r"CCSDS_OEM_VERS|<(\w+:)?oem[\s>]", re.IGNORECASE)
_ITRF = re.compile(r"ITRF[-_ ]?\d*", re.IGNORECASE)
_FRAMES: dict[str, Frame] = {
    "EME2000": "celestial",
    "J2000": "celestial",
    "GCRF": "celestial",
    "ICRF": "celestial",
    "TEME": "teme",
    "ITRF": "fixed",
}
_TIME_SYSTEMS = {name: name for name in ("UTC", *AHEAD_OF_TAI_S)}
_COLUMNS = ("EPOCH", "X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
_REQUIRED = ("CENTER_NAME", "REF_FRAME", "TIME_SYSTEM", "STOP_TIME")


class _Segment(NamedTuple):
    place: str
    fields: dict[str, str]  # Its metadata, and its message's header.
    rows: list[tuple[str, list[str]]]  # Each with its place.


def is_oem(text: str) -> bool:
    return bool(_OEM.search(text[:10_000]))


def oem_blocks(text: str, name: str) -> list[Block]:
    segments = _xml_segments(text, name) if text.lstrip().startswith("<") else _kvn_segments(text, name)
    return list(map(_block, segments))


def _kvn_segments(text: str, name: str) -> list[_Segment]:
    segments: list[_Segment] = []
    header: dict[str, str] = {}
    section = "header"
    for number, line in enumerate(text.split("\n"), 1):
        words, place = line.split(), within(name, f"line {number}")
        key, equals, value = line.partition("=")
        key = key.strip().upper()
        if not words or words[0].upper().startswith("COMMENT"):
            continue
        if key == "CCSDS_OEM_VERS":  # Files may have been joined.
            header, section = {}, "header"
        elif key == "META_START":
            segments.append(_Segment(place, dict(header), []))
            section = "metadata"
        elif (section, key) in (("metadata", "META_STOP"), ("covariance", "COVARIANCE_STOP")):
            section = "states"
        elif (section, key) == ("states", "COVARIANCE_START"):
            section = "covariance"
        elif section == "states":
            segments[-1].rows.append((place, words))
        elif equals:
            (segments[-1].fields if section == "metadata" else header)[key] = value.strip()
        elif section != "covariance":
            raise refusal(place, f"{quoted(line.strip())} is not a keyword with a value")
    if section != "states":
        raise refusal(name, f"ends in its {section}: it is cut short")
    return segments


def _xml_segments(text: str, name: str) -> Iterator[_Segment]:
    messages = [each for each in parse_xml(text, name).iter() if tag_of(each) == "oem"]
    segments = [(each, segment) for each in messages for segment in each.iterfind(".//{*}segment")]
    for number, (message, segment) in enumerate(segments, 1):
        place = within(name, f"segment {number}")
        stated = (*message.iterfind("{*}header/*"), *segment.iterfind("{*}metadata/*"))
        rows = [
            (f"{place}, state {index}", [state.findtext(f"{{*}}{key}", "").strip() for key in _COLUMNS])
            for index, state in enumerate(segment.iterfind(".//{*}stateVector"), 1)
        ]
        yield _Segment(place, {tag_of(each): (each.text or "").strip() for each in stated}, rows)


def _block(segment: _Segment) -> Block:
    place, fields, rows = segment
    given = (fields.get(key, "") for key in ("OBJECT_NAME", "OBJECT_ID"))
    names = tuple(name for name in given if name.upper() not in ("", "UNKNOWN"))
    if not names:
        raise refusal(place, "has no OBJECT_NAME and no OBJECT_ID")
    for key in _REQUIRED:
        if not fields.get(key):
            raise refusal(place, f"has no {key}")
    one_of({"EARTH": None}, fields["CENTER_NAME"], "CENTER_NAME", place)
    stated = "ITRF" if _ITRF.fullmatch(fields["REF_FRAME"]) else fields["REF_FRAME"]
    block = Block(names, place, one_of(_FRAMES, stated, "REF_FRAME", place))
    if "REF_FRAME_EPOCH" in fields and block.frame == "teme":
        raise refusal(place, "has TEME with a REF_FRAME_EPOCH; passplan reads only TEME of date")
    time_system = one_of(_TIME_SYSTEMS, fields["TIME_SYSTEM"], "TIME_SYSTEM", place)

    def utc_s(text: str, place: str) -> float:
        time_s = time_in(text, place)
        return time_s - ahead_of_utc_s(time_system, time_s)

    for own, words in rows:
        if len(words) not in (7, 10):  # The last three are an acceleration.
            raise refusal(own, "must have a time, a position and a velocity; it may be cut short")
        block.add(own, utc_s(words[0], own), numbers_in(words[1:7], own))
    times_s, stop = block.times_s, fields["STOP_TIME"]
    # STOP_TIME may be a part of a step after the last state.
    if len(times_s) < 2 or utc_s(stop, place) - times_s[-1] > 0.99 * (times_s[-1] - times_s[-2]):
        raise refusal(place, f"has states that end before its STOP_TIME, {stop}: it is cut short")
    if made := fields.get("CREATION_DATE"):
        block.made_s = time_in(made, place)
    first, last = (fields.get(f"USEABLE_{edge}_TIME") for edge in ("START", "STOP"))
    block.usable_s = utc_s(first, place) if first else -math.inf, utc_s(last, place) if last else math.inf
    return block
