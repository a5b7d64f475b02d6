"""The flag by which compiled loops are stopped or paused."""

import numpy as np

from passplan.solver.compile.extensions import nap
from passplan.solver.compile.jit import kernel
from passplan.solver.model.tables import Table

STOP, PAUSE = 0, 1


def new_stop_flag() -> Table:
    return np.zeros(2, np.int64)


@kernel
def must_stop(flag: Table) -> bool:
    """Returns only when a pause is over."""
    while flag[PAUSE] and not flag[STOP]:
        nap()
    return flag[STOP] != 0
