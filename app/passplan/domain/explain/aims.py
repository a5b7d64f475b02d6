"""What a search for a place is asked to find."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from passplan.domain.occupancy.holds import Occupancy
from passplan.domain.occupancy.placing import HOLDS, Way, rooms
from passplan.domain.score.scoring import Contacts

FAR = 2**62


class Aim(NamedTuple):
    """A contact in this way that starts by one time and lasts until another."""

    way: Way
    last_start: int
    least_end: int

    @property
    def longest_s(self) -> int:
        return min(self.way.terms.longest_s, self.way.end - self.way.start)

    def narrowed(
        self,
        first_start: int = -FAR,
        last_start: int = FAR,
        least_end: int = -FAR,
        last_end: int = FAR,
        length_s: int = 0,
    ) -> "Aim | None":
        """None if no contact would be left."""
        way, longest_s = self.way, self.way.terms.longest_s
        least_end = max(least_end, self.least_end)
        length_s = max(length_s, way.length_s)
        start = max(first_start, way.start, least_end - longest_s)
        end = min(last_end, way.end)
        last_start = min(last_start, self.last_start, end - length_s)
        length_s = max(length_s, least_end - last_start)
        if start > last_start or least_end > end or length_s > longest_s:
            return None
        end = min(end, last_start + longest_s)
        way = Way(way.terms, way.antennas, way.recorders, start, end, length_s)
        return Aim(way, last_start, max(least_end, start + length_s))

    def on(self, antennas: Sequence[str], recorders: Sequence[str | None]) -> "Aim":
        return self._replace(way=self.way._replace(antennas=antennas, recorders=recorders))


class Request(NamedTuple):
    needed: Sequence[Sequence[Aim]]  # A contact of its own for each list, in any aim of that list.
    further: Sequence[Aim] = ()  # Where a task that may be split can have its other parts.

    @property
    def aims(self) -> list[Aim]:
        return [aim for aims in self.needed for aim in aims] or list(self.further)


def anywhere_in(way: Way) -> Aim:
    return Aim(way, way.end - way.length_s, way.start + way.length_s)


def request_for(aims: Sequence[Aim], among: Sequence[Aim]) -> Request:
    """To book a task that has no contact, with one in `aims` and any other parts in `among`."""
    if not aims[0].way.terms.task.may_split:
        return Request([aims])
    if aims == among:
        return Request([], among)
    return Request([aims], among)


def as_pinned(aim: Aim) -> Aim | None:
    way = aim.way
    pin = way.terms.task.pin
    if pin is None:
        return aim
    antennas = [name for name in way.antennas if pin.antenna in (None, *way.terms.antennas_with(name))]
    recorders = [name for name in way.recorders if pin.recorder in (None, name)]
    if not antennas or not recorders:
        return None
    times: dict[str, int] = {}
    if pin.start is not None:
        times |= {"first_start": pin.start, "last_start": pin.start}
    if pin.end is not None:
        times |= {"least_end": pin.end, "last_end": pin.end}
    return aim.on(antennas, recorders).narrowed(**times)


def beside(occupancy: Occupancy, aim: Aim, parts: Contacts) -> Iterator[Aim]:
    """What the task's own other parts, which are in order of time, leave of an aim."""
    if not parts:
        yield aim
        return
    own = Occupancy(occupancy.book, occupancy.outages)
    for terms, part in parts:
        own.add(terms, part)
    starts = [-FAR, *(part.end for _, part in parts)]
    ends = [*(part.start for _, part in parts), FAR]
    for room in rooms(own, aim.way, HOLDS):
        for start, end in zip(starts, ends, strict=True):
            if left := aim.narrowed(first_start=max(start, room.start), last_end=min(end, room.end)):
                yield left.on([room.antenna], [room.recorder])
