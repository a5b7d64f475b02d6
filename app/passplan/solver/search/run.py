"""The main loop of `swarm`: cycles of search and proof, on the groups that are not yet proved."""

import numpy as np

from passplan.solver.control import Control, Outcome
from passplan.solver.model.levels import LEVEL_COUNT
from passplan.solver.model.problem import Problem
from passplan.solver.model.scores import group_scores
from passplan.solver.model.tables import Table
from passplan.solver.proof.prover import Prover
from passplan.solver.search.budget import Budget, first_schedule_grace_s
from passplan.solver.search.meters import MOVE_US
from passplan.solver.search.rounds import RoundMaker
from passplan.solver.search.runner import SwarmRunner


def run_swarm(
    problem: Problem, start: Table, control: Control, seed: int, fills_time: bool, crossover: bool = True
) -> Outcome:
    """Without `crossover` there is no swarm, only its local search. That is for benchmarks to compare."""
    run = _Run(problem, SwarmRunner(problem, start, control, seed, crossover), control, fills_time)
    run.first_schedule()
    run.opening()
    run.prove()
    while run.begin_cycle():
        for stage in range(len(run.stages)):
            run.search(stage, explores=False)
            run.search(stage, explores=True)
        run.prove()
    return run.outcome()


class _Run:
    """Every step but the first does nothing once all groups are proved, or the run is stopped."""

    def __init__(self, problem: Problem, runner: SwarmRunner, control: Control, fills_time: bool) -> None:
        self.stages = runner.stages[0]
        self._problem, self._runner, self._control = problem, runner, control
        self._budget = Budget(problem, self.stages, control, fills_time)
        self._prover = Prover(problem, control)
        self._rounds = RoundMaker(problem, runner.rng, runner.crossover)
        self._sizes = problem.group_sizes
        self._settled = np.zeros(len(self._sizes), np.int64)  # Each group's leading levels that are proved.
        self._open = np.arange(len(self._sizes))

    def first_schedule(self) -> None:
        grace_s = first_schedule_grace_s(self._problem)
        moves = self._runner.run(self._rounds.first_schedule(), grace_s)
        self._prover.solve_simple(self._runner.schedule)
        self._take_stock(moves)

    def opening(self) -> None:
        if self._goes_on():
            self._take_stock(self._runner.run(self._rounds.opening(self._open, len(self.stages) - 1)))

    def begin_cycle(self) -> bool:
        return self._goes_on() and self._budget.begin_cycle(self._sizes[self._open])

    def search(self, stage: int, explores: bool) -> None:
        """One round. A group that is proved on this stage's level works on its first open level instead."""
        if self._goes_on():
            moves_per_task, moves = self._budget.next_round(self._rounds.effective_tasks(self._open))
            first_open = np.searchsorted(self.stages["depth"][:-1], self._settled[self._open], "right")
            targets = np.maximum(first_open, stage)
            self._runner.run(self._rounds.towards(self._open, targets, moves_per_task, explores))
            self._take_stock(moves)

    def prove(self) -> None:
        """One proof attempt, which may also improve the schedule."""
        if self._goes_on() and (moves := self._budget.next_proof(self._sizes[self._open])) > 0:
            open_before = self._open_levels()
            self._prover.attempt(self._runner.schedule, int(moves * MOVE_US))
            self._take_stock(moves, on_proof=True)
            self._budget.note_proof(open_before, self._open_levels())

    def outcome(self) -> Outcome:
        return self._prover.outcome(self._runner.schedule)._replace(successes=self._runner.successes())

    def _goes_on(self) -> bool:
        return len(self._open) > 0 and not self._control.stopped()

    def _open_levels(self) -> int:
        return int((LEVEL_COUNT - self._settled) @ self._sizes)

    def _take_stock(self, moves: float, on_proof: bool = False) -> None:
        self._budget.meter.spend(moves, on_proof)
        scores = group_scores(self._problem, self._runner.schedule)
        self._settled = self._prover.ledger.settled(scores)
        self._open = np.flatnonzero(self._settled < LEVEL_COUNT)
        self._control.record(scores.sum(axis=1), self._budget.meter.fraction_spent())
