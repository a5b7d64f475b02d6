"""Sweeps every member, and adds up what they prove."""

import numpy as np

from passplan.domain.plan.features import (
    BAND_FEATURES,
    DATA_FEATURES,
    GOAL_FEATURES,
    PART_FEATURES,
    PLACEMENT_FEATURES,
    PRICE_FEATURES,
    STORAGE_FEATURES,
)
from passplan.solver.control import Control
from passplan.solver.model.levels import DATA, RELIEF, SAVING
from passplan.solver.model.problem import STORE, Problem
from passplan.solver.model.shortfalls import shortfalls
from passplan.solver.model.tables import Table, expand_ranges
from passplan.solver.proof.alone.labels import COST, SHORTFALL, least_of, new_pools
from passplan.solver.proof.alone.steps import Member
from passplan.solver.stopping import STOP

# It ignores recorders and the other members' contacts, which only take schedules away.
HANDLED_FEATURES = (
    PLACEMENT_FEATURES
    | BAND_FEATURES
    | PRICE_FEATURES
    | GOAL_FEATURES
    | PART_FEATURES
    | STORAGE_FEATURES
    | DATA_FEATURES
)
_MOST_CANDIDATES = 200_000  # Over all members.
_MOST_LABELS = 20_000
_EFFORT_PER_CANDIDATE = 150_000
_MOST_EFFORT = 1_500_000_000  # For each kind of sweep, over all members.


class Alone:
    """What it proves holds for every schedule that has the `required` tasks."""

    def __init__(self, problem: Problem, control: Control, required: Table) -> None:
        self._problem, self._control, self._required = problem, control, required
        candidates, members = problem.candidates, problem.accounts["member"]
        # A candidate that keeps the baseline allows nothing that another does not.
        candidate, entry = expand_ranges(candidates["first_entry"], candidates["end_entry"])
        is_whole = candidates["keeps"][candidate] == 0
        pairs = np.unique(np.stack([members[problem.entries[entry]], candidate])[:, is_whole], axis=1)
        is_possible = pairs.shape[1] <= _MOST_CANDIDATES and problem.features <= HANDLED_FEATURES
        count = int(members.max(initial=-1)) + 1 if is_possible else 0
        self._candidates = np.split(pairs[1], np.searchsorted(pairs[0], np.arange(1, count)))[:count]
        self._effort = min(_EFFORT_PER_CANDIDATE, _MOST_EFFORT // max(1, pairs.shape[1]))
        self._choices = np.bincount(candidates["task"][candidates["keeps"] == 0])
        self._least = np.zeros(count, np.int64)

    def least_shortfall(self, placements: Table) -> int:
        """The placements must have the required tasks. They show which labels are not worth keeping."""
        reached = np.zeros(len(self._least), np.int64)
        if len(reached):
            np.add.at(reached, self._problem.accounts["member"], shortfalls(self._problem, placements))
        self._least = self._sweep_all(np.flatnonzero(reached), RELIEF, reached)
        return int(self._least.sum())

    def least_cost(self, shortfall: int) -> int:
        """Of a schedule with at most this shortfall. Members with a satellite in common do not add up."""
        most = self._least + shortfall - self._least.sum()
        wanting = np.flatnonzero(
            np.bincount(self._problem.accounts["member"], self._problem.accounts["shortfall"])
        )
        costs = self._sweep_all(wanting[wanting < len(most)], SAVING, most)
        owners = self._problem.tasks["satellite"][self._problem.candidates["task"]]
        fleets = [set(owners[candidates].tolist()) for candidates in self._candidates]
        total, counted = 0, set[int]()
        for member in sorted(
            np.flatnonzero(costs).tolist(), key=lambda each: -costs[each] / len(fleets[each])
        ):
            if counted.isdisjoint(fleets[member]):
                total, counted = total + int(costs[member]), counted | fleets[member]
        return total

    def most_data(self) -> Table:
        """For each account."""
        accounts = self._problem.accounts
        stores = np.flatnonzero((accounts["kind"] == STORE) & (accounts["member"] < len(self._least)))
        most = accounts["supply_kbit"].copy()
        most[stores] -= self._sweep_all(accounts["member"][stores], DATA, self._least)[
            accounts["member"][stores]
        ]
        return most

    def _sweep_all(self, members: Table, level: int, most_shortfalls: Table) -> Table:
        problem, least = self._problem, np.zeros(len(self._candidates), np.int64)

        def sweep(_: int, number: int) -> None:
            if not self._control.stop_flag[STOP]:
                accounts, candidates = (
                    np.flatnonzero(problem.accounts["member"] == number),
                    self._candidates[number],
                )
                # One that could also run where these goals do not count it is not required here.
                tasks, counts = np.unique(problem.candidates["task"][candidates], return_counts=True)
                required = set(tasks[self._required[tasks] & (counts == self._choices[tasks])].tolist())
                branches, effects, columns = Member(problem, accounts, candidates, required, level).sweep()
                column = SHORTFALL if level == RELIEF else COST
                effort = self._effort * (1 + len(candidates))
                pools = new_pools(_MOST_LABELS, columns, effort, self._control.stop_flag)
                least[number] = least_of(pools, branches, effects, column, int(most_shortfalls[number]))

        self._control.run(sweep, members.tolist())
        return least
