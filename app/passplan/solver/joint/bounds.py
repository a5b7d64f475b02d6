"""What is proved about a plan that is searched jointly."""

from itertools import takewhile

import numpy as np

from passplan.solver.control import Control
from passplan.solver.model.levels import (
    CONTACT_S,
    DATA,
    IMPORTANT,
    LEVEL_COUNT,
    PINNED,
    PREFERENCE,
    RELIEF,
    SAVING,
    URGENT,
)
from passplan.solver.model.problem import Problem
from passplan.solver.model.scores import top_weights, unrivalled_scores
from passplan.solver.model.tables import NONE, Table
from passplan.solver.proof.alone.attempts import Alone
from passplan.solver.proof.antennas import most_on_antennas
from passplan.solver.proof.ledger import UNLIMITED
from passplan.solver.proof.pricing import saving_trades


class JointBounds:
    """Each holds for every schedule that reaches the earlier levels of the score asked about."""

    def __init__(self, problem: Problem, control: Control) -> None:
        self._problem, self._control = problem, control
        self._order: list[int] = problem.level_order.tolist()
        self._unrivalled = unrivalled_scores(problem).sum(axis=1)
        self._top_weight = int(top_weights(problem).max())
        self._facts: list[tuple[Table, Table]] = []  # A bound, for those that reach these floors.
        self._trades: list[tuple[int, int, int]] = []
        self._alone: Alone | None = None
        self._required_levels: list[int] = []
        self._priced: list[int] | None = None  # The levels before cost, when it was last bounded.

    def given(self, score: Table) -> Table:
        bound = self._unrivalled.copy()
        for floors, ceilings in self._facts:
            for level in self._order:
                bound[level] = min(bound[level], ceilings[level])
                if score[level] < floors[level]:
                    break
        for level, price, total in self._trades:
            bound[SAVING] = min(bound[SAVING], total - price * int(score[level]))
        bound[PREFERENCE] = min(int(bound[PREFERENCE]), self._top_weight * int(bound[CONTACT_S]))
        return bound

    def add_relaxed(self, score: Table, bound: Table) -> None:
        """The outcome of the same tasks with no account and no price."""
        floors, ceilings = score.copy(), bound.copy()
        floors[[RELIEF, SAVING]], ceilings[[RELIEF, SAVING]] = -UNLIMITED, UNLIMITED
        self._facts.append((floors, ceilings))

    def tighten(self, placements: Table, score: Table) -> None:
        """Does only the work that this score makes new."""
        problem = self._problem
        full = list(
            takewhile(lambda level: score[level] == self._unrivalled[level], (PINNED, URGENT, IMPORTANT))
        )
        floors = np.full(LEVEL_COUNT, -UNLIMITED)
        floors[full] = score[full]
        has_needs = problem.empty_shortfall or len(problem.segments)
        if has_needs and (self._alone is None or full != self._required_levels):
            required = np.zeros(len(problem.tasks), bool)
            for field in ("pinned", "urgent", "important")[: len(full)]:
                required |= (problem.tasks[field] > 0) & (problem.tasks["split"] == NONE)
            self._alone, self._required_levels = Alone(problem, self._control, required), full
            self._note(floors, RELIEF, problem.empty_shortfall - self._alone.least_shortfall(placements))
            if len(problem.segments):
                self._note(floors, DATA, most_on_antennas(problem, self._alone.most_data()))
        earlier = score[self._order[: self._order.index(SAVING)]].tolist()
        if score[SAVING] < 0 and earlier != self._priced:
            self._priced, self._trades = earlier, list(saving_trades(problem, score))
            if self._alone and problem.empty_shortfall:
                floors[RELIEF] = score[RELIEF]
                self._note(
                    floors, SAVING, -self._alone.least_cost(problem.empty_shortfall - int(score[RELIEF]))
                )

    def _note(self, floors: Table, level: int, most: int) -> None:
        ceilings = np.full(LEVEL_COUNT, UNLIMITED)
        ceilings[level] = most
        self._facts.append((floors.copy(), ceilings))
