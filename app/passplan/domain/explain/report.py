"""From a solver's bookings to the parts of a schedule that follow from them."""

from collections.abc import Sequence
from operator import attrgetter
from typing import NamedTuple

from passplan.domain.booking import Booking
from passplan.domain.errors import InvalidScheduleError
from passplan.domain.explain.effort import Effort
from passplan.domain.explain.goals import goal_results
from passplan.domain.explain.load import load
from passplan.domain.explain.reason import MOST_THOROUGH, Allowance
from passplan.domain.explain.reasons import why_unscheduled
from passplan.domain.explain.storage import storage_result, volumes
from passplan.domain.explain.trimming import why_trimmed
from passplan.domain.garbage import collector_paused
from passplan.domain.occupancy.holds import Occupancy
from passplan.domain.plan.model import Plan
from passplan.domain.replan import Replan, all_bookings
from passplan.domain.rules.verify import Inspection, inspect
from passplan.domain.schedule.model import Contact, GoalResult, Load, PaperFigures, StorageResult, Unscheduled
from passplan.domain.schedule.rows import rows_of, unchecked
from passplan.domain.score.levels import Score
from passplan.domain.score.scoring import contacts_in

_SHOWN_VIOLATIONS = 5


class Report(NamedTuple):
    contacts: list[Contact]  # By start, then task.
    unscheduled: list[Unscheduled]  # By task.
    goals: list[GoalResult]
    storage: list[StorageResult]
    score: Score
    paper: PaperFigures
    load: Load


@collector_paused()
def report(plan: Plan, bookings: Sequence[Booking], replan: Replan | None) -> Report:
    """Verify, then explain. The result does not depend on the order of the bookings or of the plan's rows."""
    bookings = sorted(bookings, key=attrgetter("start", "task"))
    baseline = all_bookings(replan.baseline) if replan else None
    seen = inspect(plan, bookings, None, baseline, replan)
    verdict, booked, occupancy, _, stores = seen
    if not verdict.valid:
        broken = " ".join(violation.message for violation in verdict.violations[:_SHOWN_VIOLATIONS])
        raise InvalidScheduleError(f"The schedule failed verification. {broken}")

    book, score = occupancy.book, verdict.score
    left_out = {name: book.all_terms(book.tasks[name]) for name in sorted(book.tasks.keys() - booked.keys())}
    allowance = Allowance()
    effort = Effort()
    reasons = {
        name: allowance.fit(why_unscheduled(seen, options, replan, n < MOST_THOROUGH, effort))
        for n, (name, options) in enumerate(left_out.items())
    }
    unscheduled = [unchecked(Unscheduled, {"task": name, **why.fields()}) for name, why in reasons.items()]
    flows = stores.flows
    sent = volumes(flow for own in flows.values() for flow in own)
    contacts = []
    for name, parts in booked.items():
        task = parts[0][0].task
        rows = rows_of(task, [booking for _, booking in parts], book.antenna_station)
        if rows[0].trimmed_s > 0:
            reasons[name] = allowance.fit(why_trimmed(seen, parts, replan))
            for row in rows:
                vars(row).update(reasons[name].fields())
        for row in rows if task.satellite in flows else ():
            if task.alternatives[row.option].downlink and row.array[:1] in ([], [row.antenna]):
                row.volume_gbit = sent[name, row.start] / 1e6
        contacts += rows
    if len(contacts) > len(booked):
        contacts.sort(key=attrgetter("start", "task"))
    loads = load(_of_the_plan(seen) if replan and replan.trailing else occupancy, booked, left_out)
    asked_s = sum(satellite.asked_s for satellite in loads.satellites)
    paper = PaperFigures(
        execution_rate=score.scheduled / len(plan.tasks) if plan.tasks else 1,
        time_share=score.contact_s / asked_s if asked_s else 1,
        f3=score.preference,
    )
    storage = [
        storage_result(name, satellite.storage, flows[name], loads.start or 0)
        for name, satellite in sorted(book.satellites.items())
        if satellite.storage
    ]
    return Report(
        contacts,
        unscheduled,
        goal_results(seen, replan, reasons, allowance),
        storage,
        score,
        paper,
        loads,
    )


def _of_the_plan(seen: Inspection) -> Occupancy:
    """Without the holds of contacts that have left the plan."""
    occupancy = Occupancy(seen.occupancy.book, seen.occupancy.outages)
    for terms, booking in contacts_in(seen.booked):
        occupancy.add(terms, booking)
    return occupancy
