"""The schedule when an outage or a failure must be accepted, and the solver has given none."""

from passplan.domain.booking import Booking, by_task, numbered
from passplan.domain.errors import InvalidScheduleError
from passplan.domain.plan.model import Plan
from passplan.domain.replan import Replan, all_bookings
from passplan.domain.rules.verify import Inspection, inspect


def kept_bookings(replan: Replan) -> dict[str, list[Booking]]:
    """Those of the baseline that the freeze keeps, and those that come after it. They may break rules."""
    assert replan.freeze_before is not None
    later = (old for old in all_bookings(replan.baseline) if old.start >= replan.freeze_before)
    kept = by_task([*all_bookings(replan.frozen), *later])
    return {name: numbered(parts) for name, parts in kept.items() if name not in replan.lost}


def without_replanning(plan: Plan, replan: Replan) -> tuple[Plan, Inspection]:
    """Each task that now breaks a rule loses its pin, and its contacts that are not frozen."""
    kept, dropped = kept_bookings(replan), set[str]()
    while True:
        seen = inspect(plan, all_bookings(kept), None, all_bookings(replan.baseline), replan)
        if seen.verdict.valid:
            return plan, seen
        broken = {name for violation in seen.verdict.violations for name in violation.tasks} - dropped
        if not broken:
            raise InvalidScheduleError(f"No schedule could be kept. {seen.verdict.violations[0].message}")
        dropped |= broken
        kept |= {name: numbered(replan.frozen.get(name, ())) for name in broken}
        plan = unpinned(plan, broken)


def unpinned(plan: Plan, names: set[str]) -> Plan:
    tasks = [task.model_copy(update={"pin": None}) if task.id in names else task for task in plan.tasks]
    return plan.model_copy(update={"tasks": tasks})
