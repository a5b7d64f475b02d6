"""What stations and missions are told of a change."""

from collections.abc import Iterator, Mapping, Sequence

from passplan.domain.booking import Booking, numbered, places
from passplan.domain.explain.reason import Allowance
from passplan.domain.explain.reasons import why_unscheduled
from passplan.domain.plan.model import Plan, Task
from passplan.domain.schedule.model import CHOICES, Contact
from passplan.domain.schedule.rows import rows_of
from passplan.network.agreements import Agreements
from passplan.network.causes import Causes
from passplan.network.edits import Edit, standing
from passplan.network.firmness import is_tentative
from passplan.network.freezing import Frozen
from passplan.network.log import Logged
from passplan.network.outages import antenna_stations
from passplan.network.replanning import Change, Replanned
from passplan.network.revisions import Event
from passplan.network.state import State, missions_of
from passplan.network.wording import PLAIN_WORDS

# By whether the task had contacts, and whether it has any now.
_TYPES = {
    (True, True): "moved",
    (True, False): "cancelled",
    (False, True): "booked",
    (False, False): "declined",
}


def events_of(change: Change, result: Replanned, frozen: Frozen) -> Iterator[Event]:
    """In order of task id, after the failures."""
    teller = _Teller(change, result, frozen.rows)
    edit, booked = change.edit, result.inspection.booked
    for name in sorted(edit.failed):
        if change.state.entries[name].status != "interrupted":
            yield teller.failed(name)

    olds = standing(change.state, edit)
    news = {**frozen.closed, **{name: [part for _, part in parts] for name, parts in booked.items()}}
    differing = {
        name
        for name, parts in news.items()
        if (old := list(olds.get(name, ()))) != parts and places(old) != places(parts)
    }
    # A station must also hear that the same minutes are now for another satellite.
    tasks, entries = result.inspection.occupancy.book.tasks, change.state.entries
    differing.update(
        name
        for name in change.impact.edited & olds.keys() & tasks.keys()
        if tasks[name].satellite != entries[name].task.satellite
    )
    asked = change.impact.edited - edit.failed.keys()
    if edit.is_refresh:
        asked -= change.state.entries.keys()
    for name in sorted(differing | ((olds.keys() | asked) - news.keys())):
        if name in olds:
            yield teller.disturbed(name, olds[name], news.get(name, ()))
        elif name in news:
            yield teller.booked(name, news[name], name in asked)
        elif declined := teller.declined(name):
            yield declined


def confirmations_of(before: State, after: State, edit: Edit) -> Iterator[Event]:
    """The states are those around the change's answers, which come before all else that it does."""
    if edit.changes is None or not edit.changes.confirm_contacts:
        return
    stations, missions = antenna_stations(before.resources), missions_of(before.resources)
    told = [_Rows(state, before.resources, stations) for state in (before, after)]
    for name in sorted({each.task for each in edit.changes.confirm_contacts}):
        task, parts = before.entries[name].task, before.entries[name].bookings
        old, new = (rows.of(task, parts) for rows in told)
        if old != new:
            yield Event(
                type="confirmed",
                task=name,
                satellite=task.satellite,
                mission=missions[task.satellite],
                before=old,
                after=new,
                reason="confirmed",
                detail=f"{name} is confirmed: {PLAIN_WORDS['confirmed']}.",
            )


class _Rows:
    """`stations` are those of the antennas."""

    def __init__(self, state: State, plan: Plan, stations: Mapping[str, str]) -> None:
        self._state, self._stations = state, stations
        self._freeze, self._agreements = state.freeze(plan), Agreements(state, plan)

    def of(self, task: Task, parts: Sequence[Booking]) -> list[Contact]:
        rows = rows_of(task, parts, self._stations)
        may_give_way = bool(parts) and is_tentative(self._state, self._freeze, task, parts)
        for row in rows:
            if may_give_way:
                row.tentative = True
            self._agreements.mark(row, task, parts)
        return rows


class _Teller:
    def __init__(self, change: Change, result: Replanned, corrected: Sequence[Logged]) -> None:
        self._state, self._edit, self._result = change.state, change.edit, result
        self._book = result.inspection.occupancy.book
        self._missions = missions_of(change.state.resources) | missions_of(result.plan)
        # A contact can be reported as failed after its antenna has left the plan.
        flown = [*corrected, *change.state.past.recent.values()] if change.edit.failed else []
        stations = {charge.antenna: charge.station for row in flown for charge in row.charges}
        stations |= antenna_stations(change.state.resources) | self._book.antenna_station
        self._rows = _Rows(change.state, result.plan, stations).of
        self._hits = change.impact.in_outage
        self._causes = Causes(change, result)
        self._allowance = Allowance()

    def failed(self, name: str) -> Event:
        entry, failure = self._state.entries[name], self._edit.failed[name]
        before, after = self._rows(entry.task, entry.bookings), self._rows(entry.task, numbered(failure.left))
        return self._event(entry.task, failure.cause, failure.reason, before, after)

    def disturbed(self, name: str, old: Sequence[Booking], new: Sequence[Booking]) -> Event:
        old_task = self._state.entries[name].task
        task = self._book.tasks.get(name, old_task)
        cause, more = self._causes.of(name)
        is_released = task.pin != old_task.pin and ("tasks", name) not in self._edit.origins
        is_released &= cause == "outage" or self._edit.is_refresh
        if is_released:
            more = f"{more}; its pin is released" if more else "its pin is released"
        event = self._event(task, cause, more, self._rows(old_task, old), self._rows(task, new))
        event.pin_released = is_released
        if cause == "outage":
            event.satellite_out = self._hits[name].owner.kind == "satellite"
        if (mission := self._missions[old_task.satellite]) != event.mission:
            event.former_mission = mission
        return event

    def booked(self, name: str, new: Sequence[Booking], is_asked: bool) -> Event:
        task = self._book.tasks[name]
        return self._event(task, "requested" if is_asked else "room", "", [], self._rows(task, new))

    def declined(self, name: str) -> Event | None:
        """None for a pass of a whole plan or of elements that the plan itself passes over."""
        task, seen = self._book.tasks[name], self._result.inspection
        reason = self._allowance.fit(why_unscheduled(seen, self._book.all_terms(task), self._result.replan))
        if reason.code in CHOICES and not task.requested and ("tasks", name) not in self._edit.origins:
            return None
        return self._event(task, reason.code, "", [], []).model_copy(update={"detail": reason.detail})

    def _event(
        self, task: Task, reason: str, more: str, before: list[Contact], after: list[Contact]
    ) -> Event:
        kind = _TYPES[bool(before), bool(after)]
        words = f"{PLAIN_WORDS[reason]}; {more}" if more else PLAIN_WORDS[reason]
        return Event.model_validate(
            {
                "type": kind,
                "task": task.id,
                "satellite": task.satellite,
                "mission": self._missions.get(task.satellite, task.satellite),
                "before": before,
                "after": after,
                "reason": reason,
                "detail": f"{task.id} is {kind}: {words}.",
            }
        )
