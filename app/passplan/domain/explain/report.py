"""From a solver's bookings to the parts of a schedule that follow from them."""

from collections.abc import Sequence
from operator import attrgetter
from typing import NamedTuple

from passplan.domain.booking import Booking
from passplan.domain.errors import InvalidScheduleError
from passplan.domain.explain.load import load
from passplan.domain.explain.reasons import Reason, why_trimmed, why_unscheduled
from passplan.domain.garbage import collector_paused
from passplan.domain.occupancy.holds import Occupancy
from passplan.domain.occupancy.rulebook import Terms
from passplan.domain.plan.model import Plan
from passplan.domain.replan import Replan
from passplan.domain.rules.verify import inspect
from passplan.domain.schedule.model import Contact, Load, PaperFigures, Unscheduled
from passplan.domain.score.levels import Score

_SHOWN_VIOLATIONS = 5
MOST_EXPLAINING_CHARS = 50_000_000
_OUTAGE_CHARS = 80


class Report(NamedTuple):
    contacts: list[Contact]  # By start, then task.
    unscheduled: list[Unscheduled]  # By task.
    score: Score
    paper: PaperFigures
    load: Load


class Allowance:
    """Reasons name other tasks and outages, so together they could be far larger than the plan."""

    def __init__(self) -> None:
        self._chars_left = MOST_EXPLAINING_CHARS

    def fit(self, reason: Reason) -> Reason:
        if self._chars_left < 0:
            return Reason(reason.code, "No details are given, as this schedule already has too many.")
        self._chars_left -= len(reason.detail) + sum(map(len, reason.blocked_by))
        self._chars_left -= sum(
            _OUTAGE_CHARS + len(each.device + (each.reason or "")) for each in reason.outages
        )
        return reason


@collector_paused()
def report(plan: Plan, bookings: Sequence[Booking], replan: Replan | None) -> Report:
    """Verify, then explain. The result does not depend on the order of the bookings or of the plan's rows."""
    bookings = sorted(bookings, key=attrgetter("start", "task"))
    baseline = list(replan.baseline.values()) if replan else None
    verdict, booked, occupancy = inspect(plan, bookings, None, baseline, replan)
    if not verdict.valid:
        broken = " ".join(violation.message for violation in verdict.violations[:_SHOWN_VIOLATIONS])
        raise InvalidScheduleError(f"The schedule failed verification. {broken}")

    book, score = occupancy.book, verdict.score
    left_out = {name: book.all_terms(book.tasks[name]) for name in sorted(book.tasks.keys() - booked.keys())}
    unscheduled, allowance = [], Allowance()
    for name in left_out:
        code, detail, tasks, outages = allowance.fit(why_unscheduled(occupancy, book.tasks[name], replan))
        unscheduled.append(
            Unscheduled(task=name, reason=code, detail=detail, blocked_by=tasks, outages=outages)
        )
    loads = load(occupancy, booked, left_out)
    asked_s = sum(satellite.asked_s for satellite in loads.satellites)
    paper = PaperFigures(
        execution_rate=score.scheduled / len(plan.tasks) if plan.tasks else 1,
        time_share=score.contact_s / asked_s if asked_s else 1,
        f3=score.preference,
    )
    contacts = [_contact(occupancy, terms, booking, replan, allowance) for terms, booking in booked.values()]
    return Report(contacts, unscheduled, score, paper, loads)


def _contact(
    occupancy: Occupancy, terms: Terms, booking: Booking, replan: Replan | None, allowance: Allowance
) -> Contact:
    name, _, antenna, recorder, start, end = booking
    trimmed_s = terms.asked_s - (end - start)
    code, detail, tasks, outages = (
        allowance.fit(why_trimmed(occupancy, terms, booking, replan)) if trimmed_s else (None, None, (), ())
    )
    return Contact(
        task=name,
        option=terms.number,
        satellite=terms.task.satellite,
        station=terms.option.station,
        antenna=antenna,
        recorder=recorder,
        start=start,
        end=end,
        trimmed_s=trimmed_s,
        peak_elevation_deg=terms.option.peak_elevation_deg,
        reason=code,
        detail=detail,
        blocked_by=tasks,
        outages=outages,
    )
