"""What the tests of the prover and of CP-SAT share."""

from passplan.solver.control import Control
from passplan.solver.cpsat.rounds import improve
from passplan.solver.model.levels import LEVEL_COUNT
from passplan.solver.model.problem import UNPLACED, empty_schedule
from passplan.solver.model.scores import total_score
from passplan.solver.proof import Prover


def attempted(problem, efforts, threads=1):
    """A prover that has made these attempts, and the placements that it found from nothing."""
    placements = empty_schedule(len(problem.tasks))
    with Control(threads) as control:
        prover = Prover(problem, control)
        for effort in efforts:
            prover.attempt(placements, effort)
            prover.solve_programmes(placements, effort)
    return prover, placements


def solve_alone(problem, control, seed):
    """By CP-SAT, with no schedule to start from and no help from the swarm or the prover."""
    nothing = Prover(problem, control).outcome(empty_schedule(len(problem.tasks)))
    return improve(problem, nothing, control, seed)


def proved_optimum(problem):
    prover, placements = attempted(problem, [10**7])
    assert (prover.settled(placements) == LEVEL_COUNT).all()
    assert (prover.bound(placements) == total_score(problem, placements)).all()
    return placements


def thinned(placements, rng):
    """A poorer schedule that is still valid, pins aside."""
    poorer = placements.copy()
    poorer[[rng.random() < 0.3 for _ in poorer]] = UNPLACED
    return poorer
