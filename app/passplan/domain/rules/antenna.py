"""A contact's antennas must be able to serve it, and an array needs them all."""

from collections.abc import Iterator

from passplan.domain.rules.review import Breach, Review, of_contact
from passplan.domain.wording import listed


def check_antenna(review: Review) -> Iterator[Breach]:
    for terms, booking in review.contacts:
        array = terms.option.array
        for antenna in booking.antennas if array else (booking.antenna,):
            if objection := review.book.antenna_objection(terms, antenna):
                yield of_contact(booking, antenna, objection)


def check_array(review: Review) -> Iterator[Breach]:
    for terms, booking in review.contacts:
        array = terms.option.array
        if not array:
            if booking.partners:
                yield of_contact(
                    booking, None, f"it is on {listed(booking.antennas)}, but its option is no array"
                )
        elif lacking := [name for name in array if name not in booking.antennas]:
            yield of_contact(booking, lacking[0], f"its array needs {listed(lacking)} too, at the same times")
        elif booking.recorder and booking.antenna != array[0]:
            yield of_contact(booking, booking.antenna, f"the recorder of its array belongs with {array[0]}")
