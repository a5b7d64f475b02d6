"""What began before a freeze stays as it is, and nothing else starts before it."""

from collections.abc import Iterator

from passplan.domain.rules.review import Breach, Review, of_task


def check_freeze(review: Review) -> Iterator[Breach]:
    replan = review.replan
    if replan is None or replan.freeze_before is None:
        return
    scheduled = {booking.task: booking for _, booking in review.contacts}
    for name, frozen in replan.frozen.items():
        if name not in scheduled or scheduled[name]._replace(option=frozen.option) != frozen:
            yield of_task(name, "it is frozen, but was changed")
    for name, booking in scheduled.items():
        if name in replan.lost:
            yield of_task(name, "it was interrupted, but is scheduled again")
        elif booking.start < replan.freeze_before and name not in replan.frozen:
            yield of_task(name, "it starts before the freeze")
