"""What a network remembers of the contacts that are over, which count for its goals and its storage."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from operator import attrgetter
from typing import NamedTuple

from passplan.domain.booking import Booking
from passplan.domain.occupancy.rulebook import Rulebook
from passplan.domain.plan.goals import COST_UNITS, FlownContact, Goal, History
from passplan.domain.plan.model import Plan, Task
from passplan.domain.storage.flows import Downlink, carried_to, downlink_of

_DAY_S = 86_400
_LEAST_MEMORY_S = 2 * _DAY_S
_MOST_MEMORY_S = 400 * _DAY_S


class Past(NamedTuple):
    since: int | None = None  # None until a task has left the plan.
    contacts: Mapping[str, FlownContact] = {}  # By `key_of`. It is never changed in place.
    downlinks: Mapping[str, tuple[str, Downlink]] = {}  # Likewise, each with its satellite.

    def given_to(self, plan: Plan, now: int, begun: Mapping[str, int]) -> Plan:
        """The plan as it is solved and shown. `begun` has each satellite's first start in force."""
        history = None
        if plan.goals and self.since is not None:
            contacts = sorted(self.contacts.values(), key=attrgetter("start", "satellite", "station"))
            history = History.model_construct(since=self.since, contacts=contacts)
        return self.carried(plan, lambda name: min(now, begun.get(name, now))).model_copy(
            update={"history": history}
        )

    def carried(self, plan: Plan, time_of: Callable[[str], int]) -> Plan:
        """Each satellite's storage, told from its time on."""
        flown = defaultdict(list)
        for name, downlink in self.downlinks.values():
            flown[name].append(downlink)
        satellites = [
            each.model_copy(update={"storage": carried_to(time_of(each.id), each.storage, flown[each.id])})
            if each.storage
            else each
            for each in plan.satellites
        ]
        return plan.model_copy(update={"satellites": satellites})

    def without(self, bookings: Iterable[Booking]) -> "Past":
        keys = set(map(key_of, bookings))
        return self._only(lambda key: key not in keys) if keys else self

    def recent(self) -> "Past":
        return self._only(lambda key: self.since is None or self.contacts[key].end > self.since)

    def _only(self, keeps: Callable[[str], bool]) -> "Past":
        contacts = {key: contact for key, contact in self.contacts.items() if keeps(key)}
        return Past(
            self.since, contacts, {key: each for key, each in self.downlinks.items() if key in contacts}
        )


def key_of(booking: Booking) -> str:
    """A task's id may be used again on another day."""
    return f"{booking.start} {booking.task}"


def past_at(
    now: int, past: Past, resources: Plan, first_s: int, over: Sequence[tuple[Task, Booking]]
) -> Past:
    """`first_s` is the start of the plan's first window, and `over` are the contacts that have just ended."""
    since = past.since
    if since is None:
        since = min([first_s, *(goal.start for goal in resources.goals if goal.start is not None)])
    since = max(since, _needed_from(now, resources.goals))
    book, contacts, downlinks = Rulebook(resources), dict(past.contacts), dict(past.downlinks)
    for task, booking in over:
        terms = book.terms(task, booking.option or 0)
        contacts[key_of(booking)] = FlownContact.model_construct(
            satellite=task.satellite,
            station=terms.option.station,
            kind="combined" if terms.kind == "both" else terms.kind,
            start=booking.start,
            end=booking.end,
            cost=book.cost(booking) / COST_UNITS,
        )
        if book.satellites[task.satellite].storage and (downlink := downlink_of(book, terms, booking)):
            downlinks[key_of(booking)] = task.satellite, Downlink(*downlink[:3])
    return Past(since, contacts, downlinks)


def _needed_from(now: int, goals: Sequence[Goal]) -> int:
    """The start of the earliest period that is recent, or that a gap could still reach back into."""
    gaps_s = [gap_s or 0 for goal in goals for gap_s in (goal.wants.max_gap_s, goal.limits.min_gap_s)]
    recent = (now - max([_LEAST_MEMORY_S, *(2 * gap_s for gap_s in gaps_s)])) // _DAY_S * _DAY_S
    starts = [recent]
    for goal in goals:
        if goal.end is None or goal.end > recent:
            if goal.every_s:
                starts.append(recent - (recent - (goal.start or 0)) % goal.every_s)
            elif goal.start is not None:
                starts.append(goal.start)
    return max(min(starts), (now - _MOST_MEMORY_S) // _DAY_S * _DAY_S)
