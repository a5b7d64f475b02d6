"""Chooses the levels to bound, and divides the effort among their programmes."""

import numpy as np

from passplan.solver.control import Control
from passplan.solver.model.accounts import postings_of
from passplan.solver.model.ceilings import every_window
from passplan.solver.model.levels import (
    CONTACT_S,
    DATA,
    FIRM,
    KEPT,
    PRIORITY_LEVELS,
    RELIEF,
    REQUESTED,
    SAVING,
    SCHEDULED,
    VALUE,
)
from passplan.solver.model.problem import Problem
from passplan.solver.model.subsets import only_tasks
from passplan.solver.model.tables import Table
from passplan.solver.proof.ledger import Cap, Guide, Ledger
from passplan.solver.proof.linear.contacts import Contacts
from passplan.solver.proof.linear.gaps import add_gaps
from passplan.solver.proof.linear.holds import add_holds
from passplan.solver.proof.linear.periods import add_periods
from passplan.solver.proof.linear.programme import MOST_TERMS, Matrix, Programme, TooLargeError
from passplan.solver.proof.linear.solving import Solution, solve_matrix
from passplan.solver.proof.linear.stores import add_stores

_EFFORT_PER_ELEMENT = 0.004  # Of one iteration, for each term, row and column.
_BUILDING_ITERATIONS = 300  # Building a programme and handing it over take about as long as so many.
_FEWEST_ITERATIONS, _MOST_ITERATIONS = 150, 6000
_LEAST_TERMS_PER_CANDIDATE = 5
_RETRY_GROWTH = 3  # A programme starts afresh, so it is only worth repeating with many more iterations.
_MINOR_LEVELS = (*PRIORITY_LEVELS, FIRM, KEPT, REQUESTED)
_MINOR_SHARE = 0.25  # Of the effort, beside that of any other level.
_TOLERANCE, _FINE_TOLERANCE = 1e-4, 1e-8  # The second is for a bound that is within the first of the score.


class Programmes:
    def __init__(self, problem: Problem, control: Control, ledger: Ledger) -> None:
        self._problem, self._control, self._ledger = problem, control, ledger
        self._efforts: dict[tuple[int, ...], float] = {}  # That a level, with these floors, has had.
        self._guiding_gap = 0.0
        self.guide: Guide | None = None

    def run(self, scores: Table, groups: Table, effort: int, guiding_gap: float) -> int:
        """Bounds these groups together. Returns the effort spent.

        A solution becomes the guide if its bound is within `guiding_gap` of the score, as a fraction.
        """
        self._guiding_gap = guiding_gap
        is_wanted = np.isin(np.arange(scores.shape[1]), groups).repeat(self._problem.group_sizes)
        part, origins = only_tasks(self._problem, is_wanted)
        score, spent = scores[:, groups].sum(axis=1), []
        levels = self._levels(self._ledger.group_bounds(scores)[:, groups].sum(axis=1) > score)
        shares = [_MINOR_SHARE if level in _MINOR_LEVELS else 1 for level in levels]
        order = self._problem.level_order.tolist()
        for level, share in zip(levels, shares, strict=True):
            floors = {earlier: int(score[earlier]) for earlier in order[: order.index(level)]}
            key, allowed = (level, *floors.values()), effort * share / sum(shares)
            if allowed >= _RETRY_GROWTH * self._efforts.get(key, 0) and not self._control.stopped():
                self._efforts[key] = allowed
                spent.append(self._bound(part, origins, Cap(groups, level, floors, 0), score, allowed))
        return sum(spent)

    def _levels(self, is_open: Table) -> list[int]:
        """The open levels, down to the first that counts tasks, seconds, money, data or value.

        Behind an open shortfall, only the objective's money, data or value is worth bounding.
        """
        levels = []
        for level in self._problem.level_order.tolist():
            if level in (SCHEDULED, CONTACT_S) and is_open[RELIEF]:
                break
            if is_open[level] and level in (*_MINOR_LEVELS, RELIEF):
                levels.append(level)
            elif is_open[level] and level in (SCHEDULED, CONTACT_S, SAVING, DATA, VALUE):
                return [*levels, level]
        return levels

    def _bound(self, part: Problem, origins: Table, cap: Cap, score: Table, effort: float) -> int:
        least_terms = _LEAST_TERMS_PER_CANDIDATE * len(part.candidates)
        if least_terms > MOST_TERMS or effort < _EFFORT_PER_ELEMENT * least_terms * _BUILDING_ITERATIONS:
            return 0
        try:
            matrix, at_stake = build_matrix(part, cap.level, cap.floors)
        except TooLargeError:
            return int(_EFFORT_PER_ELEMENT * MOST_TERMS * _BUILDING_ITERATIONS)
        iteration_effort = _EFFORT_PER_ELEMENT * (len(matrix.values) + len(matrix.limits) + len(matrix.gains))
        iterations = min(_MOST_ITERATIONS, int(effort / iteration_effort) - _BUILDING_ITERATIONS)
        figure = at_stake - score[RELIEF] if cap.level == RELIEF else abs(score[cap.level])
        solution = self._solve(matrix, iterations, _TOLERANCE)
        if solution is None:
            return int(iteration_effort * _BUILDING_ITERATIONS)
        self._ledger.add_cap(cap._replace(most=solution.bound))
        gap, spent = solution.bound - score[cap.level], solution.iterations + _BUILDING_ITERATIONS
        if 0 < gap <= _TOLERANCE * figure and (
            finer := self._solve(matrix, iterations - spent, _FINE_TOLERANCE)
        ):
            self._ledger.add_cap(cap._replace(most=finer.bound))
            spent += finer.iterations + _BUILDING_ITERATIONS
        if gap / max(1, figure) <= self._guiding_gap and cap.level not in _MINOR_LEVELS:
            self.guide = Guide(cap.level, np.ones(len(self._problem.candidates)))
            self.guide.fractions[origins] = solution.columns[: len(origins)]
        return int(iteration_effort * spent)

    def _solve(self, matrix: Matrix, iterations: int, tolerance: float) -> Solution | None:
        """On another thread, so that this one can watch the clock."""
        if iterations < _FEWEST_ITERATIONS:
            return None
        found, stop_flag = [], self._control.stop_flag
        self._control.run(
            lambda *_: found.append(solve_matrix(matrix, iterations, tolerance, stop_flag)), [None]
        )
        return found[0]


def build_matrix(problem: Problem, level: int, floors: dict[int, int]) -> tuple[Matrix, int]:
    """Its first columns are the candidates. Also returns the shortfall of the accounts that they post to."""
    programme = Programme()
    contacts = Contacts(programme, problem)
    add_holds(programme, contacts, problem)
    postings = postings_of(problem, every_window(problem))
    at_stake = int(problem.accounts["shortfall"][np.unique(postings["account"])].sum())
    counts_wants = level == RELIEF or floors.get(RELIEF, 0) > 0
    may_miss = floors.get(RELIEF) != at_stake
    add_periods(programme, contacts, problem, postings, counts_wants, may_miss)
    if counts_wants:
        add_gaps(programme, contacts, problem, postings, may_miss)
    if level == DATA or floors.get(DATA):
        add_stores(programme, contacts, problem, postings)
    if not (counts_wants and may_miss):
        floors = {earlier: floor for earlier, floor in floors.items() if earlier != RELIEF}
    return programme.matrix(level, floors), at_stake
