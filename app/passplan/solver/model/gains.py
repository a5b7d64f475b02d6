"""What a contact adds to each level, as data. The search, the provers and CP-SAT all read this table."""

import numpy as np

from passplan.solver.model.levels import (
    CONTACT_S,
    IMPORTANT,
    KEPT,
    LEVEL_COUNT,
    PINNED,
    SAVING,
    SCHEDULED,
    URGENT,
)
from passplan.solver.model.tables import Table, distinct_rows

# What a placed task adds: the same however it runs, according to its candidate, and for each second.
GAIN = np.dtype(
    [(name, np.int64, LEVEL_COUNT) for name in ("per_task", "per_contact", "per_second")], align=True
)


def gain_table(tasks: Table, candidates: Table, resources: Table) -> tuple[Table, Table]:
    """The distinct gains, and each candidate's row among them."""
    task = candidates["task"]
    columns = {
        ("per_task", PINNED): tasks["pinned"][task],
        ("per_task", URGENT): tasks["urgent"][task],
        ("per_task", IMPORTANT): tasks["important"][task],
        ("per_contact", KEPT): candidates["keeps"],
        ("per_contact", SAVING): -resources["per_contact"][candidates["antenna"]],
        ("per_second", SAVING): -resources["per_second"][candidates["antenna"]],
    }
    examples, rows = distinct_rows(*columns.values())
    gains = np.zeros(len(examples), GAIN)
    gains["per_task"][:, SCHEDULED] = 1
    gains["per_second"][:, CONTACT_S] = 1
    for (basis, level), column in columns.items():
        gains[basis][:, level] = column[examples]
    return gains, rows
