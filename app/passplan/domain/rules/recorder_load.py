"""At every instant, the holds on a recorder fit its channels and its total rate."""

from collections.abc import Iterator

from passplan.domain.occupancy.overlaps import overlaps
from passplan.domain.rules.review import Breach, Review, of_overlap
from passplan.domain.wording import counted, rate


def check_recorder_load(review: Review) -> Iterator[Breach]:
    for recorder, usage in review.occupancy.recorders.items():
        limit = review.book.recorder_limits[recorder]
        for overlap, channels, kbps in overlaps(usage):
            if channels > limit.channels or kbps > limit.total_kbps:
                what = (
                    f"need {counted(channels, 'channel')} and {rate(kbps)} of {recorder}, "
                    f"which has {limit.channels} and {rate(limit.total_kbps)},"
                )
                yield of_overlap(overlap, recorder, what)
