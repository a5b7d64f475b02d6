"""What a network remembers of the contacts that are over, so that they still count towards its goals."""

from collections.abc import Iterable, Mapping, Sequence
from operator import attrgetter
from typing import NamedTuple

from passplan.domain.booking import Booking
from passplan.domain.occupancy.rulebook import Rulebook
from passplan.domain.plan.goals import COST_UNITS, FlownContact, Goal, History
from passplan.domain.plan.model import Plan, Task

_DAY_S = 86_400
_LEAST_MEMORY_S = 2 * _DAY_S
_MOST_MEMORY_S = 400 * _DAY_S


class Past(NamedTuple):
    since: int | None = None  # None until a task has left the plan.
    contacts: Mapping[str, FlownContact] = {}  # By `key_of`. It is never changed in place.

    def given_to(self, plan: Plan) -> Plan:
        history = None
        if plan.goals and self.since is not None:
            contacts = sorted(self.contacts.values(), key=attrgetter("start", "satellite", "station"))
            history = History.model_construct(since=self.since, contacts=contacts)
        return plan.model_copy(update={"history": history})

    def without(self, bookings: Iterable[Booking]) -> "Past":
        keys = set(map(key_of, bookings))
        return (
            self._replace(contacts={k: c for k, c in self.contacts.items() if k not in keys})
            if keys
            else self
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
    contacts = {key: contact for key, contact in past.contacts.items() if contact.end > since}
    book = Rulebook(resources)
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
    return Past(since, contacts)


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
