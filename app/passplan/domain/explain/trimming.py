"""Why a task was cut short. The reason is found by trying to lengthen its contacts."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from passplan.domain.booking import Booking, places
from passplan.domain.explain.aims import Aim, beside
from passplan.domain.explain.blocking import blocked, limited
from passplan.domain.explain.gains import Effect, Gains
from passplan.domain.explain.limits import Limits
from passplan.domain.explain.obstacles import Obstacles
from passplan.domain.explain.reason import Reason
from passplan.domain.occupancy.holds import Occupancy
from passplan.domain.occupancy.placing import Way
from passplan.domain.occupancy.rulebook import Terms
from passplan.domain.occupancy.usage import Span
from passplan.domain.replan import Replan
from passplan.domain.rules.verify import Inspection
from passplan.domain.schedule.model import ReasonCode
from passplan.domain.score.scoring import Contacts
from passplan.domain.times import format_span, format_time

_MOST_PERIODS = 16  # Earlier periods in which a longer contact is tried.
# Of the reasons of several parts, the one that tells most is given: `not_extended`, an obstacle, then these.
_TELLS_LEAST = ("window_too_short", "before_freeze", "not_needed", "frozen", "trade_off", "undecided")


def why_trimmed(seen: Inspection, parts: Contacts, replan: Replan | None) -> Reason:
    task, asked_s = parts[0][0].task, parts[0][0].asked_s
    got_s, reasons = sum(part.end - part.start for _, part in parts), []
    for terms, part in parts:
        longest_s = min(terms.longest_s, asked_s - got_s + part.end - part.start)
        others = [other for other in parts if other[1] is not part]
        reasons.append(_why_no_longer(seen, terms._replace(longest_s=longest_s), part, others, replan))
    reason = max(reasons, key=_how_telling)
    return reason._replace(
        detail=f"{task.id} ({task.satellite}) gets {got_s} s of {asked_s} s: {reason.detail}."
    )


def _how_telling(reason: Reason) -> tuple[bool, int, int]:
    rank = _TELLS_LEAST.index(reason.code) if reason.code in _TELLS_LEAST else len(_TELLS_LEAST)
    return reason.code == "not_extended", rank, len(reason.blocked_by) + len(reason.outages)


def _why_no_longer(
    seen: Inspection, terms: Terms, booking: Booking, others: Contacts, replan: Replan | None
) -> Reason:
    length_s, pin = booking.end - booking.start, terms.task.pin
    earliest, latest = terms.start, terms.end
    if length_s == latest - earliest:
        return Reason("window_too_short", f"that is its whole window at {terms.option.station}")
    for station in seen.occupancy.book.stations_with_lengths(terms.option):
        if length_s == station.max_contact_s:
            return Reason("window_too_short", f"that is the longest contact that {station.id} takes")
    if pin:
        earliest = earliest if pin.start is None else pin.start
        latest = latest if pin.end is None else pin.end
        if length_s == latest - earliest:
            return Reason("pinned", "its pin allows no more")
    frozen = replan is not None and booking.place in places(replan.frozen.get(booking.task, ()))
    if replan and replan.freeze and not frozen:
        earliest = max(earliest, replan.freeze.of(terms.option))
        if length_s == latest - earliest:
            return Reason("before_freeze", f"it may not start before the freeze at {format_time(earliest)}")
    if others:
        way = Way(terms, [booking.antenna], [booking.recorder], earliest, latest, length_s)
        [around] = beside(seen.occupancy, Aim(way, booking.start, booking.end), others)
        earliest, latest = around.way.start, around.way.end
        if length_s == latest - earliest:
            return Reason("window_too_short", "its other parts leave this one no more of its window")

    reason = _why_not_between(seen, Gains(seen, replan), (terms, booking), others, (earliest, latest))
    if reason.code in ("not_extended", "trade_off", "undecided"):
        if replan and booking in replan.agreed:
            return Reason("frozen", "it is kept as it was agreed with its station")
        if frozen:
            return Reason("frozen", "it began before the freeze, and is kept as it was")
    return reason


def _why_not_between(
    seen: Inspection, gains: Gains, contact: tuple[Terms, Booking], others: Contacts, span: Span
) -> Reason:
    (terms, booking), (earliest, latest) = contact, span
    full_s = min(terms.longest_s, latest - earliest)
    first_start = max(earliest, booking.end - full_s)
    last_start = min(booking.start, latest - full_s)

    def effects_from(starts: Iterable[int]) -> dict[Booking, Effect]:
        longer = [booking._replace(start=start, end=min(latest, start + full_s)) for start in sorted(starts)]
        return {each: gains.effect([*others, contact], [*others, (terms, each)]) for each in longer}

    effects = effects_from({first_start, last_start})
    if "better" not in effects.values():
        # An earlier start may move the contact into another period, where it counts for more or for less.
        boundaries = set(
            islice(_period_boundaries(seen, terms, first_start, booking.start), _MOST_PERIODS + 1)
        )
        if len(boundaries) > _MOST_PERIODS:
            return Reason("undecided", "no cause could be proved")
        effects |= effects_from(boundaries | {time - 1 for time in boundaries})
    if useful := [longer for longer, effect in effects.items() if effect == "better"]:
        limits = Limits(seen.accounts, others, [contact])
        attempts = [_why_not(seen.occupancy, limits, terms, booking, longer) for longer in useful]
        return min(attempts, key=_how_far_from_fitting)
    if "trade_off" in effects.values():
        return Reason("trade_off", "a longer contact would start in another period, and so add to a miss")
    if gains.objective == "data":
        return Reason("not_needed", "no more data would come down in a longer contact")
    return Reason("not_needed", "no goal needs more, and it would cost more")


def _period_boundaries(seen: Inspection, terms: Terms, after: int, until: int) -> Iterator[int]:
    """Each once."""
    met = set()
    for account in seen.accounts.of(terms):
        periods = account.periods
        inner = periods.starts[bisect_right(periods.starts, after) : bisect_right(periods.starts, until)]
        for time in chain(inner, (periods.start, periods.end)):
            if after < time <= until and time not in met:
                met.add(time)
                yield time


def _how_far_from_fitting(reason: Reason) -> tuple[bool, int]:
    blamed = len(reason.blocked_by) + len(reason.outages)
    return reason.code == "limit" and not blamed, blamed


def _why_not(occupancy: Occupancy, limits: Limits, terms: Terms, booking: Booking, longer: Booking) -> Reason:
    start, end = longer.start, longer.end
    place = f"on {booking.antenna} from {format_span(start, end)}"
    obstacles = Obstacles(occupancy)
    met: dict[ReasonCode, bool] = {
        "antennas_busy": obstacles.on_antenna(terms, booking.antenna, start, end),
        "recorders_busy": obstacles.on_recorder(terms, booking.recorder, start, end, booking),
        "satellite_busy": obstacles.on_satellite(terms, start, end),
    }
    if refusals := list(limits.refusals([(terms, longer)])):
        if refusals_alone := list(limits.alone().refusals([(terms, longer)])):
            reason = limited(refusals_alone)
        else:
            reason = limited(refusals, obstacles)
        return reason._replace(detail=f"it cannot run {place}, as {reason.detail}")
    if not obstacles:
        return Reason("not_extended", f"the search ended without extending it, although it could run {place}")
    code: ReasonCode = (
        "outage" if obstacles.outages else next(code for code, blocked in met.items() if blocked)
    )
    return blocked(code, f"it cannot run {place}", obstacles)
