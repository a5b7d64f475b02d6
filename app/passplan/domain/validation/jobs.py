"""Refuse a job that cannot succeed, as far as that is known without solving it."""

from collections import Counter
from collections.abc import Iterator, Sequence

from passplan.domain.errors import Fault, InvalidInputError, fault
from passplan.domain.options import SolveOptions
from passplan.domain.plan.model import Plan
from passplan.domain.replan import prepare_replan
from passplan.domain.schedule.model import Booking
from passplan.domain.validation.plans import pin_faults

_TASK_FEATURES = ("options", "duration_s", "min_duration_s", "setup_s", "teardown_s", "pin")


def check_job(plan: Plan, options: SolveOptions, baseline: Sequence[Booking] | None) -> None:
    faults: list[Fault] = []
    if options.algorithm.startswith("paper-"):
        faults += _paper_faults(plan, options, baseline)
    if baseline is not None:
        counts = Counter(booking.task for booking in baseline)
        message = "the baseline has more than one contact for this task"
        faults += [fault(["baseline"], task, message) for task, count in counts.items() if count > 1]
    if options.freeze_before is not None:
        if baseline is None:
            value = options.model_dump()["freeze_before"]
            faults.append(fault(["freeze_before"], value, "needs a baseline, whose contacts it keeps"))
        elif any(task.pin for task in plan.tasks):
            faults += pin_faults(plan, prepare_replan(plan, baseline, options.freeze_before))
    if faults:
        raise InvalidInputError(faults)


def _paper_faults(plan: Plan, options: SolveOptions, baseline: Sequence[Booking] | None) -> Iterator[Fault]:
    if options.population > options.initial_population:
        message = (
            f"must not be above initial_population ({options.initial_population}), which it is chosen from"
        )
        yield fault(["population"], options.population, message)
    first_uses: dict[str, Sequence[str | int]] = {}
    for feature, location in _features_outside_the_paper(plan):
        first_uses.setdefault(feature, location)
    if baseline is not None:
        first_uses["a baseline"] = ["baseline_job"]
    for feature, location in first_uses.items():
        message = (
            f"{options.algorithm} cannot schedule with {feature}, which the paper's model lacks; use swarm"
        )
        yield fault(location, None, message)


def _features_outside_the_paper(plan: Plan) -> Iterator[tuple[str, Sequence[str | int]]]:
    if plan.rules.objective != "tasks":
        yield "the objective `time`", ["rules", "objective"]
    for index, station in enumerate(plan.stations):
        for kind in ("antennas", "recorders"):
            for number, device in enumerate(getattr(station, kind)):
                if device.outages:
                    yield "`outages`", ["stations", index, kind, number, "outages"]
    for index, satellite in enumerate(plan.satellites):
        if satellite.exclusive:
            yield "`exclusive` satellites", ["satellites", index, "exclusive"]
    for index, task in enumerate(plan.tasks):
        for field in _TASK_FEATURES:
            if getattr(task, field):
                yield f"`{field}`", ["tasks", index, field]
