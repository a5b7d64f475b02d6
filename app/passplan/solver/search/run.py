"""The main loop of `swarm`: cycles of search and proof, on the groups that are not yet proved."""

import numpy as np

from passplan.solver.control import Control, Outcome
from passplan.solver.model.levels import LEVEL_COUNT, VALUE, depth_of
from passplan.solver.model.problem import Problem, runs_whole
from passplan.solver.model.scores import group_scores
from passplan.solver.model.tables import Table
from passplan.solver.proof.prover import Prover
from passplan.solver.search import tuning
from passplan.solver.search.budget import Budget, first_schedule_grace_s
from passplan.solver.search.meters import MOVE_US
from passplan.solver.search.relaxing import Relaxer
from passplan.solver.search.rounds import RoundMaker, Standing
from passplan.solver.search.runner import Particles, Runner


def run_swarm(
    problem: Problem,
    start: Table,
    control: Control,
    seed: int,
    fills_time: bool,
    *,
    particles: int = tuning.PARTICLES,
    depth: int = LEVEL_COUNT,
    is_quick: bool = False,
) -> Outcome:
    """With a `depth` of 1, only the pins count."""
    budget = Budget(control, fills_time, problem.level_order, depth, is_quick)
    run = _Run(problem, start, control, seed, budget, particles, depth)
    run.first_schedule()
    run.dive()
    run.opening()
    run.prove()
    while run.begin_cycle():
        while run.has_round_left():
            run.search()
        run.prove()
        run.bound()
        run.follow_guide()
    return run.outcome()


class _Run:
    """Every step but the first does nothing once all groups are proved, or the run is stopped."""

    _standing: Standing

    def __init__(
        self,
        problem: Problem,
        start: Table,
        control: Control,
        seed: int,
        budget: Budget,
        particles: int,
        depth: int,
    ) -> None:
        self._best, self._control, self._depth = start, control, depth
        self._rng = np.random.default_rng(seed)
        self._particles = Particles(np.tile(start, (particles, 1)), np.tile(start, (particles, 1)))
        self._most_replicas = min(particles, 2)  # With no time limit, the threads must make no difference.
        if budget.fills_time:
            self._most_replicas = max(n for n in range(1, control.threads + 1) if particles % n == 0)
        self._budget = budget
        self._relaxer = Relaxer(problem, depth)
        self._regroup()

    def first_schedule(self) -> None:
        start, grace_s = self._best, first_schedule_grace_s(self._problem)
        while True:
            self._best, moves = self._runner.run(start, self._rounds.first_schedule(), grace_s=grace_s)
            self._prover.solve_simple(self._best)
            if not self._relaxer.restore_accounts(self._best).any():
                break
            self._regroup()
        self._take_stock(self._best, moves)

    def dive(self) -> None:
        """For the value of whole passes, a programme's solution is nearly a schedule, and the best start."""
        is_large = self._problem.group_sizes[self._standing.groups] > tuning.SMALL_GROUP_TASKS
        is_whole = runs_whole(self._problem.candidates).mean() > tuning.LEAST_DIVING_WHOLE_FRACTION
        if self._first_open_level() == VALUE and is_large.any() and is_whole:
            self.bound(guiding_gap=np.inf)
            self.follow_guide()

    def follow_guide(self) -> None:
        """Search only the few candidates that a programme for value takes, for as long as that gains."""
        guide = self._prover.guide
        if guide is None or guide.level != VALUE:
            return
        began = self._control.iteration
        for _ in range(tuning.MOST_GUIDED_ROUNDS):
            work = self._rounds.guided(self._standing.groups, VALUE)
            idle_rounds = self._control.iteration - max(began, self._control.last_gain)
            is_done = self._budget.is_near_bound or idle_rounds >= tuning.IDLE_GUIDED_ROUNDS
            if is_done or not len(work.groups) or not self._goes_on():
                return
            self._take_stock(*self._runner.run(self._best, work, guide))

    def opening(self) -> None:
        if self._goes_on() and not self._budget.is_near_bound:
            self._take_stock(*self._runner.run(self._best, self._rounds.opening(self._standing.groups)))

    def begin_cycle(self) -> bool:
        has_long_group = bool(self._rounds.is_long[self._standing.groups].any())
        return self._goes_on() and self._budget.begin_cycle(*self._provable(), has_long_group)

    def has_round_left(self) -> bool:
        return self._budget.round < self._rounds.per_cycle and self._goes_on()

    def search(self) -> None:
        budget, number = self._budget, self._budget.round
        agenda = self._rounds.agenda(self._standing, budget.gaining_depth, budget.fills_time)
        moves_per_task = budget.next_round(agenda.demands[number:])
        if moves := moves_per_task * agenda.demands[number]:
            work = self._rounds.towards(self._standing, agenda, number, moves_per_task, self._most_replicas)
            schedule, _ = self._runner.run(self._best, work, self._prover.guide, budget.duration_s(moves))
            self._take_stock(schedule, moves)

    def prove(self) -> None:
        """One proof attempt, which may also improve the schedule."""
        if self._goes_on() and (moves := self._budget.next_proof(*self._provable())) > 0:
            open_before, schedule = self._open_levels(), self._best.copy()
            self._prover.attempt(schedule, int(moves * MOVE_US))
            self._take_stock(schedule, moves, on_proof=True)
            self._budget.note_proof(open_before, self._open_levels())

    def bound(self, guiding_gap: float = tuning.GUIDING_GAP) -> None:
        """Linear programmes bound what proof attempts cannot, and guide the search of coupled groups."""
        if self._goes_on():
            allowed = int(self._budget.programme_moves() * MOVE_US)
            effort = self._prover.solve_programmes(self._best, allowed, guiding_gap)
            if effort:
                self._budget.note_programmes(effort / MOVE_US)
                self._take_stock(self._best, effort / MOVE_US, on_proof=True)

    def outcome(self) -> Outcome:
        outcome = self._prover.outcome(self._best)._replace(successes=self._runner.successes())
        return self._relaxer.whole_outcome(self._problem, outcome)

    def _regroup(self) -> None:
        self._problem = self._relaxer.problem()
        self._rounds = RoundMaker(self._problem, self._rng, self._depth)
        self._runner = Runner(self._problem, self._control, self._rounds, self._particles, self._rng)
        self._prover = Prover(self._problem, self._control)
        self._budget.size_for(self._problem, self._rounds.kinds)

    def _goes_on(self) -> bool:
        return len(self._standing.groups) > 0 and not self._control.stopped()

    def _first_open_level(self) -> int:
        depth = self._standing.settled.min(initial=LEVEL_COUNT - 1)
        return int(self._problem.level_order[depth])

    def _note_nearness(self, scores: Table) -> None:
        """With no time limit, a value that a programme shows to be all but the best counts as settled."""
        if self._budget.fills_time or self._prover.guide is None or self._first_open_level() != VALUE:
            return
        value, most = scores[VALUE].sum(), self._prover.ledger.bound(scores)[VALUE]
        self._budget.is_near_bound = bool(most - value <= tuning.NEAR_BOUND_FRACTION * value)
        if self._budget.is_near_bound:
            settled = np.maximum(self._standing.settled, depth_of(self._problem.level_order, VALUE))
            self._standing = self._standing._replace(settled=settled)

    def _provable(self) -> tuple[Table, float]:
        """The sizes of the open groups, and the fraction of their tasks that a proof attempt can work on."""
        sizes = self._problem.group_sizes[self._standing.groups]
        return sizes, sizes[self._prover.workable[self._standing.groups]].sum() / sizes.sum()

    def _open_levels(self) -> int:
        return int((LEVEL_COUNT - self._standing.settled) @ self._problem.group_sizes[self._standing.groups])

    def _take_stock(self, schedule: Table, moves: float, on_proof: bool = False) -> None:
        """The schedule becomes the best, except where it fails accounts that were left out."""
        fails = self._relaxer.restore_accounts(schedule)
        if fails.any():
            schedule[fails] = self._best[fails]
            earlier = self._prover
            self._regroup()
            self._prover.inherit(earlier, schedule)
        self._best = schedule
        self._budget.meter.spend(moves, on_proof)
        scores = group_scores(self._problem, schedule)
        gaps = self._prover.ledger.group_bounds(scores) > scores
        settled = np.cumprod(~gaps[self._problem.level_order], axis=0).sum(axis=0)
        groups = np.flatnonzero(settled < self._depth)
        self._standing = Standing(groups, settled[groups], gaps[:, groups])
        self._note_nearness(scores)
        self._control.record(scores.sum(axis=1) + self._relaxer.bonus(), self._budget.meter.fraction_spent())
