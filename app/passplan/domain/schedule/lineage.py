"""Carries a schedule's history through a re-plan: what changed how often, and what was withdrawn."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from pydantic import ValidationError

from passplan.domain.booking import Booking, bookings_from, by_task, places
from passplan.domain.garbage import collector_paused
from passplan.domain.plan.model import Plan, Task
from passplan.domain.schedule.model import Contact, Lineage, Schedule, Withdrawn
from passplan.domain.schedule.submitted import bookings_of
from passplan.domain.times import format_day

_DAY_S = 86_400
_SLIP_S = 3600  # The most by which an orbit update is taken to move a window.


class Baseline(NamedTuple):
    bookings: list[Booking]
    rows: list[Any]  # The contacts as they were given, which may name their satellites and stations.
    lineage: Lineage | None  # Tables, edited files and older schedules have none.


def baseline_of(document: Any) -> Baseline:
    bookings, lineage = bookings_of(document), None
    with suppress(ValidationError):
        lineage = Lineage.model_validate(document.get("lineage"))
    return Baseline(bookings, document["contacts"], lineage)


def day_of(time: int) -> str:
    return format_day(time // _DAY_S)


def calendar_day(contact: Contact, task: Task, lineage: Lineage | None) -> str:
    """With a task's id and satellite it makes a calendar id, so that Tuesday's `T1` is not Monday's."""
    return lineage.days.get(task.id, day_of(contact.end)) if lineage else day_of(task.span[1])


@collector_paused()
def with_lineage(
    schedule: Schedule, plan: Plan, baseline: Baseline | None, freeze_before: int | None
) -> Schedule:
    tasks = {task.id: task for task in plan.tasks}
    now = {contact.task: contact for contact in reversed(schedule.contacts)}
    old = (baseline and baseline.lineage) or Lineage()
    lineage = Lineage(replans=old.replans + 1 if baseline else 0)
    earlier = list(_earlier_contacts(baseline, plan, tasks)) if baseline else []

    known_days = {(each.task, each.satellite): each.day for each in (*old.withdrawn, *earlier)}
    for name, contact in now.items():
        task = tasks[name]
        day = known_days.get((name, contact.satellite)) or calendar_day(contact, task, None)
        if day != day_of(contact.end) or task.may_split:
            lineage.days[name] = day

    # A contact whose task has left the plan was cancelled, unless it was simply over.
    first_s = min((task.span[0] for task in plan.tasks), default=0) if old.withdrawn else 0
    remembered = [each for each in old.withdrawn if each.task in tasks or each.end > first_s - _DAY_S]
    remembered += [
        each for each in earlier if each.task in tasks or each.start >= (freeze_before or each.start)
    ]
    current = {row_key(contact) for contact in schedule.contacts if remembered}
    lineage.withdrawn = [
        each for key, each in {row_key(each): each for each in remembered}.items() if key not in current
    ]

    before = by_task(baseline.bookings if baseline else ())
    after = by_task(bookings_from(schedule.contacts) if baseline else ())
    for name in sorted({each.task for each in remembered} | (before.keys() & now.keys())):
        if sequence := old.sequences.get(name, 0) + (
            places(before.get(name, ())) != places(after.get(name, ()))
        ):
            lineage.sequences[name] = sequence
    return schedule.model_copy(update={"lineage": lineage})


def row_key(contact: Contact | Withdrawn) -> tuple[str, str, str, int, bool]:
    """A row is withdrawn when no new one has its key."""
    return contact.task, contact.satellite, contact.antenna, contact.part, bool(contact.array)


def _earlier_contacts(baseline: Baseline, plan: Plan, tasks: dict[str, Task]) -> Iterator[Withdrawn]:
    stations = {antenna.id: station.id for station in plan.stations for antenna in station.antennas}
    rows = {(row["task"], row["antenna"]): row for row in baseline.rows}
    for booking, antenna in ((each, antenna) for each in baseline.bookings for antenna in each.antennas):
        name, start, end = booking.task, booking.start, booking.end
        task, row = tasks.get(name), rows[name, antenna]
        if baseline.lineage:
            day = baseline.lineage.days.get(name, day_of(end))
        else:  # Its id was made from the end of its task's last window, which may have slipped since.
            day = day_of(task.span[1] if task and abs(task.span[1] - end) > _SLIP_S else end)
        satellite = str(row.get("satellite") or (task.satellite if task else ""))
        station = stations.get(antenna) or str(row.get("station") or "")
        yield Withdrawn(
            task=name,
            satellite=satellite,
            station=station,
            antenna=antenna,
            start=start,
            end=end,
            day=day,
            part=abs(booking.part),
            array=list(booking.antennas) if booking.partners else [],
        )
