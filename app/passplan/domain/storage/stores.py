"""Every satellite's storage under one schedule, and whether one more downlink would bring more down."""

from bisect import bisect_right
from collections.abc import Iterable
from itertools import islice, takewhile
from operator import itemgetter

from passplan.domain.booking import Booking
from passplan.domain.occupancy.rulebook import Rulebook, Terms
from passplan.domain.storage.flows import flows_by_satellite

_FAR = 2**62


class Stores:
    def __init__(self, book: Rulebook, contacts: Iterable[tuple[Terms, Booking]]) -> None:
        self._book = book
        self.flows = flows_by_satellite(book, contacts)
        self._spare_times: dict[str, list[tuple[int, int, int]]] = {}

    def would_gain(self, terms: Terms, start: int, end: int) -> bool:
        name = terms.task.satellite
        if terms.kind == "ttc" or name not in self.flows:
            return False
        if name not in self._spare_times:
            self._spare_times[name] = self._times_with_spare(name)
        (start, end), rate_kbps = terms.downlink(start, end), self._book.demand(terms.task).total_kbps
        spare = self._spare_times[name]
        during = takewhile(
            lambda each: each[0] < end, islice(spare, bisect_right(spare, start, key=itemgetter(1)), None)
        )
        return any(draining_kbps < rate_kbps for _, _, draining_kbps in during)

    def _times_with_spare(self, name: str) -> list[tuple[int, int, int]]:
        """When there is data on board that will be lost or left, each with the rate at which it is drained.

        That is so until the storage is next empty, if it overflows first or never empties.
        """
        storage, flows = self._book.satellites[name].storage, self.flows[name]
        assert storage
        first, last = (flows[0].start, flows[-1].end) if flows else (_FAR, _FAR)
        has_spare = (flows[-1].after if flows else storage.initial_gbit) > 0
        times = [(last, _FAR, 0)] * has_spare
        for flow in reversed(flows):
            has_spare = flow.lost > 0 or (has_spare and flow.after > 0)
            if has_spare:
                times.append((flow.start, flow.end, flow.downlink.kbps if flow.downlink else 0))
        if has_spare and storage.initial_gbit:
            times.append((-_FAR if storage.initial_at is None else storage.initial_at, first, 0))
        return times[::-1]
