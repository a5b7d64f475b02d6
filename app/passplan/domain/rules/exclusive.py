"""An exclusive satellite has one contact at a time."""

from collections.abc import Iterator

from passplan.domain.occupancy.overlaps import overlaps
from passplan.domain.rules.review import Breach, Review, of_overlap


def check_exclusive(review: Review) -> Iterator[Breach]:
    for satellite, usage in review.occupancy.satellites.items():
        for overlap, _, _ in overlaps(usage):
            yield of_overlap(overlap, None, f"are in contact with the exclusive {satellite} at once")
