"""Contacts joined with their tasks, as the exports need them."""

import re
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from passplan.domain.plan.model import Kind, Option, Plan, Task
from passplan.domain.schedule.model import Contact, Schedule

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f\ufffe\uffff]")


class Activity(NamedTuple):
    contact: Contact
    task: Task
    kind: Kind


def activities_of(schedule: Schedule, plan: Plan) -> list[Activity]:
    """In order of time."""
    tasks = {task.id: task for task in plan.tasks}
    return [
        Activity(contact, tasks[contact.task], kind_of(tasks[contact.task].alternatives[contact.option]))
        for contact in sorted(schedule.contacts, key=lambda contact: (contact.start, contact.antenna))
    ]


def kind_of(option: Option) -> Kind:
    if option.downlink and option.ttc:
        return "combined"
    return "downlink" if option.downlink else "ttc"


def utc(seconds: int) -> datetime:
    return datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=seconds)


def printable(text: str) -> str:
    """Ids are any text, but XML and iCalendar cannot hold control characters."""
    return _UNPRINTABLE.sub("\ufffd", text)
