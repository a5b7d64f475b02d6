"""Share out the work of proving among the groups."""

from app.solver.control import Control
from app.solver.problem import Problem, Table
from app.solver.proof.ledger import Ledger
from app.solver.proof.scores import group_scores


class Prover:
    def __init__(self, problem: Problem, control: Control) -> None:
        self._problem = problem
        self._control = control
        self._ledger = Ledger(problem)

    def settled(self, placements: Table) -> Table:
        """For each group, how many leading levels are proved for these placements. LEVELS is optimal."""
        return self._ledger.settled(group_scores(self._problem, placements))

    def attempt(self, placements: Table, effort: int) -> None:
        """Work on the unproved groups for about `effort` microseconds of one core."""

    def bound(self, placements: Table) -> Table:
        return self._ledger.bound(group_scores(self._problem, placements))
