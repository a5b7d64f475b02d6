"""A contact is as long as its task needs, and no longer than it asks for or its station takes."""

from collections.abc import Iterator

from passplan.domain.rules.review import Breach, Review, of_contact


def check_length(review: Review) -> Iterator[Breach]:
    for terms, booking in review.contacts:
        length_s, duration_s = booking.end - booking.start, terms.task.duration_s
        if length_s < terms.shortest_s:
            message = f"it lasts {length_s} s, and needs at least {terms.shortest_s} s"
            yield of_contact(booking, booking.antenna, message)
        elif length_s < review.book.shortest_on(terms, booking.antennas):
            message = f"it lasts {length_s} s of {terms.longest_s} s, on an antenna that bills in steps"
            yield of_contact(booking, booking.antenna, message)
        elif duration_s and length_s > duration_s:
            yield of_contact(booking, booking.antenna, f"it lasts {length_s} s, but asks for {duration_s} s")
        for station in review.book.stations_with_lengths(terms.option):
            if length_s > (most_s := station.max_contact_s or length_s):
                message = f"it lasts {length_s} s, and {station.id} takes at most {most_s} s"
                yield of_contact(booking, booking.antenna, message)
