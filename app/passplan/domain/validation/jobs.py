"""Refuse a job that cannot succeed, as far as that is known without solving it."""

from collections import Counter
from collections.abc import Sequence

from passplan.domain.booking import Booking
from passplan.domain.errors import Fault, InvalidInputError, fault
from passplan.domain.options import SolveOptions
from passplan.domain.plan.features import features_of
from passplan.domain.plan.model import Plan
from passplan.domain.replan import prepare_replan
from passplan.domain.validation.algorithms import feature_faults
from passplan.domain.validation.plans import pin_faults


def check_job(plan: Plan, options: SolveOptions, baseline: Sequence[Booking] | None) -> frozenset[str]:
    """Returns the job's features, all of which its algorithm handles."""
    faults: list[Fault] = []
    if options.algorithm.startswith("paper-") and options.population > options.initial_population:
        message = (
            f"must not be above initial_population ({options.initial_population}), which it is chosen from"
        )
        faults.append(fault(["population"], options.population, message))
    features = features_of(
        plan, has_baseline=baseline is not None, has_freeze=options.freeze_before is not None
    )
    faults += feature_faults(options.algorithm, features)
    if baseline is not None:
        split = {task.id for task in plan.tasks if task.max_parts}
        counts = Counter((old.task, old.part if old.task in split else max(0, old.part)) for old in baseline)
        message = "the baseline has more than one contact for this task, or for one part of it"
        faults += [fault(["baseline"], task, message) for (task, _), count in counts.items() if count > 1]
    if options.freeze_before is not None:
        if baseline is None:
            value = options.model_dump()["freeze_before"]
            faults.append(fault(["freeze_before"], value, "needs a baseline, whose contacts it keeps"))
        elif any(task.pin for task in plan.tasks):
            faults += pin_faults(plan, prepare_replan(plan, baseline, options.freeze_before))
    if faults:
        raise InvalidInputError(faults)
    return frozenset(features)
