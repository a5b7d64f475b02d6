"""The time zone that a column's title or a cell states."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from passplan.formats.options import parse_zone

Zone = tzinfo | str  # Text is LOCAL, an abbreviation such as CEST, or words that are not understood.
LOCAL = "local"

_ZONES = {
    "Europe/London": "BST",
    "Europe/Dublin": "IST",
    "Europe/Berlin": "CET CEST",
    "Europe/Athens": "EET EEST",
    "Europe/Lisbon": "WET WEST",
    "Europe/Moscow": "MSK",
    "America/New_York": "EST EDT",
    "America/Chicago": "CST CDT",
    "America/Denver": "MST MDT",
    "America/Los_Angeles": "PST PDT",
    "America/Anchorage": "AKST AKDT",
    "Pacific/Honolulu": "HST",
    "Pacific/Auckland": "NZST NZDT",
    "Australia/Sydney": "AEST AEDT",
    "Australia/Perth": "AWST",
    "Africa/Johannesburg": "SAST",
    "Asia/Kolkata": "IST",
    "Asia/Shanghai": "CST",
    "Asia/Hong_Kong": "HKT",
    "Asia/Tokyo": "JST",
    "Asia/Seoul": "KST",
}
ABBREVIATIONS = {name for names in _ZONES.values() for name in names.split()}
_NAMES: dict[str, Zone] = {
    **dict.fromkeys(("ut", "utcj", "zulu", "universal", "世界时"), UTC),
    **dict.fromkeys(("local", "lclg", "lt", "loc", "本地", "当地"), LOCAL),
    **dict.fromkeys(("北京", "北京时", "beijing", "bjt"), parse_zone("+08:00")),
}
_DASHES = str.maketrans(dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-"))
_LOOKS_LIKE_A_ZONE = re.compile(
    r"[-+±] ?\d|\b[A-Z]{2,5}\b|\b[a-z]{1,3}t\b|/|(?i:utc|gmt|time|zone|zeit|heure|hora)|时|時"
)


class NoZoneError(ValueError):
    """The time is readable, but its zone is not known."""


def with_plain_dashes(text: str) -> str:
    return text if text.isascii() else text.translate(_DASHES)


def zone_named(text: str) -> Zone | None:
    """None if the text does not seem to be about zones."""
    name = re.sub(r"(?i)\b(in|time|times|zone)\b|时间", "", text).strip()
    if name.lower() in _NAMES:
        return _NAMES[name.lower()]
    if name.upper() in ABBREVIATIONS and name != "est":  # That may stand for "estimated".
        return name.upper()
    with suppress(ValueError):
        return parse_zone(name.replace(" ", "").removesuffix("h"))
    if place := _places().get(name.lower().replace(" ", "_")):
        return ZoneInfo(place)
    return text.strip() if name and _LOOKS_LIKE_A_ZONE.search(text) else None


@cache
def _places() -> dict[str, str]:
    """Zones by their name or their city, in lower case."""
    names = sorted(name for name in available_timezones() if "/" in name and not name.startswith("Etc"))
    return {spelling.lower(): name for name in names for spelling in (name, name.rpartition("/")[2])}


def localised(moment: datetime, stated: Zone | None, default: tzinfo | None) -> datetime:
    """A time with no offset, in the zone that its file states, or else in the user's."""
    zone = default if stated is None or stated == LOCAL else stated
    if zone is None:
        raise NoZoneError("has no time zone")
    if isinstance(zone, str):
        return _by_abbreviation(moment, zone, default)
    moment = moment.replace(tzinfo=zone)
    if zone is not UTC and moment.utcoffset() != moment.replace(fold=1).utcoffset():
        raise ValueError(f"is skipped or repeated when the clocks change in {zone}; add its offset")
    return moment


def _by_abbreviation(moment: datetime, abbreviation: str, default: tzinfo | None) -> datetime:
    """Some have several meanings, and people write CET in summer too. The user's zone can settle either."""
    seasons = [moment.replace(month=month, day=1) for month in (1, 7)]
    zones = [ZoneInfo(name) for name, own in _ZONES.items() if abbreviation in own.split()]
    offsets = [zone.utcoffset(day) for zone in zones for day in seasons if zone.tzname(day) == abbreviation]
    if default and default.utcoffset(moment) in offsets:
        return localised(moment, default, None)
    if len(zones) == 1 and abbreviation in (zones[0].tzname(moment), zones[0].tzname(moment.replace(fold=1))):
        return moment.replace(tzinfo=timezone(offsets[0] or timedelta()))
    if default and any(default.tzname(day) == abbreviation for day in seasons):
        return localised(moment, default, None)
    doubt = (
        "is not in force on that date"
        if len(zones) == 1
        else "has several meanings"
        if zones
        else "is not understood"
    )
    raise NoZoneError(f"is said to be in the time zone {abbreviation!r}, which {doubt}")
