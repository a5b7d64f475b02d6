"""The algorithms by name. Each takes a problem, placements to start from, the options and a control."""

from collections.abc import Callable

from passplan.domain.options import SolveOptions
from passplan.solver.control import Control, Outcome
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
    return run_swarm(problem, start, control, options.seed, fills_time=options.time_limit_s is not None)


def quick_swarm(problem: Problem, start: Table, options: SolveOptions, control: Control) -> Outcome:
    """For the neighbourhood of a small change, which somebody is waiting for."""
    return run_swarm(problem, start, control, options.seed, fills_time=False, is_quick=True)


def _load_exact() -> Algorithm:
    from passplan.solver.cpsat.rounds import improve  # OR-Tools is slow to import.

    def exact(problem: Problem, start: Table, options: SolveOptions, control: Control) -> Outcome:
        found = run_swarm(problem, start, control, options.seed, fills_time=False)
        return improve(problem, found, control, options.seed)

    return exact
