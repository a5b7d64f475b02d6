"""What began before a freeze stays as it is, and nothing else starts before it."""

from collections.abc import Iterator

from passplan.domain.booking import by_task, places
from passplan.domain.rules.review import Breach, Review, of_task


def check_freeze(review: Review) -> Iterator[Breach]:
    replan = review.replan
    if replan.freeze is None:
        return
    scheduled = by_task(booking for _, booking in review.contacts)
    for name, frozen in replan.frozen.items():
        if any(place not in places(scheduled.get(name, ())) for place in places(frozen)):
            yield of_task(name, "it is frozen, but was changed")
    for name, parts in scheduled.items():
        early = [part for part in parts if replan.freeze.covers(part)]
        if name in replan.lost:
            yield of_task(name, "it was interrupted, but is scheduled again")
        elif early and any(place not in places(replan.frozen.get(name, ())) for place in places(early)):
            yield of_task(name, "it starts before the freeze")
