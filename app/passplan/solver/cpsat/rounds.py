"""Divides the time among the unproved groups, round after round."""

import threading
import time

import numpy as np

from passplan.solver.control import Control, Outcome
from passplan.solver.cpsat.neighbourhood import PORTFOLIO_WORKERS, Allowance, Neighbourhood, solve_group
from passplan.solver.model.ceilings import unrivalled_task_scores
from passplan.solver.model.groups import COUPLED, group_kinds
from passplan.solver.model.levels import LEVEL_COUNT
from passplan.solver.model.problem import Problem
from passplan.solver.model.scores import group_scores, total_score
from passplan.solver.model.tables import NONE, Table
from passplan.solver.proof.ledger import Ledger, with_older_bound
from passplan.solver.stopping import STOP

SMALL_GROUP = 24  # Tasks. It is tried whole at once.
LARGEST_WHOLE = 6000  # Candidates. A larger group is only ever solved in stretches.
FIRST_STRETCH, LONGEST_STRETCH = 16, 200  # Tasks.
ROUND_FRACTION = 0.7
LONGEST_ROUND_S = 600
SHORTEST_VISIT_S, SHORTEST_STRETCH_S = 0.1, 0.05


def improve(problem: Problem, start: Outcome, control: Control, seed: int) -> Outcome:
    """Never worse than `start`, in its schedule or in what it proves."""
    rounds = _Rounds(problem, start.placements.copy(), control, seed)
    scores = group_scores(problem, start.placements)
    before, order = scores.sum(axis=1), problem.level_order
    settled_everywhere = np.logical_and.accumulate((before == start.bound)[order]).sum()
    settled = np.where(start.proved, LEVEL_COUNT, settled_everywhere)
    rounds.ledger.add_proofs(np.arange(len(settled)), scores, settled)

    outcome = rounds.run()
    after = total_score(problem, outcome.placements)
    return outcome._replace(bound=with_older_bound(problem, outcome.bound, after, start))


class _Rounds:
    def __init__(self, problem: Problem, placements: Table, control: Control, seed: int) -> None:
        self.ledger = Ledger(problem)
        self._problem = problem
        self._placements = placements
        self._control = control
        self._seed = seed
        self._unrivalled = unrivalled_task_scores(problem)
        self._sizes, self._kinds = problem.group_sizes, group_kinds(problem)
        self._stretch_tasks = np.full(len(self._sizes), FIRST_STRETCH)
        self._resume_at: dict[int, int] = {}  # Where a sweep through a group ran out of time.
        self._failed_whole_s = np.zeros(len(self._sizes))
        self._total = total_score(problem, placements)
        self._lock = threading.Lock()
        self._tasks_left = 0
        self._round_end = 0.0

    def run(self) -> Outcome:
        while True:
            scores = group_scores(self._problem, self._placements)
            settled = self.ledger.settled(scores)
            if (settled == LEVEL_COUNT).all() or self._control.stopped():
                return Outcome(self._placements, self.ledger.bound(scores), settled == LEVEL_COUNT)
            self._round(np.flatnonzero(settled < LEVEL_COUNT), settled)
            self._seed += 1

    def _round(self, groups: Table, settled: Table) -> None:
        """Smallest first, so that the time they do not need goes to the larger ones.

        Groups run side by side with a worker each, unless one is more than one thread's due.
        """
        control, sizes = self._control, self._sizes
        groups = groups[np.argsort(sizes[groups], kind="stable")]
        self._tasks_left = int(sizes[groups].sum())
        self._round_end = time.perf_counter() + min(control.remaining_s() * ROUND_FRACTION, LONGEST_ROUND_S)
        side_by_side = sizes[groups] <= max(SMALL_GROUP, self._tasks_left / control.threads)
        control.run(
            lambda _, group: self._visit(group, settled[group], 1, control.threads),
            groups[side_by_side].tolist(),
        )
        workers = max(PORTFOLIO_WORKERS, control.threads) if control.threads > 1 else 1
        for group in groups[~side_by_side].tolist():
            control.run(lambda _, group: self._visit(group, settled[group], workers, 1), [group])

    def _visit(self, group: int, settled: int, workers: int, at_once: int) -> None:
        if self._control.stop_flag[STOP]:
            return
        now = time.perf_counter()
        with self._lock:
            fraction = min(1, at_once * self._sizes[group] / self._tasks_left)
            self._tasks_left -= self._sizes[group]
        visit_s = min(max((self._round_end - now) * fraction, SHORTEST_VISIT_S), self._control.remaining_s())
        allowance = Allowance(now + visit_s, workers, self._seed, self._control.stop_flag)

        tasks = np.arange(*self._problem.group_starts[group : group + 2])
        first, last = self._problem.tasks[tasks[[0, -1]]]
        whole = last["end_candidate"] - first["first_candidate"] <= LARGEST_WHOLE
        whole = len(tasks) <= FIRST_STRETCH or (whole and visit_s > self._failed_whole_s[group])
        if self._sizes[group] > SMALL_GROUP or not whole:
            quick = allowance._replace(workers=min(workers, self._control.threads))
            self._solve_stretches(group, tasks, quick, visit_s / 2 if whole else visit_s)
        if whole and group not in self._resume_at:
            self._failed_whole_s[group] = allowance.remaining_s()
            ceiling, _ = solve_group(
                self._problem, self._placements, group, settled, self.ledger, allowance, self._note_gain
            )
            with self._lock:
                self.ledger.add_ceilings(np.array([group]), ceiling[:, None])

    def _solve_stretches(self, group: int, tasks: Table, allowance: Allowance, aim_s: float) -> None:
        """One sweep, in `aim_s` if it can be. The next has longer stretches if this one gained nothing."""
        spare_s = allowance.remaining_s() - aim_s
        random = np.random.default_rng([allowance.seed, group])
        length, before = int(self._stretch_tasks[group]), self._placements[tasks]
        rows = self._problem.tasks[tasks]
        any_candidate = random.integers(rows["first_candidate"], rows["end_candidate"])
        unplaced_times = self._problem.candidates["earliest_start"][any_candidate]
        in_time = tasks[np.argsort(np.where(before["candidate"] == NONE, unplaced_times, before["start"]))]
        step = length * 2 // 3
        firsts = range(self._resume_at.pop(group, -int(random.integers(step))), len(tasks), step)
        for done, first in enumerate(firsts):
            if allowance.remaining_s() <= 0:
                self._resume_at[group] = first
                return
            free = in_time[max(0, first) : first + length]
            stretch_s = max(
                1.5 * (allowance.remaining_s() - spare_s) / (len(firsts) - done + 1), SHORTEST_STRETCH_S
            )
            self._solve_stretch(
                group,
                tasks,
                free,
                allowance._replace(deadline=min(allowance.deadline, time.perf_counter() + stretch_s)),
            )
        if (before == self._placements[tasks]).all():
            self._stretch_tasks[group] = min(length * 3 // 2, LONGEST_STRETCH)

    def _solve_stretch(self, group: int, tasks: Table, free: Table, allowance: Allowance) -> None:
        starts, ends = self._problem.tasks["reach_start"], self._problem.tasks["reach_end"]
        near = tasks[(starts[tasks] < ends[free].max()) & (ends[tasks] > starts[free].min())]
        bounds = self._unrivalled[:, free].sum(axis=1)
        if self._kinds[group] == COUPLED:  # Some of what these tasks could gain is listed under others.
            near, bounds = tasks, self.ledger.unrivalled[:, group]
        bystanders = np.setdiff1d(near[self._placements["candidate"][near] != NONE], free)
        neighbourhood = Neighbourhood(self._problem, self._placements, free, bystanders, self._note_gain)
        neighbourhood.solve(allowance, lambda score: bounds, hurry=True)

    def _note_gain(self, gain: Table) -> None:
        with self._lock:
            self._total += gain
            self._control.record(self._total, self._control.fraction)
