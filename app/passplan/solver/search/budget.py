"""Decides how many moves each round and each proof attempt gets, and when a run is over."""

import numpy as np

from passplan.solver.control import Control
from passplan.solver.model.problem import Problem
from passplan.solver.model.tables import Table
from passplan.solver.search.meters import MOVE_US, MoveMeter, TimeMeter

# With no time limit, a run ends after so many moves even if it has not converged. Lines join the points.
_MOVES_PER_TASK_BY_GROUP_SIZE = {10: 25, 40: 60, 150: 730}
_LEAST_MOVES_BY_TASKS = {0: 100_000, 2_500: 2_200_000}
_SMALL_PLAN_MOVES = 500_000  # Small groups that resist proof are dense. They need many fresh starts.
_REPLANNING_FRACTION = 0.2  # A baseline has had its search already.

_FIRST_MOVES_PER_TASK = 15.0
_GROWTH = 3.5  # From one cycle to the next.
_CONVERGED_MOVES_PER_TASK = 100  # A run has converged when a cycle this long gains nothing.

_LATER_FOCUS = 0.15  # Of their usual effort, for the levels after one that is gaining.

_SMALL_GROUP_TASKS = 40
_FIRST_PROOF_US = 200_000
_FIRST_PROOF_US_PER_TASK = 40
# The proof ratio is the effort of a cycle's proof attempt, divided by that of its search.
_LEAST_PROOF_RATIO = 0.1
_LEAST_TIMED_PROOF_RATIO = 0.3
_STALLED_PROOF_RATIO = 0.4
_MOST_PROOF_RATIO = 3.0
_PROOF_HEADWAY = 0.9  # An attempt made headway if it left less than this fraction of the open levels open.


class Budget:
    """`open_sizes` arguments are the sizes of the groups that are not yet proved."""

    def __init__(self, problem: Problem, stages: Table, control: Control, fills_time: bool) -> None:
        self._control, self._fills_time = control, fills_time
        self._first_proof_moves = _first_proof_moves(problem)
        fraction = _REPLANNING_FRACTION if problem.candidates["keeps"].any() else 1
        least_moves = fraction * _SMALL_PLAN_MOVES * _small_fraction(problem.group_sizes)
        moves = max(least_moves, fraction * _search_moves(problem)) + self._first_proof_moves
        self.meter = TimeMeter(control) if fills_time else MoveMeter(moves)
        self._patience = (least_moves + self._first_proof_moves) / moves  # It does not converge before that.
        self._stages, self._level_order = stages, problem.level_order
        self._score_before: Table | None = None  # When the cycle under way began.
        self._focus = np.ones(2 * len(stages))  # For each round of a cycle.
        self._is_gaining, self._is_proving = True, False

        # The cycle under way.
        self._moves_per_task = 0.0  # Until the first one begins.
        self._proof_ratio = 0.0
        self._gain_before = 0  # The last iteration before it that improved the score.
        self._round = 0
        self._moves_spent = 0.0
        self._is_last = False

    def begin_cycle(self, open_sizes: Table) -> bool:
        """False if the run is over."""
        if self.meter.is_spent() or self._has_converged():
            return False
        self._moves_per_task = min(self._moves_per_task * _GROWTH, 1e9) or _FIRST_MOVES_PER_TASK
        if self._fills_time:  # Other runs have too few cycles to tell.
            self._refocus()
        self._proof_ratio = self._wanted_proof_ratio(open_sizes)
        self._gain_before = self._control.last_gain
        self._round, self._moves_spent, self._is_last = 0, 0.0, False
        return True

    def next_round(self, tasks: float) -> tuple[float, float]:
        """The moves for each task in the cycle's next round, and for the round as a whole."""
        ratio, efforts = self._proof_ratio, self._stages["effort"].repeat(2) * self._focus
        moves_left = (self.meter.moves_left() - ratio * self._moves_spent) / (1 + ratio)
        affordable = max(1, moves_left / (tasks * efforts[self._round :].sum()))
        # A gain on one level unsettles the later ones, so the last cycle is sized to end with the budget.
        self._is_last |= self._round == 0 and affordable < 2.5 * self._moves_per_task
        per_task = affordable if self._is_last else min(affordable, self._moves_per_task)
        moves, focus = per_task * tasks * efforts[self._round], self._focus[self._round]
        self._round += 1
        self._moves_spent += moves
        return per_task * focus, moves

    def next_proof(self, open_sizes: Table) -> float:
        """The effort, in moves, of the attempt after the opening or after a cycle's rounds."""
        self._is_gaining = not self._moves_per_task or self._control.last_gain > self._gain_before
        ratio = max(self._proof_ratio, self._wanted_proof_ratio(open_sizes))
        self._is_proving = False
        if not self._moves_per_task:
            return self._first_proof_moves
        return min(ratio * self._moves_spent, self.meter.moves_left())

    def note_proof(self, open_before: int, open_after: int) -> None:
        """Each is a count of the levels that are not proved, over all tasks."""
        self._is_proving = open_after < _PROOF_HEADWAY * open_before

    def _refocus(self) -> None:
        """While a level is gaining, most work on the later ones would be undone."""
        score, before = self._control.history[-1][1][self._level_order], self._score_before
        gained = np.flatnonzero(score != (score if before is None else before))
        self._score_before, self._focus[:] = score, 1
        if len(gained):
            self._focus[2 * np.searchsorted(self._stages["depth"], gained[0], "right") + 2 :] = _LATER_FOCUS

    def _has_converged(self) -> bool:
        is_idle = self._control.last_gain == self._gain_before and not self._is_proving
        is_late = (
            self._moves_per_task > _CONVERGED_MOVES_PER_TASK and self.meter.fraction_spent() >= self._patience
        )
        return not self._fills_time and is_idle and is_late

    def _wanted_proof_ratio(self, open_sizes: Table) -> float:
        """Proof gets more when groups are small, when it made headway, and when search did not."""
        small = _small_fraction(open_sizes)
        if not self._fills_time and not self._is_proving and self.meter.fraction_spent() < self._patience:
            return _STALLED_PROOF_RATIO
        is_early = self._focus[2:].max(initial=0) < 1  # The first level is still gaining.
        least = _LEAST_TIMED_PROOF_RATIO if self._fills_time and not is_early else _LEAST_PROOF_RATIO
        return max(least, _MOST_PROOF_RATIO * max(small**2, (self._is_proving + (not self._is_gaining)) / 2))


def first_schedule_grace_s(problem: Problem) -> float:
    """Neither a time limit nor a cancel stops the first schedule for so long, which it hardly ever needs."""
    return 5 + 2e-5 * (len(problem.candidates) + len(problem.choices))


def on_lines(points: dict[int, int], at: Table | int) -> Table:
    return np.asarray(np.interp(at, list(points), list(points.values())))


def _search_moves(problem: Problem) -> float:
    """Each group brings its own, so a long plan is searched as well as a short one."""
    sizes = problem.group_sizes
    moves = sizes @ on_lines(_MOVES_PER_TASK_BY_GROUP_SIZE, sizes)
    least = on_lines(_LEAST_MOVES_BY_TASKS, len(problem.tasks))
    return float(max(moves, least))


def _first_proof_moves(problem: Problem) -> float:
    """Only small groups are likely to be proved before they have been searched."""
    small = _small_fraction(problem.group_sizes)
    return float(small * (_FIRST_PROOF_US + _FIRST_PROOF_US_PER_TASK * len(problem.tasks)) / MOVE_US)


def _small_fraction(sizes: Table) -> float:
    return float(sizes[sizes <= _SMALL_GROUP_TASKS].sum() / max(1, sizes.sum()))
