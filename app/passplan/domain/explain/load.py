"""How hard a schedule works each device, how each satellite fares, and where demand exceeds supply."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from heapq import nsmallest

from passplan.domain.occupancy.holds import Occupancy
from passplan.domain.occupancy.rulebook import Rulebook, Terms
from passplan.domain.occupancy.usage import Span, Usage, merged
from passplan.domain.plan.model import Station
from passplan.domain.schedule.model import DeviceLoad, Load, OversubscribedPeriod, SatelliteLoad, StationLoad
from passplan.domain.score.scoring import Booked, contacts_in

WORST_PERIODS = 5
_STEPS = ((1, 0), (-1, 0), (0, -1), (0, 1))  # Changes in the tasks that want an antenna, and in the antennas.


def load(occupancy: Occupancy, booked: Booked, left_out: Mapping[str, list[Terms]]) -> Load:
    """`left_out` has the options of each unscheduled task."""
    book = occupancy.book
    options = [parts[0][0] for parts in booked.values()]
    options += [terms for used in options if used.task.options for terms in book.all_terms(used.task)]
    options += [terms for of_task in left_out.values() for terms in of_task]
    start = min([terms.start for terms in options], default=None)
    end = max([terms.end for terms in options], default=None)
    period = (start or 0, end or 0)
    wanted = _wanted_by_station(book, booked, left_out)
    return Load(
        start=start,
        end=end,
        antennas=_device_loads(book.antenna_station, occupancy.antennas, period),
        recorders=_device_loads(book.recorder_station, occupancy.recorders, period),
        satellites=_satellite_loads(book.satellites, booked, left_out),
        stations=[
            StationLoad(id=name, oversubscribed=_worst_periods(occupancy, book.stations[name], wanted[name]))
            for name in sorted(book.stations)
        ],
    )


def _device_loads(stations: Mapping[str, str], usages: Mapping[str, Usage], period: Span) -> list[DeviceLoad]:
    first, last = period
    loads = []
    for name, station in sorted(stations.items()):
        holds = usages[name].in_order() if name in usages else []
        busy_s, reach = 0, first
        for start, end, _, _, _ in holds:
            if end > reach:
                busy_s, reach = busy_s + end - (start if start > reach else reach), end
        busy_s -= max(0, reach - last)
        share = round(busy_s / (last - first or 1), 4)
        loads.append(
            DeviceLoad(id=name, station=station, contacts=len(holds), busy_s=busy_s, utilisation=share)
        )
    return loads


def _satellite_loads(
    satellites: Iterable[str], booked: Booked, left_out: Mapping[str, list[Terms]]
) -> list[SatelliteLoad]:
    contacts: defaultdict[str, list[Span]] = defaultdict(list)
    asked_s: defaultdict[str, list[int]] = defaultdict(list)
    for parts in booked.values():
        for terms, booking in parts:
            contacts[terms.task.satellite].append((booking.start, booking.end))
        asked_s[terms.task.satellite].append(terms.asked_s)
    scheduled = {name: len(asked) for name, asked in asked_s.items()}
    for options in left_out.values():
        asked_s[options[0].task.satellite].append(max(terms.asked_s for terms in options))
    return [
        SatelliteLoad(
            id=name,
            tasks=len(asked_s[name]),
            scheduled=scheduled.get(name, 0),
            asked_s=sum(asked_s[name]),
            granted_s=sum([end - start for start, end in contacts[name]]),
            longest_gap_s=_longest_gap_s(contacts[name]),
        )
        for name in sorted(satellites)
    ]


def _longest_gap_s(contacts: list[Span]) -> int | None:
    if len(contacts) < 2:
        return None
    spans = merged(contacts)
    return max([spans[index][0] - spans[index - 1][1] for index in range(1, len(spans))], default=0)


def _wanted_by_station(
    book: Rulebook, booked: Booked, left_out: Mapping[str, list[Terms]]
) -> defaultdict[str, list[Span]]:
    """When tasks want an antenna: in the option that they got, or in every option if they got none."""
    wanted: defaultdict[str, list[Span]] = defaultdict(list)
    for terms, booking in contacts_in(booked):
        task = terms.task
        start, end = (booking.start, booking.end) if task.duration_s else (terms.start, terms.end)
        for antenna in booking.antennas:
            wanted[book.antenna_station[antenna]].append((start - task.setup_s, end + task.teardown_s))
    for options in left_out.values():
        task, by_station = options[0].task, defaultdict(list) if options[1:] else wanted
        for terms in options:
            if terms.shortest_s <= terms.longest_s:
                by_station[terms.option.station].append(
                    (terms.start - task.setup_s, terms.end + task.teardown_s)
                )
        for station, spans in by_station.items() if options[1:] else ():
            wanted[station] += merged(spans)
    return wanted


def _worst_periods(occupancy: Occupancy, station: Station, wanted: list[Span]) -> list[OversubscribedPeriod]:
    switch_s = min((occupancy.book.antenna_switch_s[antenna.id] for antenna in station.antennas), default=0)
    # A step is four times its time, plus its place in `_STEPS`. Numbers sort far quicker than tuples.
    steps = [4 * start for start, _ in wanted] + [4 * (end + switch_s) + 1 for _, end in wanted]
    for antenna in station.antennas:
        owners = occupancy.outages.on_antennas.get(antenna.id, ())
        for start, end in merged(hold[:2] for owner in owners for hold in occupancy.outages.of[owner].holds):
            if start + switch_s < end:  # Switch time may fall in an outage.
                steps += [4 * (start + switch_s) + 2, 4 * end + 3]
    periods: list[list[int]] = []  # Each is its start, its end, and the tasks and antennas at its worst.
    since, tasks, antennas = 0, 0, len(station.antennas)
    for step in sorted(steps):
        time, (more_tasks, more_antennas) = step >> 2, _STEPS[step & 3]
        if tasks > antennas and since < time:
            if not periods or periods[-1][1] < since:
                periods.append([since, time, tasks, antennas])
            period = periods[-1]
            period[1] = time
            if tasks - antennas > period[2] - period[3]:
                period[2:] = tasks, antennas
        since, tasks, antennas = time, tasks + more_tasks, antennas + more_antennas
    worst = nsmallest(WORST_PERIODS, periods, key=lambda p: (p[3] - p[2], p[0] - p[1], p[0]))
    return [OversubscribedPeriod(start=p[0], end=p[1], tasks=p[2], antennas=p[3]) for p in worst]
