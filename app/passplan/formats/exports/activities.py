"""Contacts joined with their tasks, as the exports need them."""

import re
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from passplan.domain.occupancy.rulebook import Rulebook
from passplan.domain.plan.goals import Kind
from passplan.domain.plan.model import Option, Plan, Task
from passplan.domain.schedule.model import Contact, Schedule

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f\ufffe\uffff]")


class Activity(NamedTuple):
    contact: Contact
    task: Task
    kind: Kind
    bands: dict[str, str | None]  # Of each of its windows.


def activities_of(schedule: Schedule, plan: Plan) -> list[Activity]:
    """In order of time."""
    book, activities = Rulebook(plan), []
    for contact in sorted(schedule.contacts, key=lambda contact: (contact.start, contact.antenna)):
        terms = book.terms(book.tasks[contact.task], contact.option)
        activities.append(Activity(contact, terms.task, kind_of(terms.option), book.bands(terms)))
    return activities


def kind_of(option: Option) -> Kind:
    if option.downlink and option.ttc:
        return "combined"
    return "downlink" if option.downlink else "ttc"


def utc(seconds: int) -> datetime:
    return datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=seconds)


def printable(text: str) -> str:
    """Ids are any text, but XML and iCalendar cannot hold control characters."""
    return _UNPRINTABLE.sub("\ufffd", text)
