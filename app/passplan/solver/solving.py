"""One solve, from the parsed plan to the verified schedule."""

import time
from collections.abc import Callable, Sequence
from functools import partial

from passplan.domain.booking import Booking
from passplan.domain.explain.report import report
from passplan.domain.options import SolveOptions
from passplan.domain.plan.model import Plan
from passplan.domain.replan import Neighbourhood, Replan, prepare_replan
from passplan.domain.schedule.model import Progress, Schedule, SolverRun
from passplan.domain.validation.jobs import check_job
from passplan.solver.algorithms import choose_algorithm, quick_swarm
from passplan.solver.finding import Found, Hooks, find
from passplan.solver.model.encoding import Encoding, encode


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
    replan: Replan | None = None

    def encoded() -> Encoding:
        nonlocal replan
        features = check_job(plan, options, baseline)
        if baseline is not None:
            replan = prepare_replan(plan, baseline, options.freeze_before, options.stability)
        return encode(plan, replan, features)

    hooks = Hooks(threads, on_progress, should_stop, should_pause)
    found = find(plan, encoded, choose_algorithm(options), options, hooks)
    found_at = time.perf_counter()
    findings = report(plan, found.bookings, replan)
    found.check(findings.score)
    seconds = found.seconds + time.perf_counter() - found_at
    return Schedule(
        **findings._asdict(),
        bound=found.bound,
        optimal=found.proof.groups_proved == found.proof.groups and found.bound == findings.score,
        proof=found.proof,
        solver=SolverRun(algorithm=options.algorithm, seed=options.seed, seconds=seconds),
        convergence=found.convergence,
    )


def solve_again(
    plan: Plan, replan: Replan, neighbourhood: Neighbourhood | None, options: SolveOptions, hooks: Hooks
) -> Found:
    """For a network, which verifies the contacts itself, and explains them only when they are read."""
    algorithm = quick_swarm if neighbourhood else choose_algorithm(options)
    return find(plan, partial(encode, plan, replan, None, neighbourhood), algorithm, options, hooks)
