"""A downlink at a station with recorders has one that can serve it. No other contact has any."""

from collections.abc import Iterator

from passplan.domain.rules.review import Breach, Review, of_contact


def check_recorder(review: Review) -> Iterator[Breach]:
    book = review.book
    for terms, booking in review.contacts:
        recorder = booking.recorder
        if not book.needs_recorder(terms):
            objection = None if recorder is None else f"it needs no recorder, but has {recorder}"
        elif recorder is None:
            objection = f"a downlink at {terms.option.station} needs a recorder"
        else:
            objection = book.recorder_objection(terms, recorder)
        if objection:
            yield of_contact(booking, recorder, objection)
