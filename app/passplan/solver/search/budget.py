"""How much search is left, counted in moves."""

import time

from passplan.solver.control import Control

MOVE_US = 2.5  # About what a move costs one core. It converts moves to the prover's effort.


class FixedBudget:
    """Never looks at the clock, so the schedule depends on the seed alone."""

    ends_early = True

    def __init__(self, moves: float) -> None:
        self._moves = moves
        self._spent = 0.0

    def spend(self, moves: float, on_proof: bool) -> None:
        self._spent += moves

    def moves_left(self) -> float:
        return self._moves - self._spent

    def is_spent(self) -> bool:
        return self.share_spent() > 0.98

    def share_spent(self) -> float:
        return min(1, self._spent / self._moves)


class TimeBudget:
    """The moves that should fit before the deadline, at the pace of late."""

    ends_early = False

    def __init__(self, control: Control) -> None:
        self._control = control
        self._began = self._last = time.perf_counter()
        self._seconds = 0.01
        self._moves = self._seconds * 1e6 / MOVE_US

    def spend(self, moves: float, on_proof: bool) -> None:
        now = time.perf_counter()
        if not on_proof:  # The prover often returns early, so it says nothing of the pace.
            self._moves = 0.8 * self._moves + moves
            self._seconds = 0.8 * self._seconds + now - self._last
        self._last = now

    def moves_left(self) -> float:
        return max(0, self._control.remaining_s()) * self._moves / self._seconds

    def is_spent(self) -> bool:
        return self._control.remaining_s() <= 0

    def share_spent(self) -> float:
        spent_s = time.perf_counter() - self._began
        return spent_s / (spent_s + max(0, self._control.remaining_s()))


Budget = FixedBudget | TimeBudget
