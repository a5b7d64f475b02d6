"""Why a task was cut short. The reason is found by trying to lengthen its contacts."""

from passplan.domain.booking import Booking, places
from passplan.domain.explain.choices import why_no_longer_by_choice
from passplan.domain.explain.obstacles import Obstacles
from passplan.domain.explain.reason import Reason
from passplan.domain.explain.reasons import blocked
from passplan.domain.occupancy.holds import Occupancy
from passplan.domain.occupancy.rulebook import Terms
from passplan.domain.replan import Replan
from passplan.domain.rules.verify import Inspection
from passplan.domain.schedule.model import ReasonCode
from passplan.domain.score.scoring import Contacts
from passplan.domain.times import format_span, format_time


def why_trimmed(seen: Inspection, parts: Contacts, replan: Replan | None) -> Reason:
    task, asked_s = parts[0][0].task, parts[0][0].asked_s
    got_s, reasons = sum(part.end - part.start for _, part in parts), []
    for terms, part in parts:
        longest_s = min(terms.longest_s, asked_s - got_s + part.end - part.start)
        reasons.append(_why_no_longer(seen, terms._replace(longest_s=longest_s), part, replan))
    reason = max(reasons, key=lambda each: len(each.blocked_by) + len(each.outages))
    return reason._replace(
        detail=f"{task.id} ({task.satellite}) gets {got_s} s of {asked_s} s: {reason.detail}."
    )


def _why_no_longer(seen: Inspection, terms: Terms, booking: Booking, replan: Replan | None) -> Reason:
    length_s, pin = booking.end - booking.start, terms.task.pin
    earliest, latest = terms.start, terms.end
    if length_s == latest - earliest:
        return Reason("window_too_short", f"that is its whole window at {terms.option.station}")
    if pin:
        earliest = earliest if pin.start is None else pin.start
        latest = latest if pin.end is None else pin.end
        if length_s == latest - earliest:
            return Reason("pinned", "its pin allows no more")
    frozen = replan is not None and booking.place in places(replan.frozen.get(booking.task, ()))
    if replan and replan.freeze_before is not None and not frozen:
        earliest = max(earliest, replan.freeze_before)
        if length_s == latest - earliest:
            return Reason("before_freeze", f"it may not start before the freeze at {format_time(earliest)}")

    full_s = min(terms.longest_s, latest - earliest)
    starts = sorted({max(earliest, booking.end - full_s), min(booking.start, latest - full_s)})
    longer = [booking._replace(start=start, end=start + full_s) for start in starts]
    attempts = [
        why_no_longer_by_choice(seen.accounts, seen.stores, terms, booking, each)
        or _why_not_from(seen.occupancy, terms, booking, each.start, each.end)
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
    return blocked(code, f"it cannot run {longer}", obstacles)
