"""No outage meets a contact with its setup and teardown, or a downlink on its recorder."""

from collections.abc import Iterator
from itertools import islice

from passplan.domain.booking import Booking
from passplan.domain.occupancy.usage import Usage
from passplan.domain.rules.review import Breach, Review, of_contact
from passplan.domain.times import format_span


def check_outage(review: Review) -> Iterator[Breach]:
    antennas, recorders = review.occupancy.outages.antennas, review.occupancy.outages.recorders
    for terms, booking in review.contacts if antennas or recorders else ():
        recorder, start, end = booking.recorder, booking.start, booking.end
        for antenna in booking.antennas:
            if antenna in antennas and start < end:
                busy = start - terms.task.setup_s, end + terms.task.teardown_s
                yield from _first_outage(booking, antenna, antennas[antenna], *busy)
        if recorder in recorders and start < end:
            yield from _first_outage(booking, recorder, recorders[recorder], *terms.downlink(start, end))


def _first_outage(booking: Booking, device: str, outages: Usage, start: int, end: int) -> Iterator[Breach]:
    for outage in islice(outages.touching(start, end), 1):
        needed, out = format_span(start, end), format_span(outage.start, outage.end)
        yield of_contact(booking, device, f"it needs {device} from {needed}, which is out from {out}")
