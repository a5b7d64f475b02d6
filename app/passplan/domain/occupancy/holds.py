"""What a set of contacts holds, device by device."""

from collections import defaultdict

from passplan.domain.booking import Booking
from passplan.domain.occupancy.outages import Outages
from passplan.domain.occupancy.rulebook import Rulebook, Terms
from passplan.domain.occupancy.usage import Hold, Usage


class Occupancy:
    def __init__(self, book: Rulebook, outages: Outages | None = None) -> None:
        self.book = book
        self.outages = outages or Outages(book.plan)
        self.antennas: defaultdict[str, Usage] = defaultdict(Usage)
        self.recorders: defaultdict[str, Usage] = defaultdict(Usage)
        self.satellites: defaultdict[str, Usage] = defaultdict(Usage)  # The exclusive ones.
        # Between two times, no room for a length. Holds are only ever added, so that stays true.
        self.no_room: dict[object, tuple[int, int, int]] = {}

    def scanned(self) -> int:
        """The work that searches for room have done so far."""
        kinds = (self.antennas, self.recorders, self.satellites)
        return sum(usage.scanned for usages in kinds for usage in usages.values())

    def add(self, terms: Terms, booking: Booking, is_over: bool = False) -> None:
        """A contact that is over can still hold its devices, but not its satellite."""
        book, task = self.book, terms.task
        name, _, lead, recorder, start, end, _, partners = booking
        for antenna in (lead, *partners):
            if antenna in book.antennas:
                free_at = end + task.teardown_s + book.antenna_switch_s[antenna]
                self.antennas[antenna].holds.append(Hold(start - task.setup_s, free_at, name))
        if book.satellites[task.satellite].exclusive and not is_over:
            self.satellites[task.satellite].holds.append(Hold(start, end, name))
        if recorder in book.recorders and terms.kind != "ttc":
            start, end = terms.downlink(start, end)
            channels, kbps, _ = book.demand(task)
            hold = Hold(start, end + book.recorder_switch_s[recorder], name, channels, kbps)
            self.recorders[recorder].holds.append(hold)
