"""Whether there is room for enough parts of a task."""

from collections.abc import Iterator, Sequence
from itertools import islice

from passplan.domain.booking import Booking
from passplan.domain.occupancy.holds import Occupancy
from passplan.domain.occupancy.placing import Avoid, Way, rooms
from passplan.domain.occupancy.rulebook import Rulebook
from passplan.domain.plan.model import Task

_MOST_ROOMS = 200


def least_total_s(task: Task) -> int:
    return task.min_duration_s or task.duration_s or 1


def first_of_parts(occupancy: Occupancy, ways: Sequence[Way], avoid: Avoid) -> tuple[Way, Booking] | None:
    """A contact that is enough, alone or with more parts. It takes the longest rooms, so it can miss one."""
    task = ways[0].terms.task
    found = [(way, room) for way in ways for room in islice(rooms(occupancy, way, avoid), _MOST_ROOMS)]
    parts: list[tuple[Way, Booking]] = []
    while found and len(parts) < (task.max_parts or 1):
        parts.append(max(found, key=lambda each: each[1].end - each[1].start))
        if sum(part.end - part.start for _, part in parts) >= least_total_s(task):
            is_allowed = len(parts) == 1 or len(parts) * (task.min_part_s or 0) <= (task.duration_s or 0)
            return parts[0] if is_allowed else None
        found = [
            (way, left) for way, room in found for left in _beside(occupancy.book, task, room, parts[-1][1])
        ]
    return None


def _beside(book: Rulebook, task: Task, room: Booking, part: Booking) -> Iterator[Booking]:
    both = set(room.antennas) & set(part.antennas)
    apart_s = max((task.setup_s + task.teardown_s + book.antenna_switch_s[name] for name in both), default=0)
    for start, end in (
        (room.start, min(room.end, part.start - apart_s)),
        (max(room.start, part.end + apart_s), room.end),
    ):
        if end - start >= (task.min_part_s or 1):
            yield room._replace(start=start, end=end)
