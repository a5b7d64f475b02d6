"""Divides a run into cycles, a cycle among its stages, and a stage into slices."""

import math
from collections.abc import Iterator

from passplan.solver.control import Control
from passplan.solver.model.problem import Problem
from passplan.solver.search.budget import on_lines
from passplan.solver.search.meters import MOVE_US

# With no time limit, each particle makes so many moves. Lines join the points.
# Small plans are rarely proved here, and the dense ones need many fresh starts.
_MOVES_BY_CANDIDATES = {
    0: 15_000,
    15: 28_000,
    50: 400_000,
    2_500: 600_000,
    10_000: 2_000_000,
    10_000_000: 100_000_000,
}
_REPLANNING_FRACTION = 0.2  # A baseline has had its search already.
_PILOT_MOVES_PER_TASK = 30  # The first cycle is short. It gives a good schedule early, and the units.
_LEAST_CYCLE_MOVES = 1500
_MOVES_PER_PAIR = 30  # Of a task and a candidate. A longer cycle gains less than a fresh start would.
_GROWTH = 10
_LAST_GROWTH = 150  # A cycle takes all that is left, if that is at most so many times the one before.
_SLICE_MOVES = 10_000
_MOST_SLICES = 100


class JointBudget:
    """It spends moves, or with a time limit seconds. Only then does it look at the clock."""

    def __init__(self, problem: Problem, control: Control, fills_time: bool) -> None:
        self._control, self._fills_time = control, fills_time
        self._all_moves = float(on_lines(_MOVES_BY_CANDIDATES, len(problem.candidates)))
        if problem.candidates["keeps"].any():
            self._all_moves = max(_MOVES_BY_CANDIDATES[0], self._all_moves * _REPLANNING_FRACTION)
        self._pilot = max(_LEAST_CYCLE_MOVES, _PILOT_MOVES_PER_TASK * len(problem.tasks))
        self._longest = max(self._pilot, _MOVES_PER_PAIR * len(problem.tasks) * len(problem.candidates))
        self._began = control.now()
        self._moves_made, self._searched_s = 0, 0.0
        self._cycle_moves, self._cycle_end, self._is_last = 0.0, 0.0, False
        self.restarts = False  # Whether the cycle under way starts afresh.

    def begin_cycle(self) -> bool:
        """False if the run is over."""
        left = self._left() * self._moves_per_unit()
        if self._is_last or left <= 0:
            return False
        before, moves = self._cycle_moves, min(self._pilot, left / 4)
        if before:
            moves = left if left < _LAST_GROWTH * before else _GROWTH * before
            moves = moves if moves < 1.5 * self._longest else self._longest
        self.restarts = bool(before) and (moves == self._longest or self.restarts)
        self._cycle_moves, self._is_last = max(1.0, moves), moves == left
        self._cycle_end = self._spent() + moves / self._moves_per_unit()
        return True

    def slices(self, fraction: float) -> Iterator[tuple[float, float, int]]:
        """For a stage with this fraction of what its cycle has left: the start, end and moves of each."""
        began = self._spent()
        size = fraction * (self._left() if self._is_last else self._cycle_end - began)
        while size > 0 and (first := (self._spent() - began) / size) < 0.99:
            stage_moves = size * self._moves_per_unit()
            step = min(1 - first, max(_SLICE_MOVES / stage_moves, 1 / _MOST_SLICES))
            moves, slice_began = math.ceil(step * stage_moves), self._control.now()
            self._moves_made += moves
            yield first, first + step, moves
            self._searched_s += self._control.now() - slice_began
            if first + step >= 1:
                return

    def fraction_spent(self) -> float:
        return min(1, self._spent() / max(1e-9, self._spent() + self._left()))

    def _spent(self) -> float:
        return self._control.now() - self._began if self._fills_time else self._moves_made

    def _left(self) -> float:
        return self._control.remaining_s() if self._fills_time else self._all_moves - self._moves_made

    def _moves_per_unit(self) -> float:
        return (
            (self._moves_made + 1000) / (self._searched_s + 1000 * MOVE_US / 1e6) if self._fills_time else 1
        )
