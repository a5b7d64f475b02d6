"""One task at a time holds an antenna."""

from collections.abc import Iterator

from passplan.domain.occupancy.overlaps import overlaps
from passplan.domain.rules.review import Breach, Review, of_overlap


def check_antenna_overlap(review: Review) -> Iterator[Breach]:
    for antenna, usage in review.occupancy.antennas.items():
        for overlap, _, _ in overlaps(usage):
            yield of_overlap(
                overlap, antenna, f"hold {antenna} at once (with setup, teardown and switch time)"
            )
