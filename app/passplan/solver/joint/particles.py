"""The particles of the joint search. No result depends on which thread ran which."""

import numpy as np

from passplan.solver.control import Control
from passplan.solver.joint.annealing import ADOPT, ANNEAL, BEGIN, CROSS, END, advance
from passplan.solver.joint.neighbours import neighbours_of
from passplan.solver.model.problem import UNPLACED, Problem, ranking
from passplan.solver.model.tables import NONE, Record, Table
from passplan.solver.search.state.memory import Search, new_search
from passplan.solver.search.state.tallies import OPERATORS


class Particles:
    def __init__(self, problem: Problem, control: Control, seed: int, count: int) -> None:
        self._problem, self._control = problem, control
        self._neighbours = neighbours_of(problem)
        seeds = np.random.default_rng(seed).integers(2**62, size=count).tolist()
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
        self._all(stage, ANNEAL, None, first, last, moves)

    def end(self, stage: Record) -> None:
        """Each goes back to its best, and then takes from the best of all what is better there."""
        self._all(stage, END)
        if len(self._searches) > 1:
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


def _whole_search(problem: Problem, stop_flag: Table, seed: int) -> Search:
    """One that holds all tasks, with the history already in its lanes."""
    search = new_search(problem, stop_flag)._replace(tasks=problem.tasks, candidates=problem.candidates)
    counts = search.counts
    counts["tasks"] = counts["free"] = len(problem.tasks)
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
