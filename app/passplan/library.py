"""The functions that `passplan` offers to scripts and notebooks."""

import warnings
from collections.abc import Mapping
from datetime import datetime
from os import PathLike
from pathlib import Path
from typing import Any

from passplan import formats
from passplan.domain.errors import Fault, InvalidInputError, fault
from passplan.domain.options import Algorithm, SolveOptions
from passplan.domain.plan.model import Plan
from passplan.domain.rules.verify import Verdict, verify_document
from passplan.domain.schedule.lineage import baseline_of, with_lineage
from passplan.domain.schedule.model import Schedule
from passplan.domain.schedule.submitted import bookings_of
from passplan.domain.score.levels import Stability
from passplan.domain.shapes import parse_as
from passplan.domain.validation.plans import dump_plan, parse_plan
from passplan.formats.wording import for_command_line

Document = Mapping[str, Any]  # As in a JSON file.


def read_plan(path: str | PathLike[str]) -> Plan:
    """Read a plan from JSON, YAML or a workbook. What had to be assumed is given as a `UserWarning`."""
    assumed: list[Fault] = []
    try:
        plan = formats.read_plan(Path(path).read_bytes(), str(path), warn=assumed.append)
    except InvalidInputError as error:
        raise InvalidInputError(map(for_command_line, error.faults)) from None
    for each in assumed:
        warnings.warn(f"{each.path}: {each.message}", stacklevel=2)
    return plan


def solve(
    plan: Plan | Document,
    *,
    algorithm: Algorithm = "swarm",
    seed: int = 1,
    time_limit_s: float | None = None,
    baseline: Schedule | Document | None = None,
    freeze_before: datetime | str | None = None,
    stability: Stability = "low",
    threads: int | None = None,
) -> Schedule:
    """Schedule a plan. The result has passed the verifier.

    The first call on a machine compiles the solver, which is not counted in `time_limit_s`.
    """
    if threads is not None and threads < 1:
        raise InvalidInputError([fault(["threads"], threads, "must be 1 or more")])
    given = {
        "algorithm": algorithm,
        "seed": seed,
        "time_limit_s": time_limit_s,
        "freeze_before": freeze_before,
        "stability": stability,
    }
    options, checked = parse_as(SolveOptions, given), _checked(plan)
    earlier = None if baseline is None else baseline_of(_document(baseline))

    from passplan import solver  # Loading it is slow, so mistakes are reported first.

    schedule = solver.solve(checked, options, baseline=earlier.bookings if earlier else None, threads=threads)
    return with_lineage(schedule, checked, earlier, options.freeze_before)


def verify(
    plan: Plan | Document, schedule: Schedule | Document, *, baseline: Schedule | Document | None = None
) -> Verdict:
    """List every rule that a schedule breaks, and give its score. With a baseline, that has `changed`."""
    bookings = None if baseline is None else bookings_of(_document(baseline))
    return verify_document(_checked(plan), _document(schedule), bookings)


def _checked(plan: Plan | Document) -> Plan:
    """A `Plan` is checked again, since its constructor does not see how its parts refer to each other."""
    return parse_plan(dump_plan(plan) if isinstance(plan, Plan) else _document(plan))


def _document(given: Schedule | Document) -> object:
    if isinstance(given, Schedule):
        return given.model_dump(mode="json", include={"contacts", "unscheduled", "lineage"})
    return dict(given) if isinstance(given, Mapping) else given
