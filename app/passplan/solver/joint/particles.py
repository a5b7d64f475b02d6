"""The particles of the joint search. No result depends on which thread ran which."""

from itertools import pairwise

import numpy as np

from passplan.solver.control import Control
from passplan.solver.joint.annealing import ADOPT, ANNEAL, AS_IT_IS, BEGIN, CROSS, END, MERGE, advance
from passplan.solver.joint.neighbours import neighbours_of
from passplan.solver.model.problem import COVER, UNPLACED, Problem, ranking
from passplan.solver.model.tables import NONE, Record, Table
from passplan.solver.search.state.memory import Search, new_search
from passplan.solver.search.state.tallies import OPERATORS

# What each particle's hours must hold, if they divide the time among them.
_LEAST_TASKS = 200
_LEAST_SPANS = 4  # Of the longest period with a want, and of a typical task.
_MOVES_PER_TASK_APART = 2  # Before their hours are merged. Apart, two can count on the same spare data.
_SELECTING_FROM = 0.2  # Of a stage. While it is hotter, being ahead means nothing.


class Particles:
    def __init__(self, problem: Problem, control: Control, seed: int, count: int, meet: bool = True) -> None:
        self._problem, self._control, self._meet = problem, control, meet and count > 1
        self._neighbours = neighbours_of(problem)
        self._rng = np.random.default_rng(seed)
        seeds = self._rng.integers(2**62, size=count).tolist()
        self._divides_time = self._meet and _is_local(problem, count)
        self._searches = [_whole_search(problem, control.stop_flag, each) for each in seeds]

    def best(self) -> tuple[Table, Table]:
        """The best placements since they last adopted a schedule, and their score."""
        search = max(self._searches, key=lambda each: ranking(self._problem, each.saved_score))
        return search.saved.copy(), search.saved_score.copy()

    def adopt(self, stage: Record, schedule: Table, grace_s: float = 0) -> None:
        self._all(stage, ADOPT, schedule, grace_s=grace_s)

    def begin(self, stage: Record) -> None:
        self._all(stage, BEGIN)

    def anneal(self, stage: Record, first: float, last: float, moves: int) -> None:
        """One slice.

        Where they can, the particles share one schedule, and each works on its own hours of it. Otherwise all
        go on from the one that has done best.
        """
        leader = self._searches[0]
        if not self._divides_time:
            self._all(stage, ANNEAL, None, first, last, moves)
            if self._meet and not stage["pressure"] and first > _SELECTING_FROM:
                self._follow(stage, max(self._searches, key=lambda each: ranking(self._problem, each.score)))
            return
        pieces = 1 + int(moves / (_MOVES_PER_TASK_APART * len(leader.placements)))
        for start, end in pairwise(np.linspace(first, last, pieces + 1).tolist()):
            self._anneal_together(stage, start, end, moves // pieces)

    def _anneal_together(self, stage: Record, first: float, last: float, moves: int) -> None:
        leader, *others = self._searches
        self._follow(stage, leader)
        base, tasks = leader.placements.copy(), len(leader.placements)
        offset = self._rng.integers(tasks)
        for number, search in enumerate(self._searches):
            search.counts["first_pick"] = offset + number * tasks // len(self._searches)
            search.counts["picks"] = -(-tasks // len(self._searches))
        self._all(stage, ANNEAL, None, first, last, moves)
        for other in others:
            self._merge(stage, leader, other.placements, base)

    def _follow(self, stage: Record, leader: Search) -> None:
        followers = [search for search in self._searches if search is not leader]
        for search in followers:
            self._merge(stage, search, leader.placements, search.placements)

    def _merge(self, stage: Record, search: Search, placements: Table, base: Table) -> None:
        changes = placements.copy()
        changes["candidate"][placements == base] = AS_IT_IS
        advance(search, self._neighbours, stage, MERGE, changes, 0.0, 0.0, 0)

    def end(self, stage: Record) -> None:
        """Each goes back to its best, and then takes from the best of all what is better there."""
        self._all(stage, END)
        if self._meet:
            self._all(stage, CROSS, self.best()[0])

    def successes(self) -> dict[str, int]:
        counts = sum(search.tallies["successes"] for search in self._searches)
        return dict(zip(OPERATORS, np.asarray(counts).tolist(), strict=True))

    def _all(
        self,
        stage: Record,
        step: int,
        other: Table | None = None,
        first: float = 0,
        last: float = 0,
        moves: int = 0,
        grace_s: float = 0,
    ) -> None:
        def work(_: int, search: Search) -> None:
            schedule = search.saved if other is None else other
            advance(search, self._neighbours, stage, step, schedule, float(first), float(last), moves)

        self._control.run(work, self._searches, grace_s)


def _is_local(problem: Problem, count: int) -> bool:
    """Whether what happens in one part of the plan's time has little to do with the rest."""
    tasks, accounts = problem.tasks, problem.accounts[problem.accounts["shortfall"] > 0]
    wanting_s = np.where(
        accounts["kind"] == COVER, accounts["max_gap_s"], accounts["end"] - accounts["start"]
    )
    longest_s = max(np.median(tasks["reach_end"] - tasks["reach_start"]), wanting_s.max(initial=0))
    horizon_s = tasks["reach_end"].max() - tasks["reach_start"].min()
    return bool(len(tasks) >= _LEAST_TASKS * count and horizon_s >= _LEAST_SPANS * count * longest_s)


def _whole_search(problem: Problem, stop_flag: Table, seed: int) -> Search:
    """One that holds all tasks, with the history already in its lanes."""
    search = new_search(problem, stop_flag)._replace(tasks=problem.tasks, candidates=problem.candidates)
    counts = search.counts
    counts["tasks"] = counts["free"] = counts["picks"] = len(problem.tasks)
    counts["is_joint"] = counts["crossover"] = 1
    search.energy["hope"] = np.inf
    search.placements[:] = UNPLACED
    search.random_state[0] = seed
    for account, start, end in np.sort(problem.flown, order="start").tolist():
        lane = search.lanes[problem.accounts["lane"][account]]
        search.holds[lane["end"]] = start, end, NONE
        lane["end"] += 1
        lane["longest_s"] = max(lane["longest_s"], end - start)
    return search
