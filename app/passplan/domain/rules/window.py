"""A contact lies inside its window."""

from collections.abc import Iterator

from passplan.domain.rules.review import Breach, Review, of_contact
from passplan.domain.times import format_span


def check_window(review: Review) -> Iterator[Breach]:
    for terms, booking in review.contacts:
        if booking.start < terms.start or booking.end > terms.end:
            span, window = format_span(booking.start, booking.end), format_span(terms.start, terms.end)
            yield of_contact(booking, booking.antenna, f"{span} is not inside its window, {window}")
        elif terms.longest_s == 0:
            yield of_contact(booking, booking.antenna, "one of its windows is empty")
