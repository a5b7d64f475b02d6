"""A pinned task is scheduled as pinned."""

from collections.abc import Iterator

from passplan.domain.booking import Booking
from passplan.domain.plan.model import Pin
from passplan.domain.rules.review import Breach, Review, of_contact, of_task
from passplan.domain.times import format_time


def check_pin(review: Review) -> Iterator[Breach]:
    scheduled = {booking.task: booking for terms, booking in review.contacts if terms.task.pin}
    for name, task in review.book.tasks.items():
        if task.pin and name in scheduled:
            yield from departures_from(task.pin, scheduled[name])
        elif task.pin:
            yield of_task(name, "it is pinned, but has no contact")


def departures_from(pin: Pin, booking: Booking) -> Iterator[Breach]:
    for field, pinned in pin:
        actual = getattr(booking, field)
        if (
            pinned is not None
            and pinned != actual
            and not (field == "antenna" and pinned in booking.partners)
        ):
            if isinstance(pinned, int):
                pinned, actual = format_time(pinned), format_time(actual)
            device = booking.recorder if field == "recorder" else booking.antenna
            yield of_contact(
                booking, device, f"its {field} is pinned to {pinned}, but is {actual or 'left out'}"
            )
