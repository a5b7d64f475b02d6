"""Solve some of a group's tasks with CP-SAT, level by level, while the others stay as they are."""

import math
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from passplan.domain.plan.features import NOT_PLAIN_FEATURES
from passplan.solver.cpsat.model import Model
from passplan.solver.model.levels import CONTACT_S, LEVEL_COUNT, PREFERENCE, UNSHARED
from passplan.solver.model.problem import Problem, ranking
from passplan.solver.model.scores import total_score
from passplan.solver.model.tables import Table
from passplan.solver.proof.ledger import UNLIMITED, Ledger
from passplan.solver.stopping import STOP, on_stop

HURRIED_FRACTION = 0.4  # Of the time left, for one level.
PORTFOLIO_WORKERS = 8  # With fewer, CP-SAT leaves out the searches that prove bounds.
# Effort, as the prover counts it.
EFFORT_PER_UNIT = 3_000_000  # Of CP-SAT's deterministic time.
EFFORT_PER_CALL = 3000
EFFORT_PER_CANDIDATE = 300
LEVEL_FRACTION = 0.7  # Of the effort left, for one level.


class Allowance(NamedTuple):
    """What CP-SAT may use."""

    deadline: float
    workers: int
    seed: int
    stop_flag: Table
    effort: float = math.inf

    def remaining_s(self) -> float:
        return 0 if self.stop_flag[STOP] else self.deadline - time.perf_counter()


class Neighbourhood(cp_model.CpSolverSolutionCallback):
    """Writes each better solution to `placements` at once, and tells `on_gain` by how much it is better."""

    def __init__(
        self,
        problem: Problem,
        placements: Table,
        free: Table,
        bystanders: Table,
        on_gain: Callable[[Table], None],
    ) -> None:
        super().__init__()
        self._problem = problem
        self._placements = placements
        self._free = free
        self._bystanders = placements[bystanders]
        self._on_gain = on_gain
        self._model = Model(problem, origin=int(problem.tasks["reach_start"][free].min()))
        self._unmovable = total_score(problem, self._bystanders)
        self._score = self._score_of(placements[free])
        tasks = problem.tasks[free]
        self.effort = EFFORT_PER_CANDIDATE * float((tasks["end_candidate"] - tasks["first_candidate"]).sum())

    def solve(self, allowance: Allowance, bounds_given: Callable[[Table], Table], *, hurry: bool) -> Table:
        """Returns a score that no schedule of the free tasks ranks above.

        `bounds_given` bounds each level, given a score to match on the earlier ones. In a hurry, a level
        that is not proved in its part of the time is kept as it is, and the later ones are still improved.
        """
        ceiling = np.full(LEVEL_COUNT, UNLIMITED)
        if not self._build(allowance):
            return ceiling
        proved = True
        for level in self._problem.level_order.tolist():
            if level == UNSHARED and not self._model.add_shared_pairs():
                break
            bound = bounds_given(self._score)[level]
            if self._score[level] < bound:
                bound = min(bound, self._maximise(level, allowance, hurry))
            if proved:
                ceiling[level] = bound
            proved = proved and self._score[level] == bound
            if allowance.remaining_s() <= 0 or self.effort >= allowance.effort:
                break
            self._model.cp.add(self._model.level(level) >= int(self._score[level]))
        return ceiling

    def on_solution_callback(self) -> None:
        found = self._model.placements(self)
        score = self._score_of(found)
        if ranking(self._problem, score) > ranking(self._problem, self._score):
            self._placements[self._free] = found
            self._on_gain(score - self._score)
            self._score = score

    def _score_of(self, placements: Table) -> Table:
        together = np.concatenate([placements, self._bystanders])
        return total_score(self._problem, together) - self._unmovable

    def _build(self, allowance: Allowance) -> bool:
        for task in self._free.tolist():
            if allowance.remaining_s() <= 0:
                return False
            self._model.add_task(task)
        for placement in self._bystanders:
            if allowance.remaining_s() <= 0:
                return False
            self._model.add_bystander(placement)
        self._model.add_capacities()
        self._model.add_splits()
        return self._model.add_accounts(self._bystanders)

    def _maximise(self, level: int, allowance: Allowance, hurry: bool) -> int:
        """Returns a bound on the level."""
        self._model.hint(self._placements[self._free])
        self._model.cp.maximize(self._model.level(level))
        solver = _new_solver(allowance, hurry, is_plain=self._problem.features.isdisjoint(NOT_PLAIN_FEATURES))
        effort_left = max(0, allowance.effort - self.effort)
        solver.parameters.max_deterministic_time = LEVEL_FRACTION * effort_left / EFFORT_PER_UNIT
        with on_stop(allowance.stop_flag, solver.stop_search):
            status = solver.solve(self._model.cp, self)
        self.effort += EFFORT_PER_CALL + EFFORT_PER_UNIT * solver.deterministic_time
        if status == cp_model.OPTIMAL:
            return max(int(self._score[level]), solver.value(self._model.level(level)))
        if status == cp_model.FEASIBLE:
            return math.floor(solver.best_objective_bound + 1e-6 + 1e-12 * abs(solver.best_objective_bound))
        return UNLIMITED


def solve_group(
    problem: Problem,
    placements: Table,
    group: int,
    settled: int,
    ledger: Ledger,
    allowance: Allowance,
    on_gain: Callable[[Table], None] = lambda gain: None,
) -> tuple[Table, float]:
    """A score that no schedule of the group ranks above, and the effort spent. `settled` counts levels."""

    def bounds_given(score: Table) -> Table:
        known = problem.level_order[:settled]
        bounds = ledger.unrivalled[:, group].copy()
        bounds[known] = score[known]
        bounds[PREFERENCE] = min(bounds[PREFERENCE], ledger.top_weights[group] * score[CONTACT_S])
        return bounds

    tasks = np.arange(*problem.group_starts[group : group + 2])
    neighbourhood = Neighbourhood(problem, placements, tasks, tasks[:0], on_gain)
    return neighbourhood.solve(allowance, bounds_given, hurry=False), neighbourhood.effort


def _new_solver(allowance: Allowance, hurry: bool, is_plain: bool) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    settings = solver.parameters
    settings.max_time_in_seconds = max(0, allowance.remaining_s() * (HURRIED_FRACTION if hurry else 1))
    settings.num_workers = allowance.workers
    settings.random_seed = allowance.seed % 2**31
    settings.absolute_gap_limit = 0
    settings.catch_sigint_signal = False
    settings.cp_model_presolve = not hurry
    # OR-Tools 9.15 can claim a false optimum here when a row adds up to more than 2^31, as values do.
    settings.presolve_inclusion_work_limit = 0
    # In OR-Tools 9.15 these local searches crash the process on a recorder whose holds are all fixed.
    settings.use_feasibility_jump = False
    settings.ignore_subsolvers.extend(["ls", "ls_lin"])
    # On small models the LP pays for itself, and preparation does not.
    if allowance.workers < PORTFOLIO_WORKERS:
        settings.linearization_level = 2
        settings.symmetry_level = 0
        settings.max_presolve_iterations = 1
        settings.cp_model_probing_level = 0
        # With no probing, the presolve of OR-Tools 9.15 lost the optimum of models with goals or storage.
        if not is_plain:
            settings.cp_model_presolve = False
    return solver
