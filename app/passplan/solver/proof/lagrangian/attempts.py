"""Choose which relaxations to work on, and keep them between attempts."""

import numpy as np

from passplan.solver.control import Control
from passplan.solver.model.levels import ACCOUNT_LEVELS, RECORDER_LEVELS, SAVING
from passplan.solver.model.problem import Problem
from passplan.solver.model.tables import Table
from passplan.solver.proof.lagrangian.relaxation import Relaxation, first_iteration_effort
from passplan.solver.proof.ledger import Ledger
from passplan.solver.stopping import STOP

FEWEST_ITERATIONS = 50  # A relaxation gains nothing in fewer.

Target = tuple[int | None, int]  # A group, or None for the whole problem; and a level.


class Relaxations:
    """They assume that each level which they bound or price is a sum of gains, and that of those only
    `contact_s` depends on a contact's length. They may ignore any rule that only takes schedules away.
    """

    def __init__(self, problem: Problem, control: Control, ledger: Ledger) -> None:
        self._problem = problem
        self._control = control
        self._ledger = ledger
        self._begun: dict[Target, Relaxation] = {}
        self._converged: set[Target] = set()

    def targets(self, scores: Table, groups: Table) -> list[Target]:
        """The levels of these groups whose bounds could fall, earliest first.

        The last of them depends on what groups trade among themselves. So it is relaxed for the whole
        problem at once, until a group's earlier levels are settled.
        """
        if not len(groups):
            return []
        *earlier, last = (
            level
            for level in self._problem.level_order.tolist()
            if level not in (*RECORDER_LEVELS, *ACCOUNT_LEVELS, SAVING)
        )
        gaps = (self._ledger.group_bounds(scores) > scores)[:, groups]
        unsettled = gaps[earlier].any(axis=0)
        gaps[last] &= ~unsettled
        targets: list[Target] = [
            (g, level) for level in (*earlier, last) for g in groups[gaps[level]].tolist()
        ]
        if unsettled.any() and not len(self._problem.splits):
            targets.append((None, last))
        return [target for target in targets if target not in self._converged]

    def run(self, scores: Table, targets: list[Target], effort: int, largest_effort: int) -> int:
        """About as many iterations for each target that can be afforded. Returns the effort spent."""
        costs = np.array([first_iteration_effort(self._problem, self._tasks(group)) for group, _ in targets])
        costs = costs[np.cumsum(costs) * FEWEST_ITERATIONS <= effort]
        if not len(costs):
            return 0
        efforts = np.minimum(effort // costs.sum() * costs, largest_effort).tolist()
        spent = []

        def tighten(thread: int, item: tuple[int, Target]) -> None:
            allowed, (group, level) = item
            if self._control.stop_flag[STOP]:
                return
            if (group, level) not in self._begun:
                self._begun[group, level] = Relaxation(self._problem, self._tasks(group), level)
            score = scores.sum(axis=1) if group is None else scores[:, group]
            spent.append(self._begun[group, level].tighten(score, allowed, self._control.stop_flag))

        self._control.run(tighten, sorted(zip(efforts, targets, strict=False), key=lambda item: -item[0]))
        for target, relaxation in list(self._begun.items()):
            if relaxation.bound < np.inf:
                self._ledger.add_trade(*target, relaxation.prices, relaxation.bound)
            if relaxation.converged:
                self._converged.add(target)
                del self._begun[target]
        return sum(spent)

    def _tasks(self, group: int | None) -> range:
        starts = self._problem.group_starts
        return range(starts[-1]) if group is None else range(starts[group], starts[group + 1])
