"""The algorithms by name. Each takes a problem, placements to start from, the options and a control."""

from collections.abc import Callable

from passplan.domain.options import SolveOptions
from passplan.extras import require_exact
from passplan.solver.control import Control, Outcome
from passplan.solver.joint.run import needs_joint_search, run_joint
from passplan.solver.model.problem import Problem
from passplan.solver.model.tables import Table
from passplan.solver.paper import run_paper
from passplan.solver.search.run import run_swarm

Algorithm = Callable[[Problem, Table, SolveOptions, Control], Outcome]

_EXACT_LIMIT_S = 60.0


def choose_algorithm(options: SolveOptions) -> Algorithm:
    if options.algorithm == "exact":
        return _load_exact()
    if options.algorithm == "swarm":
        return _swarm
    return lambda problem, start, options, control: run_paper(problem, options, control)


def time_limit_s(options: SolveOptions) -> float | None:
    return options.time_limit_s or (_EXACT_LIMIT_S if options.algorithm == "exact" else None)


def _swarm(problem: Problem, start: Table, options: SolveOptions, control: Control) -> Outcome:
    return search(problem, start, control, options.seed, fills_time=options.time_limit_s is not None)


def search(
    problem: Problem, start: Table, control: Control, seed: int, fills_time: bool, crossover: bool = True
) -> Outcome:
    run = run_joint if needs_joint_search(problem) else run_swarm
    return run(problem, start, control, seed, fills_time, crossover)


def _load_exact() -> Algorithm:
    require_exact()
    from passplan.solver.cpsat import improve

    def exact(problem: Problem, start: Table, options: SolveOptions, control: Control) -> Outcome:
        found = search(problem, start, control, options.seed, fills_time=False)
        return improve(problem, found, control, options.seed)

    return exact
