"""A schedule as iCalendar (RFC 5545), one event a contact."""

import json
import re
import uuid
from datetime import UTC, datetime

from icalendar import Calendar, Event, Timezone, vText

from passplan.domain.plan.model import Plan
from passplan.domain.schedule.lineage import calendar_day
from passplan.domain.schedule.model import Contact, Schedule, Withdrawn
from passplan.formats.exports.activities import Activity, activities_of, printable, utc
from passplan.formats.exports.ccsds import Header

_UID_NAMESPACE = uuid.UUID("6f1d3c0e-52b7-4a59-9d0c-7be4a1c58e23")
_UTC_ZONE = """BEGIN:VTIMEZONE
TZID:UTC
BEGIN:STANDARD
DTSTART:19700101T000000
TZOFFSETFROM:+0000
TZOFFSETTO:+0000
END:STANDARD
END:VTIMEZONE"""
_KIND_NAMES = {"downlink": "downlink", "ttc": "TT&C", "combined": "downlink and TT&C"}


class _Text(vText):
    """The library would turn a `\\N` in an id into a line break."""

    def to_ical(self) -> bytes:
        return re.sub(r"[\\;,]", r"\\\g<0>", self).replace("\n", r"\n").encode()


def write_ics(schedule: Schedule, plan: Plan, header: Header) -> bytes:
    calendar = Calendar()
    calendar.add("version", "2.0")
    calendar.add("prodid", "-//passplan//schedule//EN")
    calendar.add("x-wr-calname", _Text(printable(plan.name or "passplan")))
    lineage, now = schedule.lineage, datetime.now(UTC)
    sequences = lineage.sequences if lineage else {}
    events: dict[str, Event] = {}
    for activity in activities_of(schedule, plan):
        uid = _uid(activity.contact, calendar_day(activity.contact, activity.task, lineage))
        events[uid] = _booked(activity, sequences)
    for old in reversed(
        lineage.withdrawn if lineage else []
    ):  # The latest, if a task has left several antennas.
        events.setdefault(
            _uid(old, old.day), _event(old, f"{old.satellite} on {old.antenna}", "CANCELLED", sequences)
        )
    for uid, event in events.items():
        event.add("uid", uid)
        event.add("dtstamp", now)
        calendar.add_component(event)
    if not events:  # A calendar must have a component.
        calendar.add_component(Timezone.from_ical(_UTC_ZONE))
    return calendar.to_ical()


def _event(contact: Contact | Withdrawn, summary: str, status: str, sequences: dict[str, int]) -> Event:
    event = Event()
    event.add("dtstart", utc(contact.start))
    event.add("dtend", utc(contact.end))
    event.add("sequence", sequences.get(contact.task, 0))
    event.add("status", status)
    event.add("summary", _Text(printable(summary)))
    event.add("location", _Text(printable(contact.station)))
    return event


def _booked(activity: Activity, sequences: dict[str, int]) -> Event:
    contact, task, kind, bands = activity
    details = {
        "Task": task.id,
        "Priority": task.priority,
        "Antenna": contact.antenna,
        "Part": task.may_split and str(contact.part + 1),
        "Array": ", ".join(contact.array),
        "Recorder": contact.recorder,
        "Band": ", ".join(dict.fromkeys(filter(None, bands.values()))),
        "Peak elevation": contact.peak_elevation_deg and f"{contact.peak_elevation_deg:g} degrees",
        "Volume": contact.volume_gbit and f"{contact.volume_gbit:g} Gbit",
        "Trimmed": contact.trimmed_s and f"{contact.trimmed_s} s",
    }
    status = "CONFIRMED" if contact.is_settled else "TENTATIVE"
    event = _event(contact, f"{task.satellite} {_KIND_NAMES[kind]} on {contact.antenna}", status, sequences)
    event.add(
        "description", _Text("\n".join(printable(f"{key}: {text}") for key, text in details.items() if text))
    )
    return event


def _uid(contact: Contact | Withdrawn, day: str) -> str:
    row = [contact.part, contact.antenna] if contact.array else [contact.part] if contact.part else []
    return str(uuid.uuid5(_UID_NAMESPACE, json.dumps([contact.task, contact.satellite, day, *row])))
