"""Outages that come to more occurrences than can be scheduled around."""

from collections.abc import Iterator

from passplan.domain.errors import Fault, fault
from passplan.domain.occupancy.outages import Owner, busy_range, owners_of
from passplan.domain.plan.model import Plan, Station

MOST_REPEATING = 200  # Of one device, station or satellite.
MOST_OCCURRENCES = 500_000


def outage_faults(plan: Plan) -> Iterator[Fault]:
    """An outage that stands for only itself is not counted, since the size of the plan limits those."""
    counts: dict[Owner, int] = {}
    span = None
    for _, owner, part in owners_of(plan):
        repeating = sum(outage.every_s is not None for outage in part.outages)
        if repeating > MOST_REPEATING:
            yield _fault(owner, f"has {repeating:,} outages that repeat, and the limit is {MOST_REPEATING}")
        for outage in part.outages:
            if outage.every_s or isinstance(part, Station):
                span = span or busy_range(plan.tasks)
                occurrences = len(outage.starts_between(*span)) if outage.every_s else 1
                copies = max(1, len(part.antennas)) if isinstance(part, Station) else 1
                counts[owner] = counts.get(owner, 0) + occurrences * copies
    if (total := sum(counts.values())) > MOST_OCCURRENCES:
        message = (
            f"has the most of {total:,} occurrences of outages from the first window to the last, and the "
            f"limit is {MOST_OCCURRENCES:,}; a station's count once for each antenna"
        )
        yield _fault(max(counts, key=counts.__getitem__), message)


def _fault(owner: Owner, message: str) -> Fault:
    return fault(
        ["satellites" if owner.kind == "satellite" else "stations"], owner.id, f"this {owner.kind} {message}"
    )
