"""Runs an algorithm on a plan, within its time limit, and gives the result in the plan's terms."""

import time
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from passplan.domain.booking import Booking
from passplan.domain.garbage import collector_paused
from passplan.domain.options import SolveOptions
from passplan.domain.plan.model import Plan
from passplan.domain.schedule.model import Convergence, HistoryPoint, Progress, Proof
from passplan.domain.score.levels import Score
from passplan.solver.algorithms import Algorithm, time_limit_s
from passplan.solver.checks import check_pins, check_score
from passplan.solver.compile.warming import warm_up
from passplan.solver.control import Control, Outcome, available_threads
from passplan.solver.model.baseline import credit_kept
from passplan.solver.model.encoding import Encoding
from passplan.solver.model.levels import LEVEL_COUNT
from passplan.solver.model.problem import empty_schedule
from passplan.solver.model.scores import total_score
from passplan.solver.pins import with_every_pin
from passplan.solver.proof import load_libraries
from passplan.solver.sky import with_ties_to_the_sky

# The search ends early enough to leave time for the report. Both the report and the encoding are Python loops
# over the tasks, so the report's time is estimated in multiples of the encoding's.
_REPORT_TIME = 3.2


class Hooks(NamedTuple):
    """What the caller gives a run, and how it follows and stops the run."""

    threads: int | None = None
    on_progress: Callable[[Progress], None] | None = None
    should_stop: Callable[[], bool] = bool
    should_pause: Callable[[], bool] = bool


class Found(NamedTuple):
    bookings: list[Booking]  # Not yet verified.
    check: Callable[[Score], None]  # Give it the verifier's score. Without that, the bound means nothing.
    bound: Score
    proof: Proof
    convergence: Convergence
    seconds: float


def find(
    plan: Plan, encoded: Callable[[], Encoding], algorithm: Algorithm, options: SolveOptions, hooks: Hooks
) -> Found:
    """`encoded` is called here, so that its time counts."""
    warm_up()
    began = time.perf_counter()
    with collector_paused():
        encoding = encoded()
    encoding_s, problem = time.perf_counter() - began, encoding.problem
    load_libraries(problem)
    began = time.perf_counter() - encoding_s  # Importing is not charged to the job.
    limit_s = time_limit_s(options)

    def on_poll(control: Control) -> None:
        if hooks.on_progress:
            score = encoding.score(control.history[-1][1]) if control.history else None
            fraction = control.fraction if limit_s is None else min(1, (control.now() - began) / limit_s)
            hooks.on_progress(Progress(fraction=fraction, iteration=control.iteration, score=score))

    deadline = None if limit_s is None else began + limit_s - _REPORT_TIME * encoding_s
    threads = hooks.threads or available_threads()
    with Control(threads, deadline, hooks.should_stop, on_poll, hooks.should_pause) as control:
        if encoding.task_ids:
            outcome = algorithm(problem, encoding.start, options, control)
            outcome = with_every_pin(problem, outcome, control, options.seed)
            if encoding.baseline:
                outcome = outcome._replace(placements=credit_kept(problem, outcome.placements))
            if not options.algorithm.startswith("paper-"):  # Those stay as the paper has them.
                outcome = with_ties_to_the_sky(encoding, outcome, control)
        else:
            outcome = Outcome(empty_schedule(0), np.zeros(LEVEL_COUNT, np.int64), np.zeros(0, bool))
            control.record(outcome.bound, 1)

    check_pins(plan, encoding, outcome)
    placements = outcome.placements
    own, bound = encoding.score(total_score(problem, placements)), encoding.score(outcome.bound)
    history = [HistoryPoint(iteration=n, score=encoding.score(score)) for n, score in control.history]
    return Found(
        encoding.bookings(placements),
        partial(check_score, encoding, own, bound),
        bound,
        Proof(
            groups=len(outcome.proved),
            groups_proved=int(outcome.proved.sum()),
            tasks=len(plan.tasks),
            tasks_proved=len(plan.tasks) - int(problem.group_sizes[~outcome.proved].sum()),
        ),
        Convergence(converged_at=history[-1].iteration, iterations=control.iteration, history=history),
        control.now() - began,
    )
