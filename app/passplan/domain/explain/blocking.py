"""Whether a request fits, and if not, what is in its way.

The tasks and outages that a reason names first are all that stands in one place where the task could run
alone. So without them it fits, whichever kind of obstacle gives the code.
"""

from collections.abc import Sequence

from passplan.domain.explain.aims import Request
from passplan.domain.explain.fitting import Fitter
from passplan.domain.explain.free_devices import why_free_devices_fail
from passplan.domain.explain.limits import Limits, Refusal
from passplan.domain.explain.obstacles import Obstacles
from passplan.domain.explain.reason import Reason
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
)
from passplan.domain.schedule.model import ReasonCode
from passplan.domain.score.scoring import Contacts
from passplan.domain.times import format_span
from passplan.domain.wording import LISTED_NAMES, counted

_NOTHING = Avoid()
_TIGHTER_AND_TIGHTER: list[tuple[Avoid, ReasonCode, str]] = [
    (OUTAGES, "outage", "no device that can serve it is in service"),
    (ANTENNAS, "antennas_busy", "no antenna that can serve it is free"),
    (DEVICES, "recorders_busy", "an antenna is free, but no recorder that can serve it has room"),
    (EVERYTHING, "satellite_busy", "the satellite is in another contact whenever devices are free"),
]


def place_or_reason(
    fitter: Fitter, limits: Limits | None, request: Request, is_thorough: bool = True
) -> Contacts | Reason:
    """Avoid more and more kinds of obstacle: the first kind that leaves no place is the reason."""
    occupancy = fitter.occupancy
    if limits and not any(limits.holding_for(aim.way.terms) for aim in (*request.aims, *request.further)):
        limits = None
    place = fitter.find(request, _NOTHING)
    if place is None:
        return Reason("window_too_short", "its windows leave no room for enough parts")
    allowed = fitter.find(request, _NOTHING, limits) if limits else place
    if allowed is None:
        assert limits
        return _why_limited(fitter, limits, request, place)
    for avoid, code, finding in _TIGHTER_AND_TIGHTER:
        if avoid is OUTAGES and not occupancy.outages.of:
            continue
        place = fitter.find(request, avoid)
        if place is None:
            obstacles = _obstacles_at(occupancy, request, allowed)
            remarks = ""
            if is_thorough:
                _note_other_obstacles(obstacles, request, avoid)
                remarks = why_free_devices_fail(occupancy, _way_of(request, allowed), avoid)
            if avoid is OUTAGES and any(outage.of == "satellite" for outage in obstacles.outages):
                finding = "the satellite is not in service, together with a device that can serve it,"
            return blocked(code, f"{finding} {_need(request)}", obstacles, remarks)
        found = fitter.find(request, avoid, limits) if limits else place
        allowed = found or allowed
    if found:
        return found
    assert limits and place
    return _why_limited(fitter, limits, request, place)


def blocked(code: ReasonCode, finding: str, obstacles: Obstacles, remarks: str = "") -> Reason:
    return Reason(code, f"{finding}. {obstacles.in_words()}{remarks}", obstacles.tasks, obstacles.outages)


def limited(refusals: Sequence[Refusal], obstacles: Obstacles | None = None) -> Reason:
    """Without `obstacles`, no other task or outage is to blame."""
    words = "; ".join(list(dict.fromkeys(refusal.words for refusal in refusals))[:LISTED_NAMES])
    if obstacles is None:
        return Reason("limit", f"a limit rules it out, whatever else is scheduled: {words}")
    for refusal in refusals:
        obstacles.name(refusal.tasks)
    if others := obstacles.in_words():
        words += f". Also, {others}"
    return Reason("limit", f"a limit rules it out: {words}", obstacles.tasks, obstacles.outages)


def _why_limited(fitter: Fitter, limits: Limits, request: Request, refused: Contacts) -> Reason:
    alone = limits.alone()
    place = fitter.find(request, EVERYTHING, alone)
    if place:
        obstacles = Obstacles(fitter.occupancy)
    elif place := fitter.find(request, _NOTHING, alone):
        obstacles = _obstacles_at(fitter.occupancy, request, place)
    else:
        return limited(list(alone.refusals(refused)))
    # Where the limits allow that place, they rule out only the places that are free.
    return limited(list(limits.refusals(place)) or list(limits.refusals(refused)), obstacles)


def _way_of(request: Request, place: Contacts) -> Way:
    """One that has the option and the antenna of the first contact."""
    terms, booking = place[0]
    ways = (aim.way for aim in (*request.aims, *request.further))
    return next(way for way in ways if way.terms.number == terms.number and booking.antenna in way.antennas)


def _obstacles_at(occupancy: Occupancy, request: Request, place: Contacts) -> Obstacles:
    obstacles = Obstacles(occupancy)
    for terms, booking in place:
        obstacles.on_antenna(terms, booking.antenna, booking.start, booking.end)
        obstacles.on_satellite(terms, booking.start, booking.end)
        if booking.recorder is None:
            continue
        # A single contact needs no more than any one recorder with room.
        recorders = [booking.recorder] if terms.task.may_split else _way_of(request, place).recorders
        way = Way(
            terms, [booking.antenna], recorders, booking.start, booking.end, booking.end - booking.start
        )
        if not first_place(occupancy, [way], RECORDERS):
            obstacles.on_recorder(terms, booking.recorder, booking.start, booking.end)
    return obstacles


def _note_other_obstacles(obstacles: Obstacles, request: Request, avoid: Avoid) -> None:
    for way, _, _ in request.aims:
        if avoid is EVERYTHING:
            obstacles.on_satellite(way.terms, way.start, way.end)
        elif avoid is OUTAGES:
            obstacles.on_satellite_outages(way.terms, way.start, way.end)
        antennas = way.antennas if avoid in (OUTAGES, ANTENNAS) else ()
        recorders = way.recorders if avoid in (OUTAGES, DEVICES) else ()
        obstacles.on_devices(way.terms, antennas, recorders, way.start, way.end)


def _need(request: Request) -> str:
    ways = [aim.way for aim in request.aims]
    way, task = ways[0], ways[0].terms.task
    if request.further:
        return f"for {task.least_total_s} s in up to {task.max_parts} parts"
    options = {each.terms.number for each in ways}
    if len(options) > 1:
        return f"for long enough in any of its {counted(len(options), 'usable option')}"
    if len(ways) > 1:
        return f"for long enough at {way.terms.option.station}"
    part = "" if way.length_s == way.end - way.start else f"for {way.length_s} s in its window "
    return f"{part}at {way.terms.option.station} from {format_span(way.start, way.end)}"
