"""The paper's flow, from the random schedules to the last iteration, with every group in step."""

import numpy as np

from passplan.domain.options import SolveOptions
from passplan.domain.validation.plans import parse_plan
from passplan.examples import small_plan
from passplan.solver.control import Control, Outcome
from passplan.solver.model.encoding import encode
from passplan.solver.model.problem import Problem, ranking
from passplan.solver.model.tables import NONE, Table
from passplan.solver.paper import steps
from passplan.solver.paper.population import best_schedule, new_population
from passplan.solver.proof import Prover
from passplan.solver.search.state.memory import new_search

_METHODS = {  # The step that is repeated, and how often the paper repeats it.
    "paper-hpso": (steps.IMPROVED_PSO, 100),
    "paper-pso": (steps.PLAIN_PSO, 100),
    "paper-ga": (steps.GA, 500),
}
_BATCHES_PER_THREAD = 8
_PROOF_US_PER_TASK = 100
_MOST_PROOF_US = 1_000_000
_PROOF_FRACTION_OF_LIMIT = 0.1
_FAR = 2**60


def run_paper(problem: Problem, options: SolveOptions, control: Control) -> Outcome:
    """For the paper's model, with outages and pins. A time limit replaces the default iterations."""
    step, usual_iterations = _METHODS[options.algorithm]
    iterations = options.iterations or (None if options.time_limit_s else usual_iterations)
    evolution = Evolution(problem, options, control)

    evolution.take(steps.SAMPLE, grace_s=0.05 + 1e-5 * len(problem.tasks))  # Even a stop leaves a schedule.
    for _ in range(options.initial_population - 1):
        if control.stopped():
            break
        evolution.take(steps.SAMPLE)
    evolution.take(steps.ADOPT_TIMETABLE)
    control.record(evolution.best_score(), 0)

    prover, ideal = _prove(problem, evolution.best_schedule(), control)
    while control.iteration != iterations and not control.stopped():
        if iterations is None and ranking(problem, evolution.best_score()) >= ranking(problem, ideal):
            break
        evolution.take(step)
        control.record(evolution.best_score(), (control.iteration + 1) / iterations if iterations else 0)

    return prover.outcome(evolution.best_schedule())


def _prove(problem: Problem, schedule: Table, control: Control) -> tuple[Prover, Table]:
    """A prover, and a score that nothing beats. The schedules that it finds on the way are thrown away."""
    prover = Prover(problem, control)
    affordable_us = _PROOF_FRACTION_OF_LIMIT * 1e6 * max(0, control.remaining_s())
    prover.attempt(schedule, int(min(_PROOF_US_PER_TASK * len(schedule), _MOST_PROOF_US, affordable_us)))
    return prover, prover.bound(schedule)


def warm_paper(control: Control) -> None:
    options = SolveOptions(algorithm="paper-hpso", initial_population=1, population=1)
    Evolution(encode(parse_plan(small_plan())).problem, options, control).take(steps.SAMPLE)


class Evolution:
    """Each step gives each group a seed of its own, so no result depends on which thread took what."""

    def __init__(self, problem: Problem, options: SolveOptions, control: Control) -> None:
        self._by_preference = np.lexsort((-problem.candidates["weight"], problem.candidates["task"]))
        self._problem = problem._replace(candidates=problem.candidates[self._by_preference])
        self._control = control
        self._rng = np.random.default_rng(options.seed)
        self._searches = [new_search(self._problem, control.stop_flag) for _ in range(control.threads)]
        self._tasks = np.arange(len(problem.tasks))
        self._groups = _groups(problem)
        self._batches = _batches(self._groups, control.threads)
        values = tuple(getattr(options, name) for name in steps.SETTINGS.names or ())
        self._settings = np.array([values], steps.SETTINGS)[0]
        self.population = new_population(problem, options.population)

    def take(self, step: int, grace_s: float = 0) -> None:
        def work(thread: int, groups: Table) -> None:
            search = self._searches[thread]
            steps.take_step(search, self.population, groups, self._tasks, step, self._settings)

        self._groups["seed"] = self._rng.integers(2**62, size=len(self._groups))
        self._control.run(work, self._batches, grace_s)

    def best_score(self) -> Table:
        return self.population.best_score.sum(axis=0)

    def best_schedule(self) -> Table:
        placements = best_schedule(self._problem, self.population)
        placed = placements["candidate"] != NONE
        placements["candidate"][placed] = self._by_preference[placements["candidate"][placed]]
        return placements


def _groups(problem: Problem) -> Table:
    groups = np.zeros(len(problem.group_starts) - 1, steps.GROUP)
    groups["number"] = np.arange(len(groups))
    groups["first_member"] = problem.group_starts[:-1]
    groups["first_border"] = groups["end_member"] = problem.group_starts[1:]
    groups["start"], groups["end"] = -_FAR, _FAR
    return groups


def _batches(groups: Table, threads: int) -> list[Table]:
    """Views of runs of groups, with about as many tasks in each."""
    numbers = groups["first_member"] * (_BATCHES_PER_THREAD * threads) // groups["end_member"][-1]
    return np.split(groups, np.flatnonzero(np.diff(numbers)) + 1)
