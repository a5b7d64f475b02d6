"""A network's time, and what its passing does: contacts begin, tasks leave the plan and are forgotten."""

from passplan.domain.errors import InvalidInputError, fault
from passplan.domain.occupancy.rulebook import Rulebook
from passplan.domain.times import format_time
from passplan.network.history import carried
from passplan.network.log import Logged, key_of, logged
from passplan.network.outages import with_outages
from passplan.network.past import DAY_S, RECENT_S, recent_from
from passplan.network.requests import Request
from passplan.network.state import EMPTY, IN_PLAN, Entry, State

# Time never runs backwards, so a slip in the year or the month would end a network for good.
_MOST_LEAP_DAYS = 300
_MOST_LIVE_LEAP_DAYS = 25
_LIVE_S = 7 * DAY_S  # A network whose time is this near the clock's is taken to be in real use.


def time_of(state: State, request: Request, clock_s: int) -> int:
    if request.now is None:
        return max(state.now, clock_s)
    if request.now < state.now:
        message = f"must not be before {format_time(state.now)}, which this network has reached"
        raise InvalidInputError([fault(["now"], format_time(request.now), message)])
    days = (request.now - max(state.now, clock_s)) // DAY_S
    if days > _MOST_LIVE_LEAP_DAYS and state is not EMPTY and not request.leap:
        ends_every_task = all(entry.span[1] <= request.now for entry in state.entries.values())
        if days > _MOST_LEAP_DAYS or (ends_every_task and abs(state.now - clock_s) < _LIVE_S):
            message = f"is {days:,} days ahead, and time never runs backwards; if you mean it, add leap=true"
            raise InvalidInputError([fault(["now"], format_time(request.now), message)])
    return request.now


def at_time(state: State, now: int) -> tuple[State, list[Logged]]:
    """With the contacts that have begun meanwhile."""
    book, past = Rulebook(state.resources), state.past
    entries, begun, longest_setup_s, has_left = {}, [], 0, False
    for name, entry in state.entries.items():
        if entry.status == "open" and entry.bookings and entry.bookings[0].start < now:
            parts = (part for part in entry.bookings if part.start < now and key_of(part) not in past.recent)
            begun += [logged(book, entry.task, part) for part in parts]
            if entry.bookings[-1].end <= now and not _is_unfinished(entry, now):
                entry, has_left = entry._replace(status="over"), True
        elif entry.status in IN_PLAN and entry.span[1] <= now:
            entry, has_left = entry._replace(status="gone", bookings=()), True
        if entry.status in IN_PLAN:
            longest_setup_s = max(longest_setup_s, entry.task.setup_s)
        elif (
            max([entry.span[1] + entry.task.teardown_s, *(old.end for old in entry.withdrawn)])
            < now - RECENT_S
        ):
            continue
        entries[name] = entry
    past = past.with_rows(begun)
    if past.origin is None and (has_left or past.recent):
        past = past._replace(origin=min(_opens(entry, state.now) for entry in state.entries.values()))
    resources = carried(state.resources, past, lambda _: recent_from(now))
    resources = with_outages(
        resources,
        lambda _, outages: [outage for outage in outages if outage.last_end > now - longest_setup_s],
    )
    return state._replace(resources=resources, entries=entries, now=now, past=past), begun


def _opens(entry: Entry, last_time: int) -> int:
    """No contact began before the last revision, so a window that was typed in counts only from then."""
    return max(entry.span[0], last_time) if entry.has_typed_windows else entry.span[0]


def _is_unfinished(entry: Entry, now: int) -> bool:
    """Whether a task whose parts are all over still needs one more, and could have it."""
    task, lengths_s = entry.task, [part.end - part.start for part in entry.bookings]
    if not task.may_split or sum(lengths_s) >= task.least_total_s:
        return False
    part_s = task.min_part_s or 1
    has_room = len(lengths_s) < (task.max_parts or 1) and sum(lengths_s) + part_s <= (task.duration_s or 0)
    return has_room and min(lengths_s) >= part_s and now + part_s <= entry.span[1]
