"""Why a task was left out. Each reason is found by trying to place the task."""

from collections.abc import Sequence
from itertools import islice

from passplan.domain.booking import Booking
from passplan.domain.explain.aims import Aim, anywhere_in, request_for
from passplan.domain.explain.blocking import blocked, place_or_reason
from passplan.domain.explain.effort import Effort, UndecidedError
from passplan.domain.explain.fitting import Fitter
from passplan.domain.explain.gains import Gains
from passplan.domain.explain.limits import Limits
from passplan.domain.explain.obstacles import Obstacles
from passplan.domain.explain.reason import Reason
from passplan.domain.occupancy.holds import Occupancy
from passplan.domain.occupancy.placing import EVERYTHING, Way, ways_of
from passplan.domain.occupancy.rulebook import Rulebook, Terms
from passplan.domain.plan.goals import COST_UNITS
from passplan.domain.replan import Freeze, Replan, way_on_devices_of
from passplan.domain.rules.verify import Inspection
from passplan.domain.score.scoring import Contacts
from passplan.domain.times import format_span, format_time
from passplan.domain.wording import LISTED_NAMES, listed

_OPTIONS_TOLD = 3
_OLD_PLACE = "keep its old place"
_UNDECIDED = Reason("undecided", "no place was found for it, and no cause could be proved")


def why_unscheduled(
    seen: Inspection,
    options: Sequence[Terms],
    replan: Replan | None,
    is_thorough: bool = True,
    effort: Effort | None = None,
) -> Reason:
    occupancy, task = seen.occupancy, options[0].task
    if replan and task.id in replan.lost:
        reason = why_lost(occupancy, replan.lost[task.id][0])
    else:
        ways, reason_never = usable_ways(occupancy.book, options, replan.freeze if replan else None)
        fitter = Fitter(occupancy, effort or Effort())
        fitter.effort.begin()
        try:
            reason = reason_never or _why_not_booked(
                fitter,
                Limits(seen.accounts),
                Gains(seen, replan),
                [anywhere_in(way) for way in ways],
                is_thorough,
            )
        except UndecidedError:
            reason = _UNDECIDED
    code, detail, tasks, outages = reason
    return Reason(code, f"{task.id} ({task.satellite}) is not scheduled: {detail}.", tasks, outages)


def _why_not_booked(
    fitter: Fitter, limits: Limits, gains: Gains, aims: Sequence[Aim], is_thorough: bool
) -> Reason:
    task = aims[0].way.terms.task
    # A task that had a contact is first told what took that away, even if nothing needs it now.
    is_wanted = (
        gains.is_always_wanted(task) or gains.was_booked(task) or any(gains.of_use(aims, fitter.effort))
    )
    if not is_wanted:
        cost = _least_cost(fitter.occupancy.book, aims)
        if cost:
            return _not_needed(gains, cost)
        if gains.objective == "data":
            # Even an empty downlink counts as a task scheduled, if it is free. But none is missed.
            free = gains.at_no_cost(aims)
            place = free and fitter.find(free, EVERYTHING, limits)
            return not_placed(place) if place else _not_needed(gains, cost)
    found = place_or_reason(fitter, limits, request_for(aims, aims), is_thorough)
    if isinstance(found, Reason):
        return found
    if gains.effect((), found) == "better":
        return not_placed(found)
    return _why_not_where_of_use(fitter, limits, gains, aims, is_thorough)


def _why_not_where_of_use(
    fitter: Fitter, limits: Limits, gains: Gains, aims: Sequence[Aim], is_thorough: bool
) -> Reason:
    """The task fits, but in a place where it would only add to the cost."""
    useful = list(gains.of_use(aims, fitter.effort))
    purposes = {
        _OLD_PLACE: gains.as_before(aims),
        "be of use": request_for(useful, aims) if useful else None,
        "cost nothing": gains.at_no_cost(aims),
    }
    reasons = []
    for purpose, request in purposes.items():
        if request is None:
            continue
        found = place_or_reason(fitter, limits, request, is_thorough)
        if not isinstance(found, Reason):
            if gains.effect((), found) == "better":
                return not_placed(found)
            if purpose != _OLD_PLACE:  # The old place may rightly be given up to save its cost.
                return _UNDECIDED
        elif found.code != "window_too_short":
            opening = f"it fits only where it would just add to the cost. Where it would {purpose}"
            reasons.append(found._replace(detail=f"{opening}, {found.detail}"))
    return reasons[0] if reasons else _not_needed(gains, _least_cost(fitter.occupancy.book, aims))


def _least_cost(book: Rulebook, aims: Sequence[Aim]) -> int:
    return min(
        book.cost(way.booking(name, None, 0, way.length_s)) for way, _, _ in aims for name in way.antennas
    )


def _not_needed(gains: Gains, cost: int) -> Reason:
    if gains.objective == "data":
        return Reason("not_needed", "no more data would come down with it")
    price = f"{cost / COST_UNITS:,.2f} or more" if cost else "more"
    return Reason("not_needed", f"no goal needs it, and it would cost {price}")


def not_placed(place: Contacts) -> Reason:
    return Reason("not_placed", f"the search ended without placing it, although {free_places(place)}")


def free_places(place: Contacts) -> str:
    return listed([f"{part.antenna} is free from {format_span(part.start, part.end)}" for _, part in place])


def usable_ways(
    book: Rulebook, options: Sequence[Terms], freeze: Freeze | None
) -> tuple[list[Way], Reason | None]:
    """The ways in which a task could run if it were alone and nothing were out; or why there are none."""
    ways, never = possible_ways(book, options, freeze)
    task = options[0].task
    if ways and task.may_split:
        longest_s = sum(sorted((way.end - way.start for way in ways), reverse=True)[: task.max_parts])
        if longest_s < task.least_total_s:
            has = f"{longest_s} s for {task.max_parts} parts, and it needs {task.least_total_s} s"
            if freeze and usable_ways(book, options, None)[0]:
                time = format_time(max(freeze.of(terms.option) for terms in options))
                return [], Reason("before_freeze", f"after the freeze at {time} its windows have {has}")
            return [], Reason("window_too_short", f"its usable windows have {has}")
    return ways, never


def possible_ways(
    book: Rulebook, options: Sequence[Terms], freeze: Freeze | None
) -> tuple[list[Way], Reason | None]:
    """Like `usable_ways`, for one contact that may be only a part."""
    ways = []
    by_option: dict[int, Reason] = {}
    for terms in options:
        for way in ways_of(book, terms):
            if freeze:
                way = way._replace(start=max(way.start, freeze.of(terms.option)))
            if refusal := _why_never(book, way):
                by_option.setdefault(terms.number, refusal)
            else:
                ways.append(way)
    if ways:
        return ways, None
    refusals = list(by_option.items())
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
        return _why_no_length(book, terms)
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


def _why_no_length(book: Rulebook, terms: Terms) -> Reason:
    asked, station = book.asked_terms(terms.task, terms.number), terms.option.station
    if asked.longest_s < asked.shortest_s:
        lasts = f"lasts {asked.longest_s} s, and it needs {asked.shortest_s} s"
        return Reason(
            "window_too_short", f"its window at {station} {lasts if asked.longest_s else 'is empty'}"
        )
    if asked.longest_s < terms.shortest_s:
        least = f"no contact at {station} may be under {terms.shortest_s} s"
        return Reason("window_too_short", f"it could last {asked.longest_s} s, and {least}")
    most = f"no contact at {station} may be over {terms.longest_s} s"
    return Reason("no_antenna", f"it needs {terms.shortest_s} s, and {most}")


def why_no_room(occupancy: Occupancy, ways: Sequence[Way]) -> Reason:
    """For a task that has no place in these ways, whatever the limits."""
    aims = [anywhere_in(way) for way in ways]
    try:
        found = place_or_reason(Fitter(occupancy, Effort()), None, request_for(aims, aims))
    except UndecidedError:
        return _UNDECIDED
    assert isinstance(found, Reason)
    return found


def why_lost(occupancy: Occupancy, old: Booking) -> Reason:
    """Why a contact that began before the freeze could not be kept."""
    book = occupancy.book
    finding = (
        f"its contact on {old.antenna} began at {format_time(old.start)}, before the freeze, and cannot go on"
    )
    obstacles = Obstacles(occupancy)
    for terms in book.all_terms(book.tasks[old.task]):
        overlaps = terms.start < old.end and old.start < terms.end and terms.shortest_s <= terms.longest_s
        if overlaps and (way := way_on_devices_of(book, terms, old)):
            start = max(terms.start, min(old.start, terms.end - way.length_s))
            end = max(start + way.length_s, min(old.end, terms.end))
            obstacles.on_antenna(terms, old.antenna, start, end)
            obstacles.on_recorder(terms, old.recorder, start, end)
            obstacles.on_satellite(terms, start, end)
    if obstacles:
        return blocked("interrupted", finding, obstacles)
    return Reason("interrupted", f"{finding}, as the plan no longer allows that time on those devices")
