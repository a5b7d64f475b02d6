"""No outage meets a contact's satellite, its antennas with setup and teardown, or its recorder."""

from collections.abc import Iterator
from itertools import islice

from passplan.domain.booking import Booking
from passplan.domain.occupancy.outages import Outages, Owner
from passplan.domain.occupancy.rulebook import Terms
from passplan.domain.rules.review import Breach, Review, of_contact
from passplan.domain.times import format_span


def check_outage(review: Review) -> Iterator[Breach]:
    outages = review.occupancy.outages
    if not outages.of:
        return
    for terms, booking in review.contacts:
        if booking.start >= booking.end:
            continue
        for owner, device, start, end in _needs(outages, terms, booking):
            for outage in islice(outages.of[owner].touching(start, end), 1):
                needed, out = format_span(start, end), format_span(outage.start, outage.end)
                message = f"it needs {owner.id} from {needed}, which is out from {out}"
                yield of_contact(booking, device, message)


def _needs(outages: Outages, terms: Terms, booking: Booking) -> Iterator[tuple[Owner, str | None, int, int]]:
    """What has outages among all that the contact needs: each with the device to blame, and the time."""
    task, start, end = terms.task, booking.start, booking.end
    for antenna in booking.antennas:
        for owner in outages.on_antennas.get(antenna, ()):
            yield owner, antenna, start - task.setup_s, end + task.teardown_s
    if booking.recorder in outages.recorders:
        yield Owner("recorder", booking.recorder), booking.recorder, *terms.downlink(start, end)
    if task.satellite in outages.satellites:
        yield Owner("satellite", task.satellite), None, start, end
