"""The score of a set of contacts."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from passplan.domain.occupancy.holds import Occupancy
from passplan.domain.occupancy.rulebook import Terms, rank
from passplan.domain.rules.violations import overlaps
from passplan.domain.schedule.model import Booking, Score

Booked = Mapping[str, tuple[Terms, Booking]]  # By task id: each contact, with the option that it uses.
_EXACT = 10**30  # Fixed point, so that the order of the contacts cannot change the rounding.


def score(booked: Booked, occupancy: Occupancy, baseline: Iterable[Booking] | None) -> Score:
    book = occupancy.book
    priorities = [terms.task.priority for terms, _ in booked.values()]
    seconds_by_rank: defaultdict[int, int] = defaultdict(int)
    contact_s = 0
    for terms, (_, _, antenna, recorder, start, end) in booked.values():
        satellite = book.satellites[terms.task.satellite]
        contact_s += end - start
        seconds_by_rank[rank(satellite.antenna_ranks, antenna)] += end - start
        if recorder is not None:
            start, end = terms.downlink(start, end)
            seconds_by_rank[rank(satellite.recorder_ranks, recorder)] += end - start
    preference = sum(seconds * _EXACT // rank for rank, seconds in seconds_by_rank.items() if rank > 0)
    changed = None
    if baseline is not None:
        changed = sum(_has_changed(old, booked) for old in baseline if old.task in book.tasks)
    return Score(
        urgent=priorities.count("urgent"),
        important=priorities.count("important"),
        scheduled=len(booked),
        contact_s=contact_s,
        shared_pairs=sum(
            len(others) for usage in occupancy.recorders.values() for (_, others), _, _ in overlaps(usage)
        ),
        preference=round(preference / _EXACT, 2),
        changed=changed,
    )


def _has_changed(old: Booking, booked: Booked) -> bool:
    if old.task not in booked:
        return True
    terms, new = booked[old.task]
    same_devices = (new.antenna, new.recorder) == (old.antenna, old.recorder)
    overlap = new.start < old.end and old.start < new.end
    covered = new.start <= max(old.start, terms.start) and min(old.end, terms.end) <= new.end
    return not (same_devices and overlap and covered)
