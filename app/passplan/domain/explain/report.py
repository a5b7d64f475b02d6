"""From a solver's bookings to the parts of a schedule that follow from them."""

from collections.abc import Sequence
from operator import attrgetter
from typing import NamedTuple

from passplan.domain.booking import Booking
from passplan.domain.errors import InvalidScheduleError
from passplan.domain.explain.goals import goal_results
from passplan.domain.explain.load import load
from passplan.domain.explain.reason import Allowance, Reason
from passplan.domain.explain.reasons import why_trimmed, why_unscheduled
from passplan.domain.garbage import collector_paused
from passplan.domain.occupancy.rulebook import Terms
from passplan.domain.plan.model import Plan
from passplan.domain.replan import Replan
from passplan.domain.rules.verify import inspect
from passplan.domain.schedule.model import Contact, GoalResult, Load, PaperFigures, Unscheduled
from passplan.domain.score.levels import Score

_SHOWN_VIOLATIONS = 5


class Report(NamedTuple):
    contacts: list[Contact]  # By start, then task.
    unscheduled: list[Unscheduled]  # By task.
    goals: list[GoalResult]
    score: Score
    paper: PaperFigures
    load: Load


@collector_paused()
def report(plan: Plan, bookings: Sequence[Booking], replan: Replan | None) -> Report:
    """Verify, then explain. The result does not depend on the order of the bookings or of the plan's rows."""
    bookings = sorted(bookings, key=attrgetter("start", "task"))
    baseline = list(replan.baseline.values()) if replan else None
    verdict, booked, occupancy, accounts = inspect(plan, bookings, None, baseline, replan)
    if not verdict.valid:
        broken = " ".join(violation.message for violation in verdict.violations[:_SHOWN_VIOLATIONS])
        raise InvalidScheduleError(f"The schedule failed verification. {broken}")

    book, score = occupancy.book, verdict.score
    left_out = {name: book.all_terms(book.tasks[name]) for name in sorted(book.tasks.keys() - booked.keys())}
    allowance = Allowance()
    reasons = {
        name: allowance.fit(why_unscheduled(occupancy, accounts, book.tasks[name], replan))
        for name in left_out
    }
    unscheduled = [
        Unscheduled(task=name, reason=code, detail=detail, blocked_by=tasks, outages=outages)
        for name, (code, detail, tasks, outages) in reasons.items()
    ]
    for name, (terms, booking) in booked.items():
        if booking.end - booking.start < terms.asked_s:
            reasons[name] = allowance.fit(why_trimmed(occupancy, accounts, terms, booking, replan))
    loads = load(occupancy, booked, left_out)
    asked_s = sum(satellite.asked_s for satellite in loads.satellites)
    paper = PaperFigures(
        execution_rate=score.scheduled / len(plan.tasks) if plan.tasks else 1,
        time_share=score.contact_s / asked_s if asked_s else 1,
        f3=score.preference,
    )
    contacts = [_contact(terms, booking, reasons.get(name)) for name, (terms, booking) in booked.items()]
    return Report(
        contacts, unscheduled, goal_results(accounts, booked, reasons, allowance), score, paper, loads
    )


def _contact(terms: Terms, booking: Booking, reason: Reason | None) -> Contact:
    name, _, antenna, recorder, start, end = booking
    trimmed_s = terms.asked_s - (end - start)
    code, detail, tasks, outages = reason or (None, None, (), ())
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
