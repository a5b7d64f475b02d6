"""The default algorithm: which groups are searched, how hard, and when to stop."""

import numpy as np

from app.solver.control import Control, Outcome
from app.solver.fleet import Fleet, Round
from app.solver.problem import LEVELS, Problem, Table
from app.solver.proof import Prover
from app.solver.proof.scores import group_scores
from app.solver.stretches import crowds


def run_swarm(problem: Problem, start: Table, control: Control, seed: int, fills_time: bool) -> Outcome:
    fleet, prover = Fleet(problem, start, control, seed), Prover(problem, control)
    sizes, crowd = np.diff(problem.group_starts), crowds(problem)
    stages = len(fleet.stages)
    fleet.fly(Round(np.arange(len(sizes)), len(start), 0, 1, 0, iterations=0), 0.05 + 1e-5 * len(start))
    control.record(group_scores(problem, fleet.schedule).sum(axis=1), 0)
    moves = 40
    while (fills_time or moves < 300) and not control.stopped():
        groups = np.flatnonzero(prover.settled(fleet.schedule) < LEVELS)
        if not len(groups):
            break
        fleet.fly(Round(groups, np.maximum(200, 20 * crowd[groups]).astype(int), 0, stages, min(moves, 1000)))
        prover.attempt(fleet.schedule, moves * len(start))
        control.record(group_scores(problem, fleet.schedule).sum(axis=1), min(1, moves / 200))
        moves *= 4
    return Outcome(fleet.schedule, prover.bound(fleet.schedule), prover.settled(fleet.schedule) == LEVELS)
