"""Proves small groups with prices, accounts or splits, by the CP-SAT model that `exact` uses."""

import math

import numpy as np

from passplan.solver.control import Control
from passplan.solver.cpsat.neighbourhood import Allowance, solve_group
from passplan.solver.model.problem import Problem
from passplan.solver.model.tables import Table
from passplan.solver.proof.ledger import UNLIMITED, Ledger


def model_groups(
    problem: Problem,
    control: Control,
    ledger: Ledger,
    placements: Table,
    settled: Table,
    efforts: dict[int, int],
) -> int:
    """Each group has its own effort, which CP-SAT counts without the clock. Returns the effort spent."""
    ceilings = np.full((len(problem.level_order), len(efforts)), UNLIMITED)
    spent = np.zeros(len(efforts))

    def solve(thread: int, item: tuple[int, int]) -> None:
        place, group = item
        allowance = Allowance(math.inf, workers=1, seed=1, stop_flag=control.stop_flag, effort=efforts[group])
        ceilings[:, place], spent[place] = solve_group(
            problem, placements, group, settled[group], ledger, allowance
        )

    control.run(solve, enumerate(efforts))
    ledger.add_ceilings(np.array(list(efforts)), ceilings)
    return int(spent.sum())
