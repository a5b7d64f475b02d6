"""Why a task was left out. Each reason is found by trying to place the task."""

from collections.abc import Sequence
from itertools import islice

from passplan.domain.booking import Booking
from passplan.domain.explain.choices import why_limited, why_not_needed
from passplan.domain.explain.free_devices import why_free_devices_fail
from passplan.domain.explain.obstacles import Obstacles
from passplan.domain.explain.reason import Reason
from passplan.domain.goals.accounts import Accounts
from passplan.domain.occupancy.holds import Occupancy
from passplan.domain.occupancy.parts import first_of_parts, least_total_s
from passplan.domain.occupancy.placing import (
    ANTENNAS,
    DEVICES,
    EVERYTHING,
    OUTAGES,
    RECORDERS,
    Avoid,
    Way,
    first_place,
    way_of,
)
from passplan.domain.occupancy.rulebook import Rulebook, Terms
from passplan.domain.replan import Replan, way_on_devices_of
from passplan.domain.rules.verify import Inspection
from passplan.domain.schedule.model import ReasonCode
from passplan.domain.times import format_span, format_time
from passplan.domain.wording import LISTED_NAMES, counted

_OPTIONS_TOLD = 3


def why_unscheduled(
    seen: Inspection, options: Sequence[Terms], replan: Replan | None, is_thorough: bool = True
) -> Reason:
    occupancy, accounts, task = seen.occupancy, seen.accounts, options[0].task
    if replan and task.id in replan.lost:
        reason = why_lost(occupancy, replan.lost[task.id][0])
    else:
        ways, reason_never = usable_ways(occupancy.book, options, replan.freeze_before if replan else None)
        reason = (
            reason_never
            or why_not_needed(accounts, seen.stores, ways)
            or _why_not_booked(occupancy, accounts, ways, is_thorough)
        )
    code, detail, tasks, outages = reason
    return Reason(code, f"{task.id} ({task.satellite}) is not scheduled: {detail}.", tasks, outages)


def _why_not_booked(
    occupancy: Occupancy, accounts: Accounts, ways: Sequence[Way], is_thorough: bool
) -> Reason:
    if not accounts.all:
        return why_no_room(occupancy, ways, is_thorough)
    if isinstance(found := why_limited(occupancy, accounts, ways, Avoid()), Reason):
        return found
    reason = why_no_room(occupancy, ways, is_thorough)
    found = why_limited(occupancy, accounts, ways, EVERYTHING) if reason.code == "not_placed" else None
    return _not_placed(found) if isinstance(found, Booking) else found or reason


def usable_ways(
    book: Rulebook, options: Sequence[Terms], freeze_before: int | None
) -> tuple[list[Way], Reason | None]:
    """The ways in which a task could run if it were alone and nothing were out; or why there are none."""
    ways, refusals, task = [], [], options[0].task
    for terms in options:
        way = way_of(book, terms)
        if freeze_before is not None:
            way = way._replace(start=max(way.start, freeze_before))
        if refusal := _why_never(book, way):
            refusals.append((terms.number, refusal))
        else:
            ways.append(way)
    if ways and task.may_split:
        longest_s = sorted((way.end - way.start for way in ways), reverse=True)[: task.max_parts]
        if sum(longest_s) < least_total_s(task):
            has = f"its windows have {sum(longest_s)} s for {task.max_parts} parts"
            return [], Reason("window_too_short", f"{has}, and it needs {least_total_s(task)} s")
    if ways:
        return ways, None
    if len(refusals) == 1:
        return [], refusals[0][1]
    # The code is that of the option which came nearest to being usable.
    nearest_first = ["before_freeze", "no_recorder", "no_antenna", "window_too_short"]
    refusals.sort(key=lambda refusal: nearest_first.index(refusal[1].code))
    told = ". ".join(f"Option {number}: {refusal.detail}" for number, refusal in refusals[:_OPTIONS_TOLD])
    return [], Reason(refusals[0][1].code, f"none of its {len(refusals)} options can be used. {told}")


def _why_never(book: Rulebook, way: Way) -> Reason | None:
    terms, station = way.terms, book.stations[way.terms.option.station]
    if terms.longest_s < terms.shortest_s:
        lasts = (
            f"lasts {terms.longest_s} s, and it needs {terms.shortest_s} s" if terms.longest_s else "is empty"
        )
        return Reason("window_too_short", f"its window at {station.id} {lasts}")
    if not way.antennas:
        antennas = (
            terms.option.array or terms.option.antennas or sorted(antenna.id for antenna in station.antennas)
        )
        objections = islice(
            filter(None, (book.antenna_objection(terms, name) for name in antennas)), LISTED_NAMES
        )
        why = "; ".join(objections) or "it has none"
        return Reason("no_antenna", f"no antenna at {station.id} could ever serve it ({why})")
    if not way.recorders:
        recorders = sorted(recorder.id for recorder in station.recorders)
        why = "; ".join(str(book.recorder_objection(terms, name)) for name in recorders[:LISTED_NAMES])
        return Reason("no_recorder", f"no recorder at {station.id} could ever serve it ({why})")
    if way.end - way.start < way.length_s:
        latest, freeze = format_time(way.end - way.length_s), format_time(way.start)
        return Reason("before_freeze", f"it would have to start by {latest}, before the freeze at {freeze}")
    return None


_TIGHTER_AND_TIGHTER: list[tuple[Avoid, ReasonCode, str]] = [
    (OUTAGES, "outage", "no device that can serve it is in service"),
    (ANTENNAS, "antennas_busy", "no antenna that can serve it is free"),
    (DEVICES, "recorders_busy", "an antenna is free, but no recorder that can serve it has room"),
    (EVERYTHING, "satellite_busy", "the satellite is in another contact whenever devices are free"),
]


def why_no_room(occupancy: Occupancy, ways: Sequence[Way], is_thorough: bool = True) -> Reason:
    """Avoid more and more kinds of obstacle: the first kind that leaves no place is the reason."""
    way = ways[0]
    place = way.booking(way.antennas[0], way.recorders[0], way.start, way.start + way.length_s)
    find = first_of_parts if way.terms.task.may_split else first_place
    for avoid, code, finding in _TIGHTER_AND_TIGHTER:
        if avoid is OUTAGES and not (occupancy.outages.antennas or occupancy.outages.recorders):
            continue
        if found := find(occupancy, ways, avoid):
            way, place = found
            continue
        # What blocks the last place comes first, so removing the named is enough even in a cut list.
        obstacles = _obstacles_at(occupancy, way, place)
        if is_thorough or way.terms.task.may_split:
            _note_other_obstacles(obstacles, ways, avoid)
        if not obstacles:
            return Reason("window_too_short", "its windows overlap too much for its parts to add up")
        remarks = why_free_devices_fail(occupancy, way, avoid) if is_thorough else ""
        return blocked(code, f"{finding} {_need(ways)}", obstacles, remarks)
    return _not_placed(place)


def _not_placed(place: Booking) -> Reason:
    where = f"{place.antenna} is free from {format_span(place.start, place.end)}"
    return Reason("not_placed", f"the search ended without placing it, although {where}")


def _obstacles_at(occupancy: Occupancy, way: Way, place: Booking) -> Obstacles:
    terms, span = way.terms, (place.start, place.end)
    obstacles = Obstacles(occupancy)
    obstacles.on_antenna(terms, place.antenna, *span)
    obstacles.on_satellite(terms, *span)
    if place.recorder and not first_place(
        occupancy, [Way(terms, [place.antenna], way.recorders, *span, way.length_s)], RECORDERS
    ):
        obstacles.on_recorder(terms, place.recorder, *span)
    return obstacles


def _note_other_obstacles(obstacles: Obstacles, ways: Sequence[Way], avoid: Avoid) -> None:
    for way in ways:
        if avoid is EVERYTHING:
            obstacles.on_satellite(way.terms, way.start, way.end)
        antennas = way.antennas if avoid in (OUTAGES, ANTENNAS) else ()
        recorders = way.recorders if avoid in (OUTAGES, DEVICES) else ()
        obstacles.on_devices(way.terms, antennas, recorders, way.start, way.end)


def _need(ways: Sequence[Way]) -> str:
    if (task := ways[0].terms.task).may_split:
        return f"for {least_total_s(task)} s in up to {task.max_parts} parts"
    if len(ways) > 1:
        return f"for long enough in any of its {counted(len(ways), 'usable option')}"
    way = ways[0]
    part = "" if way.length_s == way.end - way.start else f"for {way.length_s} s in its window "
    return f"{part}at {way.terms.option.station} from {format_span(way.start, way.end)}"


def blocked(code: ReasonCode, finding: str, obstacles: Obstacles, remarks: str = "") -> Reason:
    return Reason(code, f"{finding}. {obstacles.in_words()}{remarks}", obstacles.tasks, obstacles.outages)


def why_lost(occupancy: Occupancy, old: Booking) -> Reason:
    """Why a contact that began before the freeze could not be kept."""
    book = occupancy.book
    finding = (
        f"its contact on {old.antenna} began at {format_time(old.start)}, before the freeze, and cannot go on"
    )
    obstacles = Obstacles(occupancy)
    for terms in book.all_terms(book.tasks[old.task]):
        overlaps = terms.start < old.end and old.start < terms.end and terms.shortest_s <= terms.longest_s
        if overlaps and way_on_devices_of(book, terms, old):
            start = max(terms.start, min(old.start, terms.end - terms.shortest_s))
            end = max(start + terms.shortest_s, min(old.end, terms.end))
            obstacles.on_antenna(terms, old.antenna, start, end)
            obstacles.on_recorder(terms, old.recorder, start, end)
            obstacles.on_satellite(terms, start, end)
    if obstacles:
        return blocked("interrupted", finding, obstacles)
    return Reason("interrupted", f"{finding}, as the plan no longer allows that time on those devices")
