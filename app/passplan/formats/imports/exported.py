"""The contacts of a CCSDS Simple Schedule or a calendar, as a table of tasks or of bookings."""

import re
from datetime import date, timedelta
from typing import Any
from xml.etree.ElementTree import Element

from passplan.domain.times import round_down
from passplan.formats.reading import Reading, quoted, refusal
from passplan.formats.tables.grid import Grid
from passplan.formats.tables.json_records import records_grid

Fields = dict[str, Any]

_SUMMARY = re.compile(r"(.+?)(?: (downlink and TT&C|downlink|TT&C))? on (.+)", re.IGNORECASE | re.DOTALL)
_OF_TASKS = ("kind", "priority", "setup_s", "teardown_s", "downlink_band", "ttc_band", "peak_elevation_deg")
_PADDED_TIME = re.compile(r"^((?:DT|BEGIN|END|STATUS)\S*)[ \t]+(?=\r?$)", re.MULTILINE)
_TIME_CODE = re.compile(r"(\d{4})-(\d{3})(T.*)")


def is_calendar(text: str) -> bool:
    return text.lstrip()[:15].upper() == "BEGIN:VCALENDAR"


def contacts_grid(rows: list[Fields], name: str, reading: Reading, *, as_tasks: bool) -> Grid:
    """As tasks, each part and each antenna of an array is one of its own."""
    if as_tasks:
        rows = [row | {"task": row.get("row"), "row": None, "recorder": None} for row in rows]
    else:
        rows = [row | dict.fromkeys(("row", *_OF_TASKS)) for row in rows if row["status"] != "cancelled"]
        rows = [row | {"status": None} for row in rows]
    filled = [{key: value for key, value in row.items() if value} for row in rows]
    return records_grid(
        filled or [dict.fromkeys(("task", "satellite", "station", "antenna", "start", "end"))],
        name,
        reading.limits,
    )


def ccsds_rows(root: Element) -> list[Fields]:
    rows = []
    for package in root.iterfind(".//{*}scheduledPackage"):
        for activity in package.iterfind(".//{*}scheduledActivity"):
            given = {each.get("name"): each.get("value") for each in activity.iterfind("{*}stringParameter")}
            services = {each.get("serviceType") for each in activity.iterfind("{*}serviceInfo")}
            start, end = activity.get("beginningOfTrack"), activity.get("endOfTrack")
            status = activity.get("activityStatus", "").lower()
            row = {
                "row": activity.get("scheduledActivityId"),
                "task": package.get("originatingRequestId") or activity.get("scheduledActivityId"),
                "satellite": package.get("user"),
                "station": activity.get("siteRef"),
                "antenna": activity.get("apertureRef"),
                "start": start,
                "end": end,
                "setup_s": _between_s(activity.get("beginningOfActivity"), start),
                "teardown_s": _between_s(end, activity.get("endOfActivity")),
                "kind": given.get("kind") or ("ttc" if "TELECOMMAND" in services else None),
                "status": None if status in ("committed", "tentative", "available") else status,
            }
            rows.append(row | {key: given.get(key) for key in ("recorder", "downlink_band", "ttc_band")})
    return rows


def _between_s(first: str | None, last: str | None) -> int | str | None:
    """If the times cannot be read, words that the table's reader will refuse."""
    if not first or not last:
        return None
    try:
        return round_down(_with_month(last)) - round_down(_with_month(first))
    except (ValueError, OverflowError):
        return f"from {first} to {last}"


def _with_month(code: str) -> str:
    if (match := _TIME_CODE.fullmatch(code)) is None:
        return code
    return f"{date(int(match[1]), 1, 1) + timedelta(days=int(match[2]) - 1)}{match[3]}"


def calendar_rows(text: str, name: str) -> list[Fields]:
    from icalendar import Calendar  # It is slow to import.

    try:
        events = Calendar.from_ical(_PADDED_TIME.sub(r"\1", text.strip())).walk("VEVENT")
        return [_event_row(event, name) for event in events]
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise refusal(name, f"is not a calendar that can be read: {quoted(error, 150)}") from None


def _event_row(event: Any, name: str) -> Fields:
    summary = str(event.get("summary", ""))
    if "rrule" in event or "rdate" in event:
        raise refusal(
            name, f"has an event that repeats, {quoted(summary)}; list each contact as its own event"
        )
    lines = (line.partition(": ") for line in str(event.get("description", "")).split("\n"))
    details = {key.lower(): value for key, _, value in lines}
    named = _SUMMARY.fullmatch(summary)
    task = details.get("task")
    row = [
        task,
        details.get("part") and str(int(details["part"]) - 1),
        details.get("array") and details.get("antenna"),
    ]
    kind, band = named and named[2], details.get("band", "")
    windows = [
        window for window, word in (("downlink", "downlink"), ("ttc", "tt&c")) if word in (kind or "").lower()
    ]
    bands = band.split(", ") * (1 if ", " in band else len(windows))
    return {
        "row": task and "/".join(filter(None, row)),
        "task": task,
        "satellite": named and named[1],
        "station": str(event.get("location", "")),
        "antenna": details.get("antenna") or (named and named[3]),
        "recorder": details.get("recorder"),
        "start": event.start.isoformat(),
        "end": event.end.isoformat(),
        "kind": kind,
        "priority": details.get("priority"),
        "peak_elevation_deg": details.get("peak elevation"),
        "status": "cancelled" if str(event.get("status", "")).upper() == "CANCELLED" else None,
        **{f"{window}_band": each for window, each in zip(windows, bands, strict=False)},
    }
