"""A task that may be split has few enough parts, each long enough, that add up and do not overlap."""

from collections.abc import Iterator
from itertools import pairwise

from passplan.domain.booking import by_task
from passplan.domain.rules.review import Breach, Review, of_contact, of_task


def check_parts(review: Review) -> Iterator[Breach]:
    frozen = review.replan.frozen
    for name, parts in by_task(
        booking for terms, booking in review.contacts if terms.task.min_part_s and terms.task.may_split
    ).items():
        task = review.book.tasks[name]
        total_s = sum(part.end - part.start for part in parts)
        if len(parts) > (task.max_parts or 1):
            yield of_task(name, f"it has {len(parts)} parts, and may have {task.max_parts}")
        # What has been flown stays, even if there is no room for the rest.
        if total_s < task.least_total_s and name not in frozen:
            yield of_task(name, f"it gets {total_s} s in all, and needs at least {task.least_total_s} s")
        if total_s > (task.duration_s or 0) and parts[1:]:
            yield of_task(name, f"it gets {total_s} s in all, but asks for {task.duration_s} s")
        for part in parts if parts[1:] else ():
            if part.end - part.start < (task.min_part_s or 0):
                yield of_contact(
                    part,
                    part.antenna,
                    f"a part lasts {part.end - part.start} s, and needs {task.min_part_s} s",
                )
        for earlier, later in pairwise(parts):
            if later.start < earlier.end:
                yield of_contact(later, None, "two of its parts overlap")
