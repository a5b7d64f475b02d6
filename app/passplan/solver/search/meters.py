"""How many moves a run has left: a fixed number, or as many as fit before a deadline."""

from passplan.solver.control import Control

MOVE_US = 2.5  # About what a move costs one core. It converts moves to the prover's effort.
_FIRST_GUESS_S = 0.01
_MEMORY = 0.8  # The weight of earlier rounds in the measured speed.


class MoveMeter:
    """Never looks at the clock, so the schedule depends on the seed alone."""

    def __init__(self) -> None:
        self.moves = 0.0  # Of the whole run.
        self._spent = 0.0

    def spend(self, moves: float, on_proof: bool) -> None:
        self._spent += moves

    def moves_left(self) -> float:
        return self.moves - self._spent

    def proof_moves_left(self) -> float:
        return self.moves_left()

    def seconds_for(self, moves: float) -> float:
        return 0

    def is_spent(self) -> bool:
        return self.fraction_spent() > 0.98

    def fraction_spent(self) -> float:
        return min(1, self._spent / self.moves)


class TimeMeter:
    """Turns the time left into moves, at the speed of the last few rounds."""

    def __init__(self, control: Control) -> None:
        self.moves = 0.0  # That the run would have with no time limit. They do not bind it.
        self._control = control
        self._began = self._last = control.now()
        self._seconds = _FIRST_GUESS_S
        self._moves = self._seconds * 1e6 / MOVE_US

    def spend(self, moves: float, on_proof: bool) -> None:
        now = self._control.now()
        if not on_proof:  # The prover often returns early, so its time says nothing about the speed.
            self._moves = _MEMORY * self._moves + moves
            self._seconds = _MEMORY * self._seconds + now - self._last
        self._last = now

    def moves_left(self) -> float:
        return max(0, self._control.remaining_s()) * self._moves / self._seconds

    def proof_moves_left(self) -> float:
        """For work that one core does alone."""
        return max(0, self._control.remaining_s()) * 1e6 / MOVE_US

    def seconds_for(self, moves: float) -> float:
        return moves * self._seconds / self._moves

    def is_spent(self) -> bool:
        return self._control.remaining_s() <= 0

    def fraction_spent(self) -> float:
        spent_s = self._control.now() - self._began
        return spent_s / (spent_s + max(0, self._control.remaining_s()))
