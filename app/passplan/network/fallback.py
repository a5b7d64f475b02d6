"""The schedule when an outage or a failure must be accepted, and the solver has given none."""

from collections.abc import Set

from passplan.domain.booking import Booking, by_task, numbered
from passplan.domain.errors import InvalidScheduleError
from passplan.domain.plan.model import Plan
from passplan.domain.replan import Replan, all_bookings
from passplan.domain.rules.verify import Inspection, inspect


def kept_bookings(replan: Replan) -> dict[str, list[Booking]]:
    """Those of the baseline that the freeze keeps, and those that come after it. They may break rules."""
    assert replan.freeze
    later = (old for old in all_bookings(replan.baseline) if not replan.freeze.covers(old))
    kept = by_task([*all_bookings(replan.frozen), *later])
    return {
        name: numbered(parts) if parts[1:] or parts[0].part else parts
        for name, parts in kept.items()
        if name not in replan.lost
    }


def without_replanning(plan: Plan, replan: Replan) -> tuple[Plan, Inspection]:
    """For each rule that is now broken, one task loses its pin and its contacts that are not frozen."""
    kept, dropped = kept_bookings(replan), set[str]()
    # The numbers of a task's options shift when one has failed, so the verifier must find them again.
    kept = {name: [part._replace(option=None) for part in parts] for name, parts in kept.items()}
    while True:
        seen = inspect(plan, all_bookings(kept), None, all_bookings(replan.baseline), replan)
        if seen.verdict.valid:
            contacts = (contact for parts in seen.booked.values() for contact in parts)
            bookings = [booking._replace(option=terms.number) for terms, booking in contacts]
            return plan, inspect(plan, bookings, None, all_bookings(replan.baseline), replan)
        broken = set[str]()
        for violation in seen.verdict.violations:
            culprits = [name for name in violation.tasks if name not in dropped]
            if culprits and broken.isdisjoint(culprits):
                broken.add(culprits[-1])
        if not broken:
            raise InvalidScheduleError(f"No schedule could be kept. {seen.verdict.violations[0].message}")
        dropped |= broken
        kept |= {name: numbered(replan.frozen.get(name, ())) for name in broken}
        plan = unpinned(plan, broken)


def unpinned(plan: Plan, names: Set[str]) -> Plan:
    tasks = [task.model_copy(update={"pin": None}) if task.id in names else task for task in plan.tasks]
    return plan.model_copy(update={"tasks": tasks})
