"""Follows one satellite's storage through time, in whole kbit. The solver has its own way."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from passplan.domain.booking import Booking
from passplan.domain.occupancy.rulebook import Rulebook, Terms
from passplan.domain.plan.measures import kbps
from passplan.domain.plan.storage import Acquisition, Storage, kbit


class Downlink(NamedTuple):
    start: int
    end: int
    kbps: int
    contact: tuple[str, int] = ("", 0)  # Its task and its start.


class Flow(NamedTuple):
    """A span in which no acquisition and no downlink starts or ends."""

    start: int
    end: int
    filling_kbps: int
    downlink: Downlink | None  # The fastest.
    before: int  # What is on board at its start.
    sent: int
    lost: int

    @property
    def after(self) -> int:
        return self.before + self.filling_kbps * (self.end - self.start) - self.sent - self.lost


def flows_of(storage: Storage, downlinks: Iterable[Downlink], until: int | None = None) -> Iterator[Flow]:
    filling, starting = Counter[int](), defaultdict[int, list[Downlink]](list)
    for each in storage.acquisitions:
        if until is not None and each.start >= until:
            continue
        filling[each.start] += kbps(each.rate_mbps)
        filling[each.end] -= kbps(each.rate_mbps)
    times = {*filling, *(time for time in (storage.initial_at, until) if time is not None)}
    for downlink in sorted(downlinks):
        starting[downlink.start].append(downlink)
        times |= {downlink.start, downlink.end}
    level, capacity, filling_kbps = kbit(storage.initial_gbit), kbit(storage.capacity_gbit), 0
    running: list[Downlink] = []
    for start, end in pairwise(sorted(times)):
        filling_kbps += filling[start]
        running = [each for each in (*running, *starting[start]) if each.end > start]
        if until is not None and start >= until:
            return
        if storage.initial_at is None or start >= storage.initial_at:
            fastest = max(running, key=attrgetter("kbps"), default=None)
            there = level + filling_kbps * (end - start)
            sent = min(there, fastest.kbps * (end - start)) if fastest else 0
            flow = Flow(start, end, filling_kbps, fastest, level, sent, max(0, there - sent - capacity))
            level = flow.after
            yield flow


def downlink_of(book: Rulebook, terms: Terms, booking: Booking) -> Downlink | None:
    if terms.kind == "ttc":
        return None
    start, end = terms.downlink(booking.start, booking.end)
    return Downlink(start, end, book.demand(terms.task).total_kbps, (booking.task, booking.start))


def flows_by_satellite(book: Rulebook, contacts: Iterable[tuple[Terms, Booking]]) -> dict[str, list[Flow]]:
    """Of each that has storage, by id."""
    stores = {
        name: satellite.storage for name, satellite in sorted(book.satellites.items()) if satellite.storage
    }
    downlinks = defaultdict(list)
    for terms, booking in contacts if stores else ():
        if terms.task.satellite in stores and (downlink := downlink_of(book, terms, booking)):
            downlinks[terms.task.satellite].append(downlink)
    return {name: list(flows_of(storage, downlinks[name])) for name, storage in stores.items()}


def carried_to(time: int, storage: Storage, downlinks: Iterable[Downlink]) -> Storage:
    """The same storage, told from this time on."""
    if storage.initial_at is not None and storage.initial_at >= time:
        return storage
    flows = list(flows_of(storage, downlinks, until=time))
    return told_from(time, storage, flows[-1].after / 1e6 if flows else storage.initial_gbit)


def told_from(time: int, storage: Storage, on_board_gbit: float) -> Storage:
    later = acquisitions_from(time, storage.acquisitions)
    return storage.model_copy(
        update={"initial_gbit": on_board_gbit, "initial_at": time, "acquisitions": later}
    )


def acquisitions_from(time: int, acquisitions: Iterable[Acquisition]) -> list[Acquisition]:
    return [
        each if each.start >= time else each.model_copy(update={"start": time})
        for each in acquisitions
        if each.end > time
    ]
