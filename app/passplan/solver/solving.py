"""One solve, from the parsed plan to the verified schedule."""

import time
from collections.abc import Callable, Sequence

import numpy as np

from passplan.domain.booking import Booking
from passplan.domain.explain.report import Report, report
from passplan.domain.garbage import collector_paused
from passplan.domain.options import SolveOptions
from passplan.domain.plan.model import Plan
from passplan.domain.replan import prepare_replan
from passplan.domain.schedule.model import Convergence, HistoryPoint, Progress, Proof, Schedule, SolverRun
from passplan.domain.validation.jobs import check_job
from passplan.solver.algorithms import choose_algorithm, time_limit_s
from passplan.solver.checks import check_pins, check_score
from passplan.solver.compile.warming import warm_up
from passplan.solver.control import Control, Outcome, available_threads
from passplan.solver.model.baseline import credit_kept
from passplan.solver.model.encoding import Encoding, encode
from passplan.solver.model.levels import LEVEL_COUNT
from passplan.solver.model.problem import empty_schedule
from passplan.solver.model.scores import total_score
from passplan.solver.pins import with_every_pin
from passplan.solver.proof import load_libraries

# The search ends early enough to leave time for the report. Both the report and the encoding are Python loops
# over the tasks, so the report's time is estimated in multiples of the encoding's.
_REPORT_TIME = 3.2


def solve(
    plan: Plan,
    options: SolveOptions,
    *,
    baseline: Sequence[Booking] | None = None,
    threads: int | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] = bool,
    should_pause: Callable[[], bool] = bool,
) -> Schedule:
    """The callbacks are polled on this thread. After a stop, the result is the best schedule so far.

    A pause counts neither against the time limit nor in the time reported.
    """
    algorithm = choose_algorithm(options)
    warm_up()
    began = time.perf_counter()
    with collector_paused():
        features = check_job(plan, options, baseline)
        replan = None
        if baseline is not None:
            replan = prepare_replan(plan, baseline, options.freeze_before, options.stability)
        encoding = encode(plan, replan, features, options.stability)
    encoding_s = time.perf_counter() - began
    load_libraries(encoding.problem)
    began = time.perf_counter() - encoding_s  # Importing is not charged to the job.
    limit_s = time_limit_s(options)

    def on_poll(control: Control) -> None:
        if on_progress:
            score = encoding.score(control.history[-1][1]) if control.history else None
            fraction = control.fraction if limit_s is None else min(1, (control.now() - began) / limit_s)
            on_progress(Progress(fraction=fraction, iteration=control.iteration, score=score))

    deadline = None if limit_s is None else began + limit_s - _REPORT_TIME * encoding_s
    with Control(threads or available_threads(), deadline, should_stop, on_poll, should_pause) as control:
        if encoding.task_ids:
            outcome = algorithm(encoding.problem, encoding.start, options, control)
            outcome = with_every_pin(encoding.problem, outcome, control, options.seed)
        else:
            outcome = Outcome(empty_schedule(0), np.zeros(LEVEL_COUNT, np.int64), np.zeros(0, bool))
            control.record(outcome.bound, 1)

    check_pins(plan, encoding, outcome)
    placements = credit_kept(encoding.problem, outcome.placements) if replan else outcome.placements
    findings = report(plan, encoding.bookings(placements), replan)
    own, bound = encoding.score(total_score(encoding.problem, placements)), encoding.score(outcome.bound)
    check_score(encoding, own, bound, findings.score)
    run = SolverRun(algorithm=options.algorithm, seed=options.seed, seconds=control.now() - began)
    return _schedule(plan, encoding, outcome, findings, control, run)


def _schedule(
    plan: Plan, encoding: Encoding, outcome: Outcome, findings: Report, control: Control, run: SolverRun
) -> Schedule:
    bound = encoding.score(outcome.bound)
    unproved_tasks = int(encoding.problem.group_sizes[~outcome.proved].sum())
    history = [HistoryPoint(iteration=n, score=encoding.score(score)) for n, score in control.history]
    return Schedule(
        **findings._asdict(),
        bound=bound,
        optimal=bool(outcome.proved.all()) and bound == findings.score,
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
