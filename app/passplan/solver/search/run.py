"""The default algorithm: cycles of search and proof, on the groups that are not yet proved."""

import numpy as np

from passplan.solver.control import Control, Outcome
from passplan.solver.model.problem import LEVELS, Problem, Table
from passplan.solver.model.scores import group_scores
from passplan.solver.proof import Prover
from passplan.solver.search.budget import MOVE_US, Budget, FixedBudget, TimeBudget
from passplan.solver.search.rounds import RoundMaker
from passplan.solver.search.threads import Fleet

# With no time limit, a run ends after so many moves even if it has not converged. Lines join the points.
_DEFAULT_MOVES_BY_TASKS = {0: 100_000, 2_500: 2_200_000, 100_000: 3_000_000, 10_000_000: 300_000_000}
_REPLANNING_SHARE = 0.2  # A baseline has had its search already.

_FIRST_MOVES_PER_TASK = 15
_GROWTH = 3.5  # From one cycle to the next.
_CONVERGED_MOVES_PER_TASK = 100  # A cycle of this much, that gains nothing, shows convergence.

_SMALL_GROUP_TASKS = 40
_FIRST_PROOF_US = 200_000
_FIRST_PROOF_US_PER_TASK = 40
_LEAST_PROOF_SHARE = 0.1
_LEAST_TIMED_PROOF_SHARE = 0.3
_MOST_PROOF_SHARE = 3.0


def run_swarm(
    problem: Problem, start: Table, control: Control, seed: int, fills_time: bool, shares: bool = True
) -> Outcome:
    """Without `shares` there is no swarm, only its local search. That is for benchmarks to compare."""
    moves = float(
        np.interp(len(start), list(_DEFAULT_MOVES_BY_TASKS), list(_DEFAULT_MOVES_BY_TASKS.values()))
    )
    share = _REPLANNING_SHARE if problem.candidates["keeps"].any() else 1
    budget = TimeBudget(control) if fills_time else FixedBudget(moves * share + _first_proof_moves(problem))
    return _Run(problem, Fleet(problem, start, control, seed, shares), control, budget).to_the_end()


def _first_proof_moves(problem: Problem) -> float:
    """Only small groups are likely to be proved before they have been searched."""
    sizes = problem.group_sizes
    share = sizes[sizes <= _SMALL_GROUP_TASKS].sum() / len(problem.tasks)
    return float(share * (_FIRST_PROOF_US + _FIRST_PROOF_US_PER_TASK * len(problem.tasks)) / MOVE_US)


class _Run:
    def __init__(self, problem: Problem, fleet: Fleet, control: Control, budget: Budget) -> None:
        self._problem, self._fleet, self._control, self._budget = problem, fleet, control, budget
        self._prover = Prover(problem, control)
        self._rounds = RoundMaker(problem, fleet.rng, fleet.shares)
        self._stages = fleet.stages[0]
        self._settled = np.zeros(len(problem.group_starts) - 1, np.int64)

    def to_the_end(self) -> Outcome:
        # Even the shortest time limit waits for a first schedule, which is quick beside reading the plan.
        grace_s = 0.05 + 2e-6 * (len(self._problem.candidates) + len(self._problem.choices))
        self._take_stock(self._fleet.fly(self._rounds.greedy(), grace_s))
        if self._goes_on():
            self._take_stock(
                self._fleet.fly(self._rounds.opening(self._open_groups(), len(self._stages) - 1))
            )
        is_proving = self._prove(_first_proof_moves(self._problem))

        moves_per_task, is_gaining = float(_FIRST_MOVES_PER_TASK), True
        while self._goes_on() and not self._budget.is_spent():
            last_gain = self._control.history[-1][0]
            proof_share = self._proof_share(is_gaining, is_proving)
            moves = self._cycle(moves_per_task, proof_share)
            is_gaining = self._control.history[-1][0] > last_gain
            proof_share = max(proof_share, self._proof_share(is_gaining, is_proving))
            is_proving = self._prove(min(proof_share * moves, self._budget.moves_left()))
            has_converged = self._control.history[-1][0] == last_gain and not is_proving
            if self._budget.ends_early and has_converged and moves_per_task > _CONVERGED_MOVES_PER_TASK:
                break
            moves_per_task = min(moves_per_task * _GROWTH, 1e9)
        schedule = self._fleet.schedule
        return Outcome(schedule, self._prover.bound(schedule), self._settled == LEVELS)

    def _cycle(self, moves_per_task: float, proof_share: float) -> float:
        """Two rounds on each level in turn. Returns the moves made."""
        efforts = self._stages["effort"].repeat(2)
        spent, is_last = 0.0, False
        for number, effort in enumerate(efforts):
            if not self._goes_on():
                break
            groups = self._open_groups()
            tasks = self._rounds.effective_tasks(groups)
            moves_left = (self._budget.moves_left() - proof_share * spent) / (1 + proof_share)
            affordable = max(1, moves_left / (tasks * efforts[number:].sum()))
            # A gain on one level unsettles the later ones, so the last cycle is sized to end with the budget.
            is_last |= number == 0 and affordable < 2.5 * moves_per_task
            moves = affordable if is_last else min(affordable, moves_per_task)

            first_open_stages = np.searchsorted(self._stages["depth"][:-1], self._settled[groups], "right")
            goal_stages = np.maximum(first_open_stages, number // 2)
            self._fleet.fly(self._rounds.towards(groups, goal_stages, moves, ventures=number % 2 == 1))
            self._take_stock(moves * tasks * effort)
            spent += moves * tasks * effort
        return spent

    def _proof_share(self, is_gaining: bool, is_proving: bool) -> float:
        """Proof for each move of search. On small groups the prover is also the better solver."""
        sizes = self._problem.group_sizes[self._settled < LEVELS]
        small_share = sizes[sizes <= _SMALL_GROUP_TASKS].sum() / max(1, sizes.sum())
        least = _LEAST_PROOF_SHARE if self._budget.ends_early else _LEAST_TIMED_PROOF_SHARE
        return max(least, _MOST_PROOF_SHARE * max(small_share**2, (is_proving + (not is_gaining)) / 2))

    def _prove(self, moves: float) -> bool:
        """True if it proved a fair part of what was open, so that more effort is likely to pay."""
        if not self._goes_on() or moves <= 0:
            return False
        sizes = self._problem.group_sizes
        was_open = (LEVELS - self._settled) @ sizes
        self._prover.attempt(self._fleet.schedule, int(moves * MOVE_US))
        self._take_stock(moves, on_proof=True)
        return bool((LEVELS - self._settled) @ sizes < 0.9 * was_open)

    def _open_groups(self) -> Table:
        return np.flatnonzero(self._settled < LEVELS)

    def _goes_on(self) -> bool:
        return bool((self._settled < LEVELS).any()) and not self._control.stopped()

    def _take_stock(self, moves: float, on_proof: bool = False) -> None:
        self._budget.spend(moves, on_proof)
        self._settled = self._prover.settled(self._fleet.schedule)
        score = group_scores(self._problem, self._fleet.schedule).sum(axis=1)
        self._control.record(score, self._budget.share_spent())
