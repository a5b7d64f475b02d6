"""The contenders. Each runs inside `solve`, so all are timed, limited and verified alike."""

from collections.abc import Callable
from typing import NamedTuple

from benchmarks.compare.greedy import run_greedy
from passplan.domain.options import SolveOptions
from passplan.solver.algorithms import Algorithm, choose_algorithm
from passplan.solver.search.run import run_swarm


class Rival(NamedTuple):
    title: str
    load: Callable[[], Algorithm]
    is_timed: bool = False
    is_seeded: bool = True


def _swarm() -> Algorithm:
    return choose_algorithm(SolveOptions())


def _local_search() -> Algorithm:
    return lambda problem, start, options, control: run_swarm(
        problem, start, control, options.seed, options.time_limit_s is not None, particles=1
    )


def _greedy() -> Algorithm:
    return lambda problem, start, options, control: run_greedy(problem, control)


def _cp_sat() -> Algorithm:
    from passplan.solver.cpsat.rounds import improve  # Only this rival pays for its memory.

    return lambda problem, start, options, control: improve(
        problem, run_greedy(problem, control), control, options.seed
    )


RIVALS = {
    "swarm": Rival("`swarm`", _swarm),
    "swarm-timed": Rival("`swarm`", _swarm, is_timed=True),
    "local": Rival("Local search", _local_search),
    "local-timed": Rival("Local search", _local_search, is_timed=True),
    "cp-sat": Rival("CP-SAT", _cp_sat, is_timed=True),
    "greedy": Rival("Greedy", _greedy, is_seeded=False),
}
