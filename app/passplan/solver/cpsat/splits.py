"""The parts of a split task, in a CP-SAT model."""

from typing import NamedTuple

from ortools.sat.python import cp_model

from passplan.solver.cpsat.accounts import Term
from passplan.solver.model.levels import FIRM, IMPORTANT, KEPT, PINNED, REQUESTED, SCHEDULED, URGENT
from passplan.solver.model.tables import Record


class PartUse(NamedTuple):
    """A possible contact of the task. `taken` is True for a bystander."""

    taken: Term
    seconds: Term
    keeps: int


def add_split(cp: cp_model.CpModel, split: Record, task: Record, uses: list[PartUse]) -> dict[int, Term]:
    """Adds its rules. Returns, by level, what it counts beyond its parts' own gains and its bystanders'."""
    parts, total_s = sum(use.taken for use in uses), sum(use.seconds for use in uses)
    runs, is_several, is_enough, is_kept = (cp.new_bool_var("") for _ in range(4))
    cp.add(parts <= runs + (split.most_parts - 1) * is_several)
    cp.add(parts >= runs + is_several)
    cp.add_implication(is_several, runs)
    cp.add(total_s <= split.most_s)
    cp.add(total_s >= split.least_s * (is_enough if split.is_begun else runs))
    cp.add(sum(use.taken * use.keeps for use in uses) >= max(1, split.old_parts) * is_kept)
    for use in uses:
        cp.add(use.seconds >= split.min_part_s * use.taken).only_enforce_if(is_several)
    certain = [use for use in uses if use.taken is True]
    surplus = parts - runs - max(0, len(certain) - 1)
    was_kept = 0 < sum(use.keeps for use in certain) == split.old_parts
    was_enough = sum(use.seconds for use in certain) >= split.least_s
    return {
        URGENT: -surplus * task.urgent,
        IMPORTANT: -surplus * task.important,
        REQUESTED: -surplus * task.requested,
        SCHEDULED: -surplus,
        KEPT: is_kept - int(was_kept),
        FIRM: (is_kept - int(was_kept)) * task.firm,
        PINNED: (is_enough - int(was_enough)) * split.is_begun,
    }
