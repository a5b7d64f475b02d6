"""One solve, from the parsed plan to the verified schedule."""

import time
from collections.abc import Callable, Sequence

import numpy as np

from passplan.domain.errors import InvalidInputError, fault
from passplan.domain.explain.report import Report, report
from passplan.domain.options import SolveOptions
from passplan.domain.plan.model import Plan
from passplan.domain.replan import prepare_replan
from passplan.domain.schedule.model import (
    Booking,
    Convergence,
    HistoryPoint,
    Progress,
    Proof,
    Schedule,
    SolverRun,
)
from passplan.domain.validation.jobs import check_job
from passplan.solver.algorithms import choose_algorithm, time_limit_s
from passplan.solver.compile.warming import warm_up
from passplan.solver.control import Control, Outcome, available_threads
from passplan.solver.model.encoding import Encoding, encode
from passplan.solver.model.problem import LEVELS, NONE, PINNED, SCHEDULED, empty_schedule

# The search ends early enough for the report. That is a Python loop over the tasks, as encoding is, so its
# time is foretold in encoding times: for verifying all the tasks, and more for explaining them if left out.
_REPORT_TIME = 2.0
_EXPLAINING_TIME = 8.0
_NAMED_RIVALS = 10


def solve(
    plan: Plan,
    options: SolveOptions,
    *,
    baseline: Sequence[Booking] | None = None,
    threads: int | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Schedule:
    """The callbacks are polled on this thread. After a stop, the result is the best schedule so far."""
    algorithm = choose_algorithm(options)
    warm_up()
    began = time.perf_counter()
    check_job(plan, options, baseline)
    replan = None if baseline is None else prepare_replan(plan, baseline, options.freeze_before)
    encoding = encode(plan, replan)
    encoding_s = time.perf_counter() - began
    limit_s = time_limit_s(options)

    def on_poll(control: Control) -> None:
        best = control.history[-1][1] if control.history else None
        fraction = control.fraction
        if limit_s is not None:
            left_out = 0 if best is None else 1 - best[SCHEDULED] / len(plan.tasks)
            control.deadline = began + limit_s - encoding_s * (_REPORT_TIME + _EXPLAINING_TIME * left_out)
            fraction = min(1, (time.perf_counter() - began) / limit_s)
        if on_progress:
            score = None if best is None else encoding.score(best)
            on_progress(Progress(fraction=fraction, iteration=control.iteration, score=score))

    deadline = None if limit_s is None else began + limit_s
    with Control(threads or available_threads(), deadline, should_stop or bool, on_poll) as control:
        if encoding.task_ids:
            outcome = algorithm(encoding.problem, encoding.start, options, control)
        else:
            outcome = Outcome(empty_schedule(0), np.zeros(LEVELS, np.int64), np.zeros(0, bool))
            control.record(outcome.bound, 1)

    _check_pins(plan, encoding, outcome)
    findings = report(plan, encoding.bookings(outcome.placements), replan)
    run = SolverRun(algorithm=options.algorithm, seed=options.seed, seconds=time.perf_counter() - began)
    return _schedule(plan, encoding, outcome, findings, control, run)


def _check_pins(plan: Plan, encoding: Encoding, outcome: Outcome) -> None:
    """Refuse a result that lacks a pinned task, and name the pins that compete with it."""
    if not encoding.pinned_ids:
        return
    placed = np.flatnonzero(outcome.placements["candidate"] != NONE).tolist()
    missing = set(encoding.pinned_ids) - {encoding.task_ids[task] for task in placed}
    is_certain = outcome.bound[PINNED] < len(encoding.pinned_ids)
    verdict = "cannot be kept" if is_certain else "was not kept by any schedule found in the time given"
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


def _schedule(
    plan: Plan, encoding: Encoding, outcome: Outcome, findings: Report, control: Control, run: SolverRun
) -> Schedule:
    optimal = bool(outcome.proved.all())
    unproved_tasks = int(encoding.problem.group_sizes[~outcome.proved].sum())
    history = [HistoryPoint(iteration=n, score=encoding.score(score)) for n, score in control.history]
    return Schedule(
        **findings._asdict(),
        bound=findings.score if optimal else encoding.score(outcome.bound),
        optimal=optimal,
        proof=Proof(
            groups=len(outcome.proved),
            groups_proved=int(outcome.proved.sum()),
            tasks=len(plan.tasks),
            tasks_proved=len(plan.tasks) - unproved_tasks,
        ),
        solver=run,
        convergence=Convergence(
            converged_at=history[-1].iteration, iterations=control.iteration, history=history
        ),
    )
