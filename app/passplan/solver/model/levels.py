"""The solver's score: an array of integers, one for each level, on which more is always better.

It has the levels of the domain's table, and `pinned` before them. A level's number is only its place in the
array. The order in which levels count is `Problem.level_order`.
"""

import numpy as np

from passplan.domain.score.levels import LEVELS, Objective, Stability, levels_in_order
from passplan.solver.model.tables import Table

NAMES = ("pinned", *LEVELS)
LEVEL_COUNT = len(NAMES)

PINNED = NAMES.index("pinned")  # Pins that are kept. A result that lacks one is refused.
URGENT = NAMES.index("urgent")
IMPORTANT = NAMES.index("important")
FIRM = NAMES.index("firm_changed")  # The firm ones among those that `KEPT` counts.
RELIEF = NAMES.index("shortfall")  # By how much the shortfall is below that of an empty schedule.
REQUESTED = NAMES.index("requested")
DATA = NAMES.index("data_gbit")  # In kbit.
VALUE = NAMES.index("value")  # In `VALUE_UNITS`.
SCHEDULED = NAMES.index("scheduled")
KEPT = NAMES.index("changed")  # The baseline's contacts that are not changed.
CONTACT_S = NAMES.index("contact_s")
SAVING = NAMES.index("cost")  # Minus the cost, in `COST_UNITS`.
UNSHARED = NAMES.index("shared_pairs")  # Minus the shared pairs.
PREFERENCE = NAMES.index("preference")  # Times `Problem.preference_scale`.

PRIORITY_LEVELS = (PINNED, URGENT, IMPORTANT)
PER_TASK_LEVELS = (URGENT, IMPORTANT, REQUESTED, SCHEDULED)  # A split task counts once on these.
# These depend on accounts, and the last two levels on recorders. Every other is a sum of `Problem.gains`.
ACCOUNT_LEVELS = (RELIEF, DATA)


def level_order(objective: Objective, stability: Stability = "low") -> Table:
    return np.array([PINNED, *(NAMES.index(level.name) for level in levels_in_order(objective, stability))])


def depth_of(order: Table, level: int) -> int:
    """How many levels a comparison looks at, if it goes down to this one."""
    return int(order.tolist().index(level)) + 1
