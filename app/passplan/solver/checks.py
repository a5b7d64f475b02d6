"""What is checked of every algorithm's outcome, beside the verifier's rules."""

import numpy as np

from passplan.domain.errors import InvalidInputError, InvalidScheduleError, fault
from passplan.domain.plan.model import Plan
from passplan.domain.score.levels import LEVELS, Score
from passplan.solver.control import Outcome
from passplan.solver.model.encoding import Encoding
from passplan.solver.model.levels import PINNED
from passplan.solver.model.tables import NONE, plain_rows

_NAMED_RIVALS = 10


def check_score(encoding: Encoding, own: Score, bound: Score, verified: Score) -> None:
    """The solver's bounds are about its own score, so they mean nothing unless that is the verifier's."""
    for name, level in LEVELS.items():
        ours, most, theirs = (getattr(score, name) for score in (own, bound, verified))
        error = encoding.preference_error if name == "preference" else 0
        if ours != theirs and not (error and abs(ours - theirs) <= error + 10**-level.decimals):
            raise InvalidScheduleError(f"The solver counts {ours} for `{name}`, and the verifier {theirs}.")
        if theirs is not None and level.sign * (theirs - most) > 0:
            raise InvalidScheduleError(f"The schedule has {theirs} for `{name}`, past its bound of {most}.")


def check_pins(plan: Plan, encoding: Encoding, outcome: Outcome) -> None:
    """Refuse a result that lacks a pinned task, and name the pins that compete with it."""
    if not encoding.pinned_ids:
        return
    placed = np.flatnonzero((outcome.placements["candidate"] != NONE) & ~encoding.is_held).tolist()
    missing = set(encoding.pinned_ids) - {encoding.task_ids[task] for task in placed}
    problem = encoding.problem
    for split in plain_rows(problem.splits[problem.splits["is_begun"] > 0]):
        parts = slice(split.first_task, split.end_task)
        if (problem.tasks["pinned"][parts] * (outcome.placements["candidate"][parts] == NONE)).any():
            missing.add(encoding.task_ids[split.first_task])
    for held in np.flatnonzero(encoding.is_held & (outcome.placements["candidate"] == NONE)).tolist():
        # A contact that only holds its devices cannot give way, so the pin that took its place must.
        with_pins = {task.id for task in plan.tasks if task.pin}
        missing.update([name for name in _pinned_rivals(encoding, held) if name in with_pins][:1])
    is_certain = outcome.bound[PINNED] < problem.pin_gain * (
        len(encoding.pinned_ids) + encoding.is_held.sum()
    )
    verdict = (
        "cannot be kept"
        if is_certain
        else "was not kept by any schedule that a search of the pins alone found"
    )
    numbers = {name: task for task, name in enumerate(encoding.task_ids)}
    faults = []
    for index, task in enumerate(plan.tasks):
        if task.id in missing:
            rivals = _pinned_rivals(encoding, numbers[task.id]) if task.id in numbers else []
            others = f", together with the pins of {', '.join(rivals)}" if rivals else ""
            faults.append(fault(["tasks", index, "pin"], task.id, f"the pin of {task.id} {verdict}{others}"))
    if faults:
        raise InvalidInputError(faults)


def _pinned_rivals(encoding: Encoding, task: int) -> list[str]:
    """The other pinned tasks of its group, the nearest in time first."""
    problem = encoding.problem
    group = np.searchsorted(problem.group_starts, task, "right") - 1
    first, end = problem.group_starts[group : group + 2]
    pinned = first + np.flatnonzero(problem.tasks["pinned"][first:end])
    nearest = pinned[np.argsort(abs(pinned - task), kind="stable")[1 : _NAMED_RIVALS + 1]]
    return [encoding.task_ids[rival] for rival in nearest.tolist()]
