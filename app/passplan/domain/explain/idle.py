"""Plain slips that leave tasks with no antenna, whatever the solver does."""

from collections import Counter
from collections.abc import Iterator

from passplan.domain.errors import Fault, fault, shown
from passplan.domain.plan.model import Plan, Satellite, Task
from passplan.domain.wording import counted, listed

_MOST_TOLD = 20


def plain_slips(plan: Plan) -> list[Fault]:
    return [*_bands_of_no_antenna(plan), *_stations_with_no_antenna(plan)][:_MOST_TOLD]


def _bands_of_no_antenna(plan: Plan) -> Iterator[Fault]:
    lists = [antenna.bands for station in plan.stations for antenna in station.antennas]
    if not lists or None in lists:  # An antenna that lists no bands serves any.
        return
    served = {band.upper(): band for bands in lists for band in bands or ()}
    rows: list[Satellite | Task] = [*plan.satellites, *plan.tasks]
    needed = (band for row in rows for band in (row.downlink_band, row.ttc_band) if band)
    for band in dict.fromkeys(needed):
        if band.upper() not in served:
            yield fault(
                ["bands"],
                band,
                f"no antenna has the band {shown(band)!r}; they have {listed(list(served.values()))}",
            )


def _stations_with_no_antenna(plan: Plan) -> Iterator[Fault]:
    bare = {station.id for station in plan.stations if not station.antennas}
    if not bare:
        return
    passes = Counter(
        option.station for task in plan.tasks for option in task.alternatives if option.station in bare
    )
    for name, count in passes.items():
        yield fault(["stations"], name, f"{shown(name)} has no antenna for its {counted(count, 'window')}")
