"""A schedule as iCalendar (RFC 5545), one event a contact."""

import json
import uuid
from datetime import UTC, datetime

from icalendar import Calendar, Event

from passplan.domain.plan.model import Plan, Task
from passplan.domain.schedule.model import Schedule
from passplan.formats.exports.activities import Activity, activities_of, printable, utc

_UID_NAMESPACE = uuid.UUID("6f1d3c0e-52b7-4a59-9d0c-7be4a1c58e23")
_KIND_NAMES = {"downlink": "downlink", "ttc": "TT&C", "combined": "downlink and TT&C"}


def write_ics(schedule: Schedule, plan: Plan) -> bytes:
    calendar = Calendar()
    calendar.add("version", "2.0")
    calendar.add("prodid", "-//passplan//schedule//EN")
    calendar.add("x-wr-calname", printable(plan.name or "passplan"))
    now = datetime.now(UTC)
    for activity in activities_of(schedule, plan):
        calendar.add_component(_event(activity, now))
    return calendar.to_ical()


def _event(activity: Activity, now: datetime) -> Event:
    contact, task, kind = activity
    details = {
        "Task": task.id,
        "Priority": task.priority,
        "Antenna": contact.antenna,
        "Recorder": contact.recorder,
        "Trimmed": contact.trimmed_s and f"{contact.trimmed_s} s",
    }
    event = Event()
    event.add("uid", _uid(task))
    event.add("dtstamp", now)
    event.add("dtstart", utc(contact.start))
    event.add("dtend", utc(contact.end))
    event.add("summary", printable(f"{task.satellite} {_KIND_NAMES[kind]} on {contact.antenna}"))
    event.add("location", printable(contact.station))
    event.add("description", "\n".join(printable(f"{key}: {text}") for key, text in details.items() if text))
    return event


def _uid(task: Task) -> str:
    """The same after a re-plan. The day keeps Tuesday's `T1` from replacing Monday's in a calendar."""
    windows = (window for option in task.alternatives for window in (option.downlink, option.ttc) if window)
    day = utc(max(window.end for window in windows)).date().isoformat()
    return str(uuid.uuid5(_UID_NAMESPACE, json.dumps([task.id, task.satellite, day])))
