"""The main loop of the joint search: cycles that anneal level by level, each from the start."""

import numpy as np

from passplan.domain.plan.features import DATA_FEATURES, GOAL_FEATURES, PART_FEATURES, PRICE_FEATURES
from passplan.solver.control import Control, Outcome
from passplan.solver.joint.bounds import JointBounds
from passplan.solver.joint.budget import JointBudget
from passplan.solver.joint.particles import Particles
from passplan.solver.joint.stages import searched_levels, stage_for, units_of
from passplan.solver.model.levels import (
    CONTACT_S,
    DATA,
    IMPORTANT,
    KEPT,
    LEVEL_COUNT,
    PINNED,
    RELIEF,
    SAVING,
    SCHEDULED,
    URGENT,
)
from passplan.solver.model.problem import Problem, empty_schedule, ranking
from passplan.solver.model.scores import total_score
from passplan.solver.model.tables import Table
from passplan.solver.search.budget import first_schedule_grace_s
from passplan.solver.search.run import run_swarm

_PARTICLES = 2  # With no time limit. With one, each thread has a particle.
_PLAIN_FRACTION = 0.6  # Of the time limit, for a start that ignores accounts and prices.
_LATER_EFFORT = (
    0.03  # Of a stage, beside that of one before it. Little is left to gain once a level is fixed.
)
_RESTARTED_EFFORT = 0.7


def needs_joint_search(problem: Problem) -> bool:
    return bool(
        len(problem.accounts)
        or problem.features & (PRICE_FEATURES | GOAL_FEATURES | PART_FEATURES | DATA_FEATURES)
    )


def run_joint(
    problem: Problem, start: Table, control: Control, seed: int, fills_time: bool, crossover: bool = True
) -> Outcome:
    """Without `crossover` the particles never meet. That is for benchmarks to compare."""
    run = _Run(problem, control, seed, fills_time, crossover)
    run.first_schedule(start)
    while run.begin_cycle():
        run.cycle()
        run.prove()
    return run.outcome()


class _Run:
    def __init__(
        self, problem: Problem, control: Control, seed: int, fills_time: bool, crossover: bool
    ) -> None:
        self._problem, self._control, self._seed, self._fills_time = problem, control, seed, fills_time
        self._particles = Particles(
            problem, control, seed, control.threads if fills_time else _PARTICLES, crossover
        )
        self._levels = searched_levels(problem)
        self._bounds = JointBounds(problem, control)
        self._budget = JointBudget(problem, control, fills_time)
        self._best, self._score = empty_schedule(len(problem.tasks)), np.zeros(LEVEL_COUNT, np.int64)
        self._start = self._best
        self._done: list[int] = []  # Levels that the start has as good as this search could make them.

    def first_schedule(self, start: Table) -> None:
        self._start, plain_score = start, None
        if plain := _without_accounts(self._problem, self._levels[0]):
            with self._control.spell(_PLAIN_FRACTION) as control:
                start, bound, *_ = run_swarm(plain, start, control, self._seed, self._fills_time)
            plain_score = total_score(plain, start)
            self._bounds.add_relaxed(plain_score, bound)
        self._adopt(start, units_of(self._problem, start))
        for level in self._levels:
            if plain_score is None or level == SAVING or self._score[level] < plain_score[level]:
                break
            self._done.append(level)

    def begin_cycle(self) -> bool:
        is_optimal = (self._score == self._bounds.given(self._score)).all()
        return not is_optimal and not self._control.stopped() and self._budget.begin_cycle()

    def cycle(self) -> None:
        units, restarts = units_of(self._problem, self._best), self._budget.restarts
        if restarts:
            self._adopt(self._start, units)
        for place, level in enumerate(self._levels):
            score = self._particles.best()[1]
            levels = [each for each in self._open_levels(score) if restarts or each not in self._done]
            later = [each for each in levels if each in self._levels[place + 1 :]]
            if level in levels and not self._control.stopped():
                effort = (
                    _RESTARTED_EFFORT
                    if restarts or (level == RELIEF and later[:1] in ([SAVING], [DATA]))
                    else _LATER_EFFORT
                )
                fraction = 1 / (1 + effort * (len(later) if restarts else min(1, len(later))))
                if level == RELIEF and not self._is_nearly_met(units):
                    self._stage(level, units, fraction * 0.9, False)
                    fraction *= 0.3
                if level != RELIEF or self._is_nearly_met(units):
                    self._stage(
                        level,
                        units,
                        fraction,
                        level == RELIEF or score[RELIEF] == self._bounds.given(score)[RELIEF],
                    )

    def prove(self) -> None:
        if not self._control.stopped():
            self._bounds.tighten(self._best, self._score)

    def outcome(self) -> Outcome:
        bound = self._bounds.given(self._score)
        proved = np.full(len(self._problem.group_sizes), (bound == self._score).all())
        return Outcome(self._best, bound, proved, self._particles.successes())

    def _adopt(self, start: Table, units: Table) -> None:
        stage = stage_for(self._problem, self._levels[0], units, is_lenient=False)
        self._particles.adopt(
            stage, start, 0 if self._control.history else first_schedule_grace_s(self._problem)
        )
        self._take_stock()

    def _is_nearly_met(self, units: Table) -> bool:
        """Whether the misses that are left are too small for their squares to steer by, and may all go."""
        score, nothing_met = self._particles.best()[1], self._problem.empty_shortfall
        is_small = 0 < nothing_met - score[RELIEF] < units[RELIEF] and not self._budget.restarts
        return bool(is_small and self._bounds.given(score)[RELIEF] == nothing_met)

    def _stage(self, level: int, units: Table, fraction: float, is_lenient: bool) -> None:
        stage = stage_for(self._problem, level, units, is_lenient)
        self._particles.begin(stage)
        for first, last, moves in self._budget.slices(fraction):
            self._particles.anneal(stage, first, last, moves)
            if level not in self._open_levels(self._take_stock()) or self._control.stopped():
                break
        self._particles.end(stage)
        self._take_stock()

    def _open_levels(self, score: Table) -> list[int]:
        bound = self._bounds.given(score)
        is_open = [level for level in self._levels if score[level] < bound[level]]
        # Pins and priorities have no stage of their own.
        lacks_priority = any(score[level] < bound[level] for level in (PINNED, URGENT, IMPORTANT))
        return [
            level
            for level in self._levels
            if level in is_open or (lacks_priority and level == self._levels[0])
        ]

    def _take_stock(self) -> Table:
        """Returns the best score of this cycle."""
        placements, score = self._particles.best()
        if not self._control.history or ranking(self._problem, score) > ranking(self._problem, self._score):
            self._best, self._score = placements, score
        self._control.record(self._score, self._budget.fraction_spent())
        return score


def _without_accounts(problem: Problem, first_level: int) -> Problem | None:
    """The same tasks with no goal and no price, if the levels that this leaves are the ones that lead."""
    if first_level not in (SCHEDULED, CONTACT_S, KEPT) or problem.empty_shortfall:
        return None
    if problem.features & (PART_FEATURES | DATA_FEATURES):
        return None
    order = problem.level_order.tolist()
    if order.index(SAVING) < order.index(SCHEDULED):
        return None
    candidates, gains = problem.candidates.copy(), problem.gains.copy()
    candidates["first_entry"] = candidates["end_entry"] = 0
    gains["per_contact"][:, SAVING] = gains["per_second"][:, SAVING] = 0
    return problem._replace(
        candidates=candidates,
        gains=gains,
        accounts=problem.accounts[:0],
        flown=problem.flown[:0],
        group_starts=problem.conflict_starts,
        features=problem.features - PRICE_FEATURES - GOAL_FEATURES,
    )
