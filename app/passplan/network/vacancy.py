"""Whether a request would be booked with no firm booking moved, told without the solver.

A yes rests on a schedule that has been found. A no is certain too, unless tentative bookings that goals need
are in the way: only a few substitutes for them are tried here, and the solver may find others.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice
from operator import attrgetter

from passplan.domain.booking import Booking
from passplan.domain.explain.gains import Gains
from passplan.domain.explain.limits import Limits, Refusal
from passplan.domain.explain.reasons import possible_ways
from passplan.domain.explain.wants import shortfall_changes
from passplan.domain.goals.accounts import Accounts
from passplan.domain.occupancy.holds import Occupancy
from passplan.domain.occupancy.placing import Way, rooms
from passplan.domain.occupancy.rulebook import Rulebook, Terms
from passplan.domain.plan.goals import Wants
from passplan.domain.plan.model import Plan, Task
from passplan.domain.replan import Replan, all_bookings
from passplan.domain.rules.verify import inspect
from passplan.domain.score.scoring import Contacts, contacts_in
from passplan.network.firmness import tentative_tasks
from passplan.network.log import key_of
from passplan.network.pacing import pacing_of
from passplan.network.state import Entry, State
from passplan.network.trailing import trailing_of

Contact = tuple[Terms, Booking]

_MOST_SUBSTITUTES = 30  # That are tried for one place of one request.
_MOST_LIFTED = 20  # Contacts that give way to one request.


class Vacancies:
    def __init__(self, state: State, now: int, requests: Sequence[Task]) -> None:
        """`now` may be later than the state's. Each request has one window, wants all of it, and is alone."""
        in_force, booked = state.plan(), state.bookings()
        plan, later = _reaching(state, requests), state._replace(now=now)
        self._freeze = later.freeze(plan)
        self._is_requested = state.settings.firm_s is not None
        self._has_wants = any(goal.wants != Wants() for goal in plan.goals)
        self._tentative = tentative_tasks(later, in_force, booked)
        replan = Replan(pacing=pacing_of(state, in_force, booked))
        self._seen = inspect(plan, all_bookings(booked), None, None, replan)
        self._book = book = self._seen.occupancy.book
        self._contacts = sorted(contacts_in(self._seen.booked), key=lambda contact: contact[1].start)
        firm = [contact for contact in self._contacts if contact[1].task not in self._tentative]
        self._firm_accounts = Accounts(book, firm)
        self._firm = Occupancy(book, self._seen.occupancy.outages)
        for contact in firm:
            self._firm.add(*contact)
        for task, ended in trailing_of(state, plan, set(map(key_of, all_bookings(booked)))):
            self._firm.add(book.terms(task, 0), ended, is_over=True)
        self._reach_s = _reach_s(book, self._contacts)
        self._unbooked: defaultdict[str, list[Entry]] = defaultdict(list)  # By satellite.
        for entry in state.entries.values():
            if entry.status == "open" and not entry.bookings and not entry.task.may_split:
                self._unbooked[entry.task.satellite].append(entry)
        self._has_room: dict[str, bool] = {}  # By unbooked task, with every booking in its place.

    def is_free(self, request: Task) -> bool:
        for way in possible_ways(self._book, self._book.all_terms(request), self._freeze)[0]:
            for room in rooms(self._firm, way):
                contact = way.terms, way.shortest_in(room)
                if not any(Limits(self._firm_accounts).refusals([contact])) and self._is_better(contact):
                    return True
        return False

    def _is_better(self, contact: Contact) -> bool:
        if not self._is_requested:  # With the objective `cost` or `data`, it must then be of use.
            return Gains(self._seen, None).effect((), [contact]) == "better"
        return not self._has_wants or self._keeps_the_wants(contact)

    def _keeps_the_wants(self, contact: Contact) -> bool:
        """Only `shortfall` ranks between the firm bookings and a request."""
        lifted = self._with_room_in_limits(self._in_the_way(contact), [contact])
        if lifted is None:
            return False
        if self._loss(lifted, [contact]) <= 0:
            return True
        # Long substitutes serve a want of seconds best, and short ones fit best within a limit.
        return any(self._is_made_up_for(lifted, [contact], are_long) for are_long in (True, False))

    def _is_made_up_for(self, lifted: Contacts, added: Contacts, are_long: bool) -> bool:
        loss = self._loss(lifted, added)
        for task in islice(self._substitutes(lifted), _MOST_SUBSTITUTES):
            for place in self._places(task, lifted, added, are_long):
                more = sorted([*added, place], key=lambda each: each[1].start)
                less_loss = self._loss(lifted, more)
                if less_loss < loss and self._refusal(lifted, more) is None:
                    added, loss = more, less_loss
                    break
            if loss <= 0:
                return True
        return False

    def _in_the_way(self, contact: Contact) -> list[Contact]:
        """All parts of the tentative tasks that no longer fit beside it."""
        near = self._near(contact[1].start, contact[1].end)
        occupancy = self._holding([contact, *(each for each in near if each[1].task not in self._tentative)])
        names = []
        for terms, old in (each for each in near if each[1].task in self._tentative):
            as_it_is = Way(terms, [old.antenna], [old.recorder], old.start, old.end, old.end - old.start)
            if any(rooms(occupancy, as_it_is)):
                occupancy.add(terms, old)
            else:
                names.append(old.task)
        return [part for name in dict.fromkeys(names) for part in self._seen.booked[name]]

    def _with_room_in_limits(self, lifted: list[Contact], added: Contacts) -> list[Contact] | None:
        """Lifts the bookings that the wants miss least, and of those the longest, until the limits hold."""
        while refusal := self._refusal(lifted, added):
            choices = [
                [*lifted, *self._seen.booked[name]] for name in refusal.tasks if name in self._tentative
            ]
            if not choices or len(lifted) > _MOST_LIFTED:
                return None
            lifted = min(choices, key=lambda choice: (self._loss(choice, added), -_seconds(choice)))
        return lifted

    def _substitutes(self, lifted: Contacts) -> Iterator[Task]:
        """The lifted tasks, and then their satellites' unbooked tasks that may fit, the nearest first."""
        yield from {terms.task.id: terms.task for terms, _ in lifted if not terms.task.may_split}.values()
        satellites = sorted({terms.task.satellite for terms, _ in lifted})
        starts = [booking.start for _, booking in lifted]
        unbooked = [entry for satellite in satellites for entry in self._unbooked[satellite]]
        for entry in sorted(unbooked, key=lambda entry: abs(entry.span[0] - starts[0])):
            task, (first, last) = entry.task, entry.span
            if task.id not in self._has_room:
                self._has_room[task.id] = any(self._places(task, (), (), are_long=False))
            may_gain_room = any(first - self._reach_s <= start < last + self._reach_s for start in starts)
            if self._has_room[task.id] or may_gain_room:
                yield task

    def _places(self, task: Task, lifted: Contacts, added: Contacts, are_long: bool) -> Iterator[Contact]:
        """Its longest or its shortest contact in each room that the others leave."""
        gone = {booking.task for _, booking in lifted}
        for way in possible_ways(self._book, self._book.all_terms(task), self._freeze)[0]:
            staying = [each for each in self._near(way.start, way.end) if each[1].task not in gone]
            for room in rooms(self._holding([*staying, *added]), way):
                length_s = way.terms.longest_s if are_long else way.length_s
                yield way.terms, room._replace(end=min(room.end, room.start + length_s))

    def _near(self, start: int, end: int) -> list[Contact]:
        first, last = (
            bisect_left(self._contacts, time, key=lambda contact: contact[1].start)
            for time in (start - self._reach_s, end + self._reach_s)
        )
        return self._contacts[first:last]

    def _holding(self, contacts: Contacts) -> Occupancy:
        occupancy = Occupancy(self._book, self._firm.outages)
        for contact in contacts:
            occupancy.add(*contact)
        return occupancy

    def _loss(self, lifted: Contacts, added: Contacts) -> int:
        return sum(shortfall_changes(self._seen.accounts, lifted, added))

    def _refusal(self, lifted: Contacts, added: Contacts) -> Refusal | None:
        return next(Limits(self._seen.accounts, lifted=lifted).refusals(added), None)


def _seconds(contacts: Contacts) -> int:
    return sum(booking.end - booking.start for _, booking in contacts)


def _reach_s(book: Rulebook, contacts: Contacts) -> int:
    """A contact that starts further than this from a window shares no hold with anything in that window."""
    tasks = book.plan.tasks
    return (
        max((booking.end - booking.start for _, booking in contacts), default=0)
        + max(task.setup_s for task in tasks)
        + max(task.teardown_s for task in tasks)
        + max((*book.antenna_switch_s.values(), *book.recorder_switch_s.values()), default=0)
    )


def _reaching(state: State, requests: Sequence[Task]) -> Plan:
    """The plan in force, with limits that hold as far as the requests go, and wants that go no further."""
    spans = [task.span for task in state.bare_plan().tasks] or [requests[0].span]
    ends = [min(requests, key=lambda task: task.span[0]), max(requests, key=lambda task: task.span[1])]
    past = state.past
    past = past._replace(
        first_window=min(past.first_window or min(spans)[0], ends[0].span[0]),
        wants_until=past.wants_until or max(end for _, end in spans),
    )
    plan = state._replace(past=past).plan()
    ends += [max(requests, key=attrgetter(margin)) for margin in ("setup_s", "teardown_s")]
    markers = [task.model_copy(update={"duration_s": 1}) for task in ends]  # They ask for no share.
    return plan.model_copy(update={"tasks": [*plan.tasks, *markers]})
