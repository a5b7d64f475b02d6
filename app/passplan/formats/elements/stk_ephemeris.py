"""STK's ephemeris files, which end in .e."""

import re
from bisect import bisect_left
from collections.abc import Callable
from pathlib import PurePath

from passplan.formats.elements.blocks import Block, numbers_in, one_of, time_in
from passplan.formats.reading import quoted, refusal, within
from passplan.orbits.frames import Frame

Rows = list[tuple[str, list[str]]]  # Each with its place.

_BEGIN = re.compile(r"^[ \t]*BEGIN[ \t]+Ephemeris\b", re.IGNORECASE | re.MULTILINE)
_END = re.compile(r"^[ \t]*END[ \t]+Ephemeris\b", re.IGNORECASE | re.MULTILINE)
_FRAMES: dict[str, Frame] = {
    "J2000": "celestial",
    "ICRF": "celestial",
    "Inertial": "celestial",
    "TEMEOfDate": "teme",
    "Fixed": "fixed",
}
_NUMBERS_IN_A_ROW = {"EphemerisTimePos": 3, "EphemerisTimePosVel": 6, "EphemerisTimePosVelAcc": 9}
_KM_IN_A_UNIT = {"Meters": 0.001, "Kilometers": 1.0, "Feet": 0.0003048}
_COUNTS_SECONDS = {"EpSec": True, "UTCG": False, "ISO-YMD": False}
_SAME_TIME_S = 0.001
_BOUNDARIES = "begin segmentboundarytimes"


def is_stk_ephemeris(text: str) -> bool:
    return bool(_BEGIN.search(text[:100_000]))


def stk_blocks(text: str, name: str) -> list[Block]:
    """One for each segment. The file's name is the satellite's."""
    if not _END.search(text):
        raise refusal(name, "has no END Ephemeris: it is cut short")
    fields, sections = _parts(text, name)
    one_of({"Earth": None}, fields.get("centralbody", "Earth"), "CentralBody", name)
    one_of({"UTC": None}, fields.get("timescale", "UTC"), "TimeScale", name)
    frame = one_of(_FRAMES, fields.get("coordinatesystem", "Fixed"), "CoordinateSystem", name)
    unit_km = one_of(_KM_IN_A_UNIT, fields.get("distanceunit", "Meters"), "DistanceUnit", name)
    layout = next((key for key in sections if key.lower().startswith("ephemeris")), "")
    count, rows = one_of(_NUMBERS_IN_A_ROW, layout, "layout", name), sections[layout]
    stated = fields.get("numberofephemerispoints", "0")
    if len(rows) < numbers_in([stated], name)[0]:
        raise refusal(name, f"says that it has {stated} points, but has {len(rows)}: it is cut short")

    time_of = _time_reader(fields, name)
    boundaries_s = sorted(time_of(words, place) for place, words in sections.get(_BOUNDARIES, []))
    names = (PurePath(name).stem,) if name else ()
    blocks = [Block(names, name, frame)]
    for place, words in rows:
        if len(words) <= count:
            raise refusal(place, f"must have a time and {count} numbers")
        time_s = time_of(words[:-count], place)
        state = [unit_km * number for number in numbers_in(words[-count:], place)[:6]]
        last = blocks[-1]
        if len(last.times_s) > 1 and _has_boundary(boundaries_s, last.times_s[-1], time_s):
            blocks.append(Block(names, name, frame, made_s=blocks[0].times_s[0]))
            is_at_boundary = _has_boundary(boundaries_s, last.times_s[-1], last.times_s[-1])
            if is_at_boundary and time_s != last.times_s[-1]:  # Its state is given only once.
                blocks[-1].add(place, last.times_s[-1], last.states[-1])
        blocks[-1].add(place, time_s, state)
    return blocks


def _has_boundary(boundaries_s: list[float], first_s: float, next_s: float) -> bool:
    """At the first time, or after it and before the next."""
    at = bisect_left(boundaries_s, first_s - _SAME_TIME_S)
    return at < len(boundaries_s) and boundaries_s[at] < max(first_s + _SAME_TIME_S, next_s - _SAME_TIME_S)


def _parts(text: str, name: str) -> tuple[dict[str, str], dict[str, Rows]]:
    """The keywords' values, and the rows that follow each keyword."""
    fields: dict[str, str] = {}
    sections: dict[str, Rows] = {}
    rows: Rows = []
    for number, line in enumerate(text.split("\n"), 1):
        words = line.partition("#")[0].split()
        if words and words[0][0].isalpha():
            fields[words[0].lower()] = " ".join(words[1:])
            title = " ".join(words)
            rows = sections.setdefault(_BOUNDARIES if title.lower() == _BOUNDARIES else title, [])
        elif words:
            rows.append((within(name, f"line {number}"), words))
    return fields, sections


def _time_reader(fields: dict[str, str], name: str) -> Callable[[list[str], str], float]:
    if not one_of(_COUNTS_SECONDS, fields.get("timeformat", "EpSec"), "TimeFormat", name):
        return lambda words, place: time_in(" ".join(words), place)
    if "scenarioepoch" not in fields:
        raise refusal(name, "has no ScenarioEpoch, from which its times count")
    epoch_s = time_in(fields["scenarioepoch"], name)

    def time_of(words: list[str], place: str) -> float:
        if len(words) > 1:
            raise refusal(place, f"has too many numbers for its layout, from {quoted(' '.join(words))}")
        return epoch_s + numbers_in(words, place)[0]

    return time_of
