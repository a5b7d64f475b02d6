"""What the stations that must agree say of their contacts: they confirm some, and reject others."""

from collections.abc import Iterator, Sequence

from passplan.domain.booking import Booking
from passplan.domain.errors import Fault, fault
from passplan.domain.plan.model import Plan, Task
from passplan.domain.times import format_span
from passplan.network.outages import antenna_stations
from passplan.network.requests import Answer, Caller, NetworkChanges
from passplan.network.state import Confirmation, State


def confirming_stations(plan: Plan) -> dict[str, str]:
    """By their antennas."""
    return {antenna.id: each.id for each in plan.stations if each.confirms for antenna in each.antennas}


def as_said_by(caller: Caller, changes: NetworkChanges) -> NetworkChanges:
    """A station's key answers for its own station."""
    if caller.station is None:
        return changes
    own = {
        field: [each.model_copy(update={"station": caller.station}) for each in getattr(changes, field)]
        for field in ("confirm_contacts", "reject_contacts")
    }
    return changes.model_copy(update=own)


class Answers:
    def __init__(self, state: State) -> None:
        self._state = state
        self._stations = confirming_stations(state.resources)

    def contacts(self, answer: Answer) -> list[tuple[str, Booking]]:
        """Those that the answer is about, each with the station that answers."""
        return [
            (station, part)
            for station, part in self._at_stations(answer)
            if answer.start in (None, part.start) and answer.end in (None, part.end)
        ]

    def rejected(self, answer: Answer) -> list[Booking]:
        """With the later parts in the same pass, since the task loses the rest of that pass."""
        named = [part for _, part in self.contacts(answer) if part.start >= self._state.now]
        parts = self._state.entries[answer.task].bookings if named else ()
        return [
            part
            for part in parts
            if any(part.option == each.option and part.start >= each.start for each in named)
        ]

    def faults(self, changes: NetworkChanges) -> Iterator[Fault]:
        rejected: set[Booking] = set()
        for index, rejection in enumerate(changes.reject_contacts):
            parts = self.rejected(rejection)
            rejected.update(parts)
            if not parts:
                begun = "its contact has begun; it can be listed in failed_contacts"
                message = self._why_none(rejection) or begun
                yield fault(["reject_contacts", index, "task"], rejection.task, message)
        for index, answer in enumerate(changes.confirm_contacts):
            if objection := self._why_none(answer):
                yield fault(["confirm_contacts", index, "task"], answer.task, objection)
            elif any(part in rejected for _, part in self.contacts(answer)):
                message = "is also in reject_contacts; give each list its own `part`"
                yield fault(["confirm_contacts", index, "task"], answer.task, message)

    def _at_stations(self, answer: Answer) -> list[tuple[str, Booking]]:
        entry = self._state.entries.get(answer.task)
        parts = entry.bookings if entry and entry.status == "open" else ()
        return [
            (station, part)
            for part in parts
            if answer.part in (None, part.part)
            for station in sorted({self._stations[name] for name in part.antennas if name in self._stations})
            if answer.station in (None, station)
        ]

    def _why_none(self, answer: Answer) -> str | None:
        if self.contacts(answer):
            return None
        if others := self._at_stations(answer):
            _, part = others[0]
            return f"its contact has other times: it runs from {format_span(part.start, part.end)}"
        contact = "contact" if answer.part is None else f"part {answer.part}"
        station = "a station" if answer.station is None else f"{answer.station}, or that is no station"
        return f"this task has no {contact} in force at {station} with `confirms`"


def with_confirmations(state: State, plan: Plan, answers: Sequence[Answer]) -> State:
    """With the new ones, and without those of stations that no longer confirm."""
    had = {station.id for station in state.resources.stations if station.confirms}
    gone = had - {station.id for station in plan.stations if station.confirms}
    if not answers and not gone:
        return state
    entries, said = dict(state.entries), Answers(state)
    for answer in answers:
        for station, part in said.contacts(answer):
            entry = entries[answer.task]
            if not entry.is_confirmed(entry.task, part, state.now, station):
                new = Confirmation.of(station, entry.task, part)
                entries[answer.task] = entry._replace(confirmations=(*entry.confirmations, new))
    for name, entry in entries.items():
        left = tuple(each for each in entry.confirmations if each.station not in gone)
        if left != entry.confirmations:
            entries[name] = entry._replace(confirmations=left)
    return state._replace(entries=entries)


def has_contact_at(state: State, station: str | None, name: str) -> bool:
    entry, stations = state.entries.get(name), antenna_stations(state.resources)
    parts = entry.bookings if entry else ()
    return any(stations.get(antenna) == station for part in parts for antenna in part.antennas)


def ending_with(task: Task, parts: Sequence[Booking]) -> Task:
    """The task with the window of these parts cut at their end. They are all in one option."""
    number, end = parts[0].option or 0, parts[-1].end
    option = task.alternatives[number]
    windows = {kind: getattr(option, kind) for kind in ("downlink", "ttc") if getattr(option, kind)}
    cut = option.model_copy(
        update={kind: window.model_copy(update={"end": end}) for kind, window in windows.items()}
    )
    if isinstance(cut, Task):
        return cut
    options = [cut if each is option else each for each in task.alternatives]
    return task.model_copy(update={"options": options})
