"""Decides how many moves each round and each proof attempt gets, and when a run is over."""

from collections.abc import Mapping

import numpy as np

from passplan.solver.control import Control
from passplan.solver.model.groups import COUPLED, PLAIN
from passplan.solver.model.levels import DATA, LEVEL_COUNT, depth_of
from passplan.solver.model.problem import Problem, runs_whole
from passplan.solver.model.tables import Table
from passplan.solver.search import tuning
from passplan.solver.search.meters import MOVE_US, MoveMeter, TimeMeter


class Budget:
    """Cycles grow until one takes all that is left. So a run ends even if its cycles find nothing to do.

    `open_sizes` arguments are the sizes of the groups that are not yet proved, and `workable` is the
    fraction of their tasks that a proof attempt can work on.
    """

    def __init__(
        self, control: Control, fills_time: bool, level_order: Table, depth: int, is_quick: bool
    ) -> None:
        self._control, self.fills_time, self._level_order = control, fills_time, level_order
        self._is_for_pins = depth == 1
        self._is_quick, self._is_hurried = is_quick, False
        self.meter = TimeMeter(control) if fills_time else MoveMeter()
        self._score_before: Table | None = None  # When the cycle under way began.
        self._is_gaining, self._is_proving = True, False
        self._programme_moves = 0.0
        self.is_near_bound = False  # Then one more cycle, for the later levels, ends the run.

        # The cycle under way.
        self.round = 0
        self.gaining_depth = 0  # Of the first level that the cycle before it improved.
        self._moves_per_task = 0.0  # Until the first one begins.
        self._last_growth = 0.0
        self._proof_ratio = 0.0
        self._gain_before = 0  # The last iteration before it that improved the score.
        self._moves_spent = 0.0
        self._is_last = False
        self._is_tidying = False

    def size_for(self, problem: Problem, kinds: Table) -> None:
        """Call this before anything else, and again when the groups change."""
        sizes = problem.group_sizes
        self._task_count = len(problem.tasks)
        fraction = tuning.REPLANNING_FRACTION if problem.candidates["keeps"].any() else 1.0
        if self._is_for_pins:
            fraction = tuning.PINS_FRACTION
        least_moves = fraction * tuning.SMALL_PLAN_MOVES * _provable_fraction(sizes)
        self._first_proof_moves = _first_proof_moves(sizes, kinds)
        moves = max(least_moves, fraction * _search_moves(problem, kinds)) + self._first_proof_moves
        # Plain groups need no hurry, since they end early by being proved.
        self._is_hurried = self._is_quick and bool((kinds != PLAIN).any())
        if self._is_hurried:
            moves = _on_lines(tuning.QUICK_MOVES_BY_TASKS, (problem.tasks["pinned"] == 0).sum())
            least_moves = self._first_proof_moves = 0
        self.meter.moves = moves
        self._patience = (least_moves + self._first_proof_moves) / moves  # It does not converge before that.
        self._programme_fraction = tuning.PLAIN_PROGRAMME_FRACTION
        if self._is_hurried:
            self._programme_fraction = 0
        elif (kinds != PLAIN).any() or problem.has_value:
            whole_fraction = runs_whole(problem.candidates).mean()
            self._programme_fraction = _on_lines(tuning.PROGRAMME_FRACTION_BY_WHOLE_PASSES, whole_fraction)

    def begin_cycle(self, open_sizes: Table, workable: float, has_long_group: bool) -> bool:
        """False if the run is over."""
        if self.meter.is_spent() or self._is_finished():
            return False
        growth = tuning.LONG_GROWTH if has_long_group else tuning.GROWTH
        self._last_growth = tuning.LAST_GROWTH
        if has_long_group:  # The first cycle is always short, since the linear programmes come after it.
            self._last_growth = tuning.LONG_LAST_GROWTH if self._moves_per_task else 0
        self._moves_per_task = min(self._moves_per_task * growth, 1e9) or tuning.FIRST_MOVES_PER_TASK
        if self.is_near_bound:
            self._moves_per_task = tuning.FIRST_MOVES_PER_TASK
        self._note_gains()
        self._proof_ratio = workable * self._wanted_proof_ratio(open_sizes)
        self._gain_before = self._control.last_gain
        self.round, self._moves_spent, self._is_last = 0, 0.0, self._is_hurried
        self._is_tidying = self.is_near_bound
        return True

    def next_round(self, demands: Table) -> float:
        """The moves for each task in the cycle's next round. `demands` are its own, and the later rounds'."""
        ratio = self._proof_ratio
        moves_left = (self.meter.moves_left() - ratio * self._moves_spent) / (1 + ratio)
        affordable = max(1, moves_left / max(demands.sum(), 1e-9))
        # A gain on one level unsettles the later ones, so the last cycle is sized to end with the budget.
        self._is_last |= self.round == 0 and affordable < self._last_growth * self._moves_per_task
        per_task = affordable if self._is_last else min(affordable, self._moves_per_task)
        self.round += 1
        self._moves_spent += per_task * demands[0]
        return per_task

    def duration_s(self, moves: float) -> float:
        """How long a round should take, if it has to end by the clock; or else 0."""
        return self.meter.seconds_for(moves) if self._is_last else 0

    def next_proof(self, open_sizes: Table, workable: float) -> float:
        """The effort, in moves, of the attempt after the opening or after a cycle's rounds."""
        self._is_gaining = not self._moves_per_task or self._control.last_gain > self._gain_before
        ratio = max(self._proof_ratio, workable * self._wanted_proof_ratio(open_sizes))
        self._is_proving = False
        if not self._moves_per_task:
            return self._first_proof_moves
        if self._is_nearly_proved(open_sizes) and self._is_idle() and not self.fills_time:
            return self.meter.moves_left()
        return min(ratio * self._moves_spent, self.meter.moves_left())

    def note_proof(self, open_before: int, open_after: int) -> None:
        """Each is a count of the levels that are not proved, over all tasks."""
        self._is_proving = open_after < tuning.PROOF_HEADWAY * open_before

    def programme_moves(self) -> float:
        """The effort, in moves, that linear programmes may still have."""
        left = self.meter.proof_moves_left()
        return max(0, self._programme_fraction * (left + self._programme_moves) - self._programme_moves)

    def note_programmes(self, moves: float) -> None:
        self._programme_moves += moves

    def _note_gains(self) -> None:
        score = self._control.history[-1][1][self._level_order]
        if self._score_before is not None:
            gained = np.flatnonzero(score != self._score_before)
            self.gaining_depth = int(gained[0]) + 1 if len(gained) else LEVEL_COUNT + 1
        self._score_before = score

    def _is_finished(self) -> bool:
        if self.fills_time:
            return False
        if self._is_last or self._is_tidying:
            return True
        if self._is_for_pins or self._is_proving:
            return False
        return self._is_idle() and self.meter.fraction_spent() >= self._patience

    def _is_idle(self) -> bool:
        """Whether the last cycle was long, and gained nothing."""
        is_long = self._moves_per_task > tuning.CONVERGED_MOVES_PER_TASK
        return is_long and self._control.last_gain == self._gain_before

    def _is_nearly_proved(self, open_sizes: Table) -> bool:
        are_few = open_sizes.sum() < tuning.NEARLY_PROVED * self._task_count
        return bool(are_few and open_sizes.max() <= tuning.PROVABLE_TASKS)

    def _wanted_proof_ratio(self, open_sizes: Table) -> float:
        """Proof gets more when groups are small, when it made headway, and when search did not."""
        if self._is_nearly_proved(open_sizes):
            return tuning.MOST_PROOF_RATIO
        if not self.fills_time and not self._is_proving and self.meter.fraction_spent() < self._patience:
            return tuning.STALLED_PROOF_RATIO
        objective_is_gaining = self.gaining_depth <= depth_of(self._level_order, DATA) + 1
        least = tuning.LEAST_PROOF_RATIO
        if self.fills_time and not objective_is_gaining:
            least = tuning.LEAST_TIMED_PROOF_RATIO
        promise = max(_provable_fraction(open_sizes) ** 2, (self._is_proving + (not self._is_gaining)) / 2)
        return max(least, tuning.MOST_PROOF_RATIO * promise)


def first_schedule_grace_s(problem: Problem) -> float:
    """Neither a time limit nor a cancel stops the first schedule for so long, which it hardly ever needs."""
    return 5 + 2e-5 * (len(problem.candidates) + len(problem.choices))


def _on_lines(points: Mapping[int, float], at: float) -> float:
    return float(np.interp(at, list(points), list(points.values())))


def _sum_over_tasks(points_by_group_size: Mapping[int, float], sizes: Table) -> float:
    return float(sizes @ np.interp(sizes, list(points_by_group_size), list(points_by_group_size.values())))


def _search_moves(problem: Problem, kinds: Table) -> float:
    """Each group brings its own, so a long plan is searched as well as a short one."""
    sizes, moves = problem.group_sizes[kinds != COUPLED], 0.0
    if len(sizes):
        least = _on_lines(tuning.LEAST_MOVES_BY_TASKS, sizes.sum())
        moves += max(least, _sum_over_tasks(tuning.MOVES_PER_TASK_BY_GROUP_SIZE, sizes))
    if coupled := np.diff(problem.first_candidates, append=len(problem.candidates))[kinds == COUPLED].sum():
        moves += _on_lines(tuning.COUPLED_MOVES_BY_CANDIDATES, coupled)
    return float(moves)


def _first_proof_moves(sizes: Table, kinds: Table) -> float:
    """Only small groups are likely to be proved before they have been searched."""
    plain_us = tuning.FIRST_PROOF_US + tuning.FIRST_PROOF_US_PER_TASK * sizes.sum()
    model_us = _sum_over_tasks(tuning.FIRST_MODEL_US_BY_GROUP_SIZE, sizes[kinds != PLAIN]) / sizes.sum()
    return float((_provable_fraction(sizes) * plain_us + model_us) / MOVE_US)


def _provable_fraction(sizes: Table) -> float:
    return float(sizes[sizes <= tuning.PROVABLE_TASKS].sum() / max(1, sizes.sum()))
