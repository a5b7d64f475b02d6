"""Why a task was left out or cut short. Each reason is found by trying to place the task."""

from collections.abc import Sequence

from passplan.domain.booking import Booking
from passplan.domain.explain.choices import why_limited, why_no_longer_by_choice, why_not_needed
from passplan.domain.explain.obstacles import Obstacles
from passplan.domain.explain.reason import Reason
from passplan.domain.goals.accounts import Accounts
from passplan.domain.occupancy.holds import Occupancy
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
from passplan.domain.plan.model import Task
from passplan.domain.replan import Replan
from passplan.domain.schedule.model import ReasonCode
from passplan.domain.times import format_span, format_time
from passplan.domain.wording import LISTED_NAMES, counted

_OPTIONS_TOLD = 3


def why_unscheduled(occupancy: Occupancy, accounts: Accounts, task: Task, replan: Replan | None) -> Reason:
    opening = f"{task.id} ({task.satellite}) is not scheduled"
    if replan and task.id in replan.lost:
        reason = why_lost(occupancy, replan.lost[task.id])
    else:
        ways, reason_never = usable_ways(occupancy.book, task, replan.freeze_before if replan else None)
        reason = reason_never or why_not_needed(accounts, ways) or _why_not_booked(occupancy, accounts, ways)
    return reason._replace(detail=f"{opening}: {reason.detail}.")


def _why_not_booked(occupancy: Occupancy, accounts: Accounts, ways: Sequence[Way]) -> Reason:
    if not accounts.all:
        return why_no_room(occupancy, ways)
    if isinstance(found := why_limited(occupancy, accounts, ways, Avoid()), Reason):
        return found
    reason = why_no_room(occupancy, ways)
    found = why_limited(occupancy, accounts, ways, EVERYTHING) if reason.code == "not_placed" else None
    return _not_placed(found) if isinstance(found, Booking) else found or reason


def usable_ways(book: Rulebook, task: Task, freeze_before: int | None) -> tuple[list[Way], Reason | None]:
    """The ways in which a task could run if it were alone and nothing were out; or why there are none."""
    ways, refusals = [], []
    for terms in book.all_terms(task):
        way = way_of(book, terms)
        if freeze_before is not None:
            way = way._replace(start=max(way.start, freeze_before))
        if refusal := _why_never(book, way):
            refusals.append((terms.number, refusal))
        else:
            ways.append(way)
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
        antennas = terms.option.antennas or sorted(antenna.id for antenna in station.antennas)
        objections = [str(book.antenna_objection(terms, name)) for name in antennas[:LISTED_NAMES]]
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


def why_no_room(occupancy: Occupancy, ways: Sequence[Way]) -> Reason:
    """Avoid more and more kinds of obstacle: the first kind that leaves no place is the reason."""
    way = ways[0]
    place = way.booking(way.antennas[0], way.recorders[0], way.start, way.start + way.length_s)
    for avoid, code, finding in _TIGHTER_AND_TIGHTER:
        if avoid is OUTAGES and not (occupancy.outages.antennas or occupancy.outages.recorders):
            continue
        if found := first_place(occupancy, ways, avoid):
            way, place = found
            continue
        # What blocks the last place comes first, so removing the named is enough even in a cut list.
        obstacles = _obstacles_at(occupancy, way, place)
        _note_other_obstacles(obstacles, ways, avoid)
        return _blocked(code, f"{finding} {_need(ways)}", obstacles)
    return _not_placed(place)


def _not_placed(place: Booking) -> Reason:
    where = f"{place.antenna} is free from {format_span(place.start, place.end)}"
    return Reason("not_placed", f"the search ended without placing it, although {where}")


def _obstacles_at(occupancy: Occupancy, way: Way, place: Booking) -> Obstacles:
    terms, span = way.terms, (place.start, place.end)
    obstacles = Obstacles(occupancy)
    obstacles.on_antenna(terms, place.antenna, *span)
    obstacles.on_satellite(terms, *span)
    just_there = Way(terms, [place.antenna], way.recorders, *span, way.length_s)
    if not first_place(occupancy, [just_there], RECORDERS):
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
    if len(ways) > 1:
        return f"for long enough in any of its {counted(len(ways), 'usable option')}"
    way = ways[0]
    part = "" if way.length_s == way.end - way.start else f"for {way.length_s} s in its window "
    return f"{part}at {way.terms.option.station} from {format_span(way.start, way.end)}"


def _blocked(code: ReasonCode, finding: str, obstacles: Obstacles) -> Reason:
    return Reason(code, f"{finding}. {obstacles.in_words()}", obstacles.tasks, obstacles.outages)


def why_lost(occupancy: Occupancy, old: Booking) -> Reason:
    """Why a contact that began before the freeze could not be kept."""
    book = occupancy.book
    finding = (
        f"its contact on {old.antenna} began at {format_time(old.start)}, before the freeze, and cannot go on"
    )
    obstacles = Obstacles(occupancy)
    for terms in book.all_terms(book.tasks[old.task]):
        way = way_of(book, terms)
        overlaps = terms.start < old.end and old.start < terms.end and terms.shortest_s <= terms.longest_s
        if overlaps and old.antenna in way.antennas and old.recorder in way.recorders:
            start = max(terms.start, min(old.start, terms.end - terms.shortest_s))
            end = max(start + terms.shortest_s, min(old.end, terms.end))
            obstacles.on_antenna(terms, old.antenna, start, end)
            obstacles.on_recorder(terms, old.recorder, start, end)
            obstacles.on_satellite(terms, start, end)
    if obstacles:
        return _blocked("interrupted", finding, obstacles)
    return Reason("interrupted", f"{finding}, as the plan no longer allows that time on those devices")


def why_trimmed(
    occupancy: Occupancy, accounts: Accounts, terms: Terms, booking: Booking, replan: Replan | None
) -> Reason:
    reason = _why_no_longer(occupancy, accounts, terms, booking, replan)
    gets = (
        f"{booking.task} ({terms.task.satellite}) gets {booking.end - booking.start} s of {terms.asked_s} s"
    )
    return reason._replace(detail=f"{gets}: {reason.detail}.")


def _why_no_longer(
    occupancy: Occupancy, accounts: Accounts, terms: Terms, booking: Booking, replan: Replan | None
) -> Reason:
    length_s, pin = booking.end - booking.start, terms.task.pin
    earliest, latest = terms.start, terms.end
    if length_s == latest - earliest:
        return Reason("window_too_short", f"that is its whole window at {terms.option.station}")
    if pin:
        earliest = earliest if pin.start is None else pin.start
        latest = latest if pin.end is None else pin.end
        if length_s == latest - earliest:
            return Reason("pinned", "its pin allows no more")
    frozen = replan is not None and booking.task in replan.frozen
    if replan and replan.freeze_before is not None and not frozen:
        earliest = max(earliest, replan.freeze_before)
        if length_s == latest - earliest:
            return Reason("before_freeze", f"it may not start before the freeze at {format_time(earliest)}")

    full_s = min(terms.longest_s, latest - earliest)
    starts = sorted({max(earliest, booking.end - full_s), min(booking.start, latest - full_s)})
    longer = [booking._replace(start=start, end=start + full_s) for start in starts]
    attempts = [
        why_no_longer_by_choice(accounts, terms, booking, each)
        or _why_not_from(occupancy, terms, booking, each.start, each.end)
        for each in longer
    ]
    reason = min(attempts, key=lambda attempt: len(attempt.blocked_by) + len(attempt.outages))
    if frozen and reason.code == "not_extended":
        return Reason("frozen", "it began before the freeze, and is kept as it was")
    return reason


def _why_not_from(occupancy: Occupancy, terms: Terms, booking: Booking, start: int, end: int) -> Reason:
    obstacles = Obstacles(occupancy)
    met: dict[ReasonCode, bool] = {
        "antennas_busy": obstacles.on_antenna(terms, booking.antenna, start, end),
        "recorders_busy": obstacles.on_recorder(terms, booking.recorder, start, end, booking),
        "satellite_busy": obstacles.on_satellite(terms, start, end),
    }
    longer = f"on {booking.antenna} from {format_span(start, end)}"
    if not obstacles:
        return Reason(
            "not_extended", f"the search ended without extending it, although it could run {longer}"
        )
    code: ReasonCode = (
        "outage" if obstacles.outages else next(code for code, blocked in met.items() if blocked)
    )
    return _blocked(code, f"it cannot run {longer}", obstacles)
