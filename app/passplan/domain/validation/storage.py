"""An objective with no storage to work on, and amounts of data that are too large to count."""

from collections.abc import Iterator

from passplan.domain.errors import Fault, fault
from passplan.domain.plan.measures import kbps
from passplan.domain.plan.model import Plan
from passplan.domain.plan.storage import kbit

_MOST_KBIT = 2**53  # So that a figure in Gbit is exact to six decimals.
_LARGEST_FIGURE = 2**60


def storage_faults(plan: Plan) -> Iterator[Fault]:
    stores = {
        satellite.id: (n, satellite, satellite.storage)
        for n, satellite in enumerate(plan.satellites)
        if satellite.storage
    }
    if plan.rules.objective == "data" and not stores:
        yield fault(("rules", "objective"), "data", "needs a satellite with `storage`")
    supply = 0
    for index, _, storage in stores.values():
        supply += kbit(storage.initial_gbit) + sum(
            kbps(each.rate_mbps) * (each.end - each.start) for each in storage.acquisitions
        )
        if supply > _MOST_KBIT:
            yield fault(
                ("satellites", index, "storage"),
                None,
                f"all satellites together may have {_MOST_KBIT // 10**6:,} Gbit",
            )
            return
    for index, task in enumerate(plan.tasks if stores else ()):
        if task.satellite in stores:
            rates, (start, end) = (
                task.channel_rates_mbps or stores[task.satellite][1].channel_rates_mbps,
                task.span,
            )
            if sum(map(kbps, rates or ())) * (end - start) > _LARGEST_FIGURE:
                yield fault(
                    ("tasks", index), task.id, "its rates are too high for what it sends to be counted"
                )
