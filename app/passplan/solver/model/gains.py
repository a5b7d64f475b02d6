"""What a contact adds to each level, as data. The search, the provers and CP-SAT all read this table."""

import numpy as np

from passplan.solver.model.levels import (
    CONTACT_S,
    FIRM,
    IMPORTANT,
    KEPT,
    LEVEL_COUNT,
    PINNED,
    REQUESTED,
    SAVING,
    SCHEDULED,
    URGENT,
    VALUE,
)
from passplan.solver.model.problem import pass_numbers
from passplan.solver.model.tables import NONE, Table, distinct_rows, expand_ranges

# What a placed task adds: the same however it runs, according to its candidate, and for each second.
GAIN = np.dtype(
    [(name, np.int64, LEVEL_COUNT) for name in ("per_task", "per_contact", "per_second")], align=True
)


def gain_table(
    tasks: Table, candidates: Table, claimed: Table, passes: Table, pin_gain: int
) -> tuple[Table, Table]:
    """The distinct gains, and each candidate's row among them. `claimed` has each claim's resource."""

    def price(field: str) -> Table:
        sums = np.append(0, np.cumsum(claimed[field]))
        return sums[candidates["end_claim"]] - sums[candidates["first_claim"]]

    task = candidates["task"]
    keeps = candidates["keeps"] * (tasks["split"][task] == NONE)
    columns = {
        ("per_task", PINNED): tasks["pinned"][task] * pin_gain,
        ("per_task", URGENT): tasks["urgent"][task],
        ("per_task", IMPORTANT): tasks["important"][task],
        ("per_task", REQUESTED): tasks["requested"][task],
        ("per_contact", KEPT): keeps,
        ("per_contact", FIRM): keeps * tasks["firm"][task],
        ("per_contact", SAVING): -price("per_contact") - _price_of_rounding(candidates, claimed),
        ("per_second", SAVING): -price("per_second"),
    }
    if len(passes):
        columns["per_second", VALUE] = passes["value_per_s"][pass_numbers(tasks, candidates)]
    examples, rows = distinct_rows(*columns.values())
    gains = np.zeros(len(examples), GAIN)
    gains["per_task"][:, SCHEDULED] = 1
    gains["per_second"][:, CONTACT_S] = 1
    for (basis, level), column in columns.items():
        gains[basis][:, level] = column[examples]
    return gains, rows


def _price_of_rounding(candidates: Table, claimed: Table) -> Table:
    """A candidate on an antenna that bills in steps has only one length, so this is a contact's price."""
    prices = np.zeros(len(candidates), np.int64)
    if (claimed["step_s"] > 1).any():
        candidate, claim = expand_ranges(candidates["first_claim"], candidates["end_claim"])
        unused_s = -candidates["longest_s"][candidate] % np.maximum(1, claimed["step_s"][claim])
        np.add.at(prices, candidate, unused_s * claimed["per_second"][claim])
    return prices
