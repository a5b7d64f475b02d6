"""A contact's antenna must be able to serve it."""

from collections.abc import Iterator

from passplan.domain.rules.review import Breach, Review, of_contact


def check_antenna(review: Review) -> Iterator[Breach]:
    for terms, booking in review.contacts:
        if objection := review.book.antenna_objection(terms, booking.antenna):
            yield of_contact(booking, booking.antenna, objection)
