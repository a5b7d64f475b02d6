"""Which contacts are agreed with their stations, and what that protects them from."""

from collections.abc import Iterator, Sequence

from passplan.domain.booking import Booking
from passplan.domain.occupancy.rulebook import Rulebook
from passplan.domain.plan.model import Plan, Station, Task
from passplan.domain.replan import Freeze, Parts, all_bookings, fits_as_it_is
from passplan.domain.schedule.model import Contact
from passplan.network.firmness import is_tentative
from passplan.network.providers.terms import terms_of
from passplan.network.state import State


class Agreements:
    """Of the state's bookings, at the stations of a plan that may be about to take the place of its own."""

    def __init__(self, state: State, plan: Plan) -> None:
        self._state, self._notice = state, state.freeze(plan)
        confirming = [station for station in plan.stations if station.confirms]
        self._names = {station.id for station in confirming}
        self._stations = {antenna.id: station for station in confirming for antenna in station.antennas}
        self._terms = {each.id: terms_of(each.provider) for each in confirming if each.provider}

    def contacts(self) -> Iterator[tuple[Station, Booking]]:
        """All in force at stations that must agree. An array comes once for each such station."""
        if not self._stations:
            return
        for part in all_bookings(self._state.bookings()):
            own = (self._stations[name] for name in part.antennas if name in self._stations)
            for station in {each.id: each for each in own}.values():
                yield station, part

    def is_confirmed(self, station: Station, part: Booking) -> bool:
        entry = self._state.entries[part.task]
        return entry.is_confirmed(entry.task, part, self._state.now, station.id)

    def is_due(self, station: Station, part: Booking) -> bool:
        """Whether the station's provider is to be asked for it."""
        if station.provider is None or part.end > self._state.now + self._terms[station.id].horizon_s:
            return False
        entry = self._state.entries[part.task]
        return not is_tentative(self._state, self._notice, entry.task, entry.bookings)

    def agreed(self) -> Iterator[tuple[Station, Booking]]:
        """One that is due counts already, or a re-plan could move it while its request is on its way."""
        for station, part in self.contacts():
            is_live = station.provider is not None and station.provider.live
            if self.is_confirmed(station, part) or (is_live and self.is_due(station, part)):
                yield station, part

    def paid(self) -> list[Booking]:
        """The agreed contacts that must not give way to anything but an outage or an edit of their task."""
        return [
            part
            for station, part in self.agreed()
            if station.provider and self._terms[station.id].bills and not station.provider.may_give_up_paid
        ]

    def freeze(self, is_refresh: bool = False) -> Freeze:
        """In a refresh, no pass that has moved may push an agreed task aside either."""
        further = self.paid()
        if is_refresh:
            entries = self._state.entries
            further += [each for _, part in self.agreed() for each in entries[part.task].bookings]
        return self._notice._replace(further={part.identity for part in further})

    def kept_exactly(self, plan: Plan, baseline: Parts) -> set[Booking]:
        """The agreed contacts of a baseline that the plan still allows."""
        agreed = {part.identity for _, part in self.agreed()}
        if not agreed:
            return set()
        book = Rulebook(plan)
        return {old for old in all_bookings(baseline) if old.identity in agreed and fits_as_it_is(book, old)}

    def mark(self, row: Contact, task: Task, parts: Sequence[Booking]) -> None:
        """Gives a row of these parts its `status`."""
        if row.station in self._names:
            entry, part = self._state.entries.get(task.id), parts[row.part]
            is_confirmed = entry is not None and entry.is_confirmed(task, part, self._state.now, row.station)
            row.status = "confirmed" if is_confirmed else "proposed"
