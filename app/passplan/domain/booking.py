"""A contact in its barest form, as the solver gives it and the verifier takes it."""

from collections import defaultdict
from collections.abc import Iterable
from operator import attrgetter
from typing import Any, NamedTuple

Identity = tuple[str, int, int, frozenset[str], str | None]


class Booking(NamedTuple):
    """A contact, with nothing that can be worked out from the plan. Times are seconds since 1970."""

    task: str
    option: int | None  # A hand-edited schedule may leave it open.
    antenna: str  # In an array, the one that has the recorder.
    recorder: str | None
    start: int
    end: int
    part: int = 0  # They count down from 0 if a schedule did not number them.
    partners: tuple[str, ...] = ()  # The rest of its array.

    @property
    def antennas(self) -> tuple[str, ...]:
        return self.antenna, *self.partners

    @property
    def devices(self) -> tuple[list[str], str | None]:
        return sorted(self.antennas), self.recorder

    @property
    def place(self) -> tuple[int, int, list[str], str]:
        """All that a station notices."""
        return self.start, self.end, sorted(self.antennas), self.recorder or ""

    @property
    def identity(self) -> Identity:
        """Its task and its place. The numbers of its option and its part may change while these stay."""
        return self.task, self.start, self.end, frozenset(self.antennas), self.recorder


def by_task(bookings: Iterable[Booking]) -> dict[str, list[Booking]]:
    """Each task's in order of time."""
    tasks: dict[str, list[Booking]] = {}
    for booking in sorted(bookings, key=attrgetter("start")):
        tasks.setdefault(booking.task, []).append(booking)
    return tasks


def places(bookings: Iterable[Booking]) -> list[tuple[int, int, list[str], str]]:
    return sorted(booking.place for booking in bookings)


def numbered(parts: Iterable[Booking]) -> list[Booking]:
    """One task's bookings as its parts, which count from 0 in order of time."""
    return [each._replace(part=n) for n, each in enumerate(sorted(parts, key=attrgetter("start")))]


def bookings_from(rows: Iterable[Any]) -> list[Booking]:
    """Joins a schedule's rows for the antennas of one contact. Rows with no `part` go by their times."""
    bookings: list[Booking] = []
    earlier: defaultdict[str, dict[object, int]] = defaultdict(dict)  # Where each task's contacts are.
    for row in rows:
        own, key = earlier[row.task], (row.part, row.start, row.end)
        first = bookings[own[key]] if key in own else None
        if first and row.antenna not in first.antennas and not (row.recorder and first.recorder):
            lead, *partners = (
                (row.antenna, *first.antennas) if row.recorder else (*first.antennas, row.antenna)
            )
            recorder = row.recorder or first.recorder
            bookings[own[key]] = first._replace(antenna=lead, partners=tuple(partners), recorder=recorder)
        else:
            part = first.part if first else -len(own) if row.part is None else row.part
            own[key] = len(bookings)
            bookings.append(
                Booking(row.task, row.option, row.antenna, row.recorder, row.start, row.end, part)
            )
    return bookings
