"""Divides the work of proving among the groups, and gives each the proof methods that suit it."""

from functools import cached_property
from importlib import import_module
from typing import TYPE_CHECKING

import numpy as np

from passplan.domain.plan.features import (
    BAND_FEATURES,
    LENGTH_FEATURES,
    NOT_PLAIN_FEATURES,
    OUTAGE_FEATURES,
    PLACEMENT_FEATURES,
    REQUEST_FEATURES,
    STORAGE_FEATURES,
    VALUE_FEATURES,
)
from passplan.solver.control import Control, Outcome
from passplan.solver.model.groups import COUPLED, PLAIN, PRICED, group_kinds
from passplan.solver.model.levels import ACCOUNT_LEVELS, CONTACT_S, LEVEL_COUNT, SAVING, depth_of
from passplan.solver.model.problem import Problem, empty_schedule
from passplan.solver.model.scores import group_scores
from passplan.solver.model.tables import Table
from passplan.solver.proof.exhaustive.attempts import Exhaustive
from passplan.solver.proof.ledger import Guide, Ledger
from passplan.solver.proof.one_antenna import simple_groups, solve_group
from passplan.solver.stopping import STOP

if TYPE_CHECKING:
    from passplan.solver.proof.linear.attempts import Programmes

# With any other feature, no proof method runs, and the trivial bound is left.
HANDLED_FEATURES = (
    PLACEMENT_FEATURES
    | OUTAGE_FEATURES
    | BAND_FEATURES
    | LENGTH_FEATURES
    | STORAGE_FEATURES
    | REQUEST_FEATURES
    | VALUE_FEATURES
    | NOT_PLAIN_FEATURES
)

FIRST_EFFORT_PER_TASK = 10
FIRST_MODEL_EFFORT = 30_000
MOST_MODELLED_TASKS = 60
RETRY_GROWTH = 3  # A search starts afresh, so it is only worth repeating with much more effort.
LARGE_GROUP = 48  # Above this many tasks, a plain group gets a programme before its search has failed.
HARD_EFFORT = 2_000_000  # So does a group whose search has come to need this much.


def warm_prover(problem: Problem, control: Control) -> None:
    """Run every compiled entry, on a problem that has a task."""
    Prover(problem, control).attempt(empty_schedule(len(problem.tasks)), 1000)


def load_libraries(problem: Problem) -> None:
    """OR-Tools is slow to import, and small plain groups do without it."""
    is_plain = problem.features.isdisjoint(NOT_PLAIN_FEATURES) and not problem.has_value
    if not is_plain:
        import_module("passplan.solver.proof.modelled")
    if not is_plain or (problem.group_sizes > LARGE_GROUP).any():
        import_module("passplan.solver.proof.linear.attempts")


class Prover:
    def __init__(self, problem: Problem, control: Control) -> None:
        self._problem, self._control, self._sizes = problem, control, problem.group_sizes
        self.ledger = Ledger(problem)
        self.guide: Guide | None = None
        kinds, is_handled = group_kinds(problem), problem.features <= HANDLED_FEATURES
        self._is_plain = is_handled & (kinds == PLAIN)
        self._is_general = is_handled & (kinds != PLAIN)
        self._is_uncoupled = is_handled & (kinds != COUPLED)

        # Where cost comes after tasks and seconds, a search that ignores prices proves the levels before it.
        is_cost_late = depth_of(problem.level_order, SAVING) > depth_of(problem.level_order, CONTACT_S)
        is_suited = self._is_plain | (self._is_general & (kinds == PRICED) & is_cost_late)
        self._exhaustive = Exhaustive(problem, control, self.ledger, is_suited, kinds == PRICED)
        self.workable = self._exhaustive.searchable | self._is_modelled()  # By `attempt`.
        self._least_efforts = self._sizes * FIRST_EFFORT_PER_TASK
        self._least_model_efforts = np.full(len(self._sizes), FIRST_MODEL_EFFORT)
        self._modelled_scores = np.zeros_like(self.ledger.unrivalled)  # After each group's last attempt.

    def settled(self, placements: Table) -> Table:
        """For each group, how many leading levels are proved for these placements. LEVEL_COUNT is optimal."""
        return self.ledger.settled(group_scores(self._problem, placements))

    def bound(self, placements: Table) -> Table:
        return self.ledger.bound(group_scores(self._problem, placements))

    def outcome(self, placements: Table) -> Outcome:
        scores = group_scores(self._problem, placements)
        return Outcome(placements, self.ledger.bound(scores), self.ledger.settled(scores) == LEVEL_COUNT)

    def inherit(self, earlier: "Prover", placements: Table) -> None:
        """Keep what was proved while some accounts were left out, and the groups were smaller."""
        firsts = np.searchsorted(earlier._problem.group_starts, self._problem.group_starts[:-1])
        bounds = earlier.ledger.group_bounds(group_scores(earlier._problem, placements))
        ceilings, levels = np.add.reduceat(bounds, firsts, axis=1), list(ACCOUNT_LEVELS)
        ceilings[levels] += (
            self.ledger.unrivalled - np.add.reduceat(earlier.ledger.unrivalled, firsts, axis=1)
        )[levels]
        self.ledger.add_ceilings(np.arange(len(firsts)), ceilings)

    def solve_simple(self, placements: Table) -> None:
        """The groups that need no search."""
        if groups := simple_groups(self._problem, self._is_uncoupled):
            for group in groups:
                solve_group(self._problem, group, placements)
            scores = group_scores(self._problem, placements)[:, groups]
            self.ledger.add_ceilings(np.array(groups), scores)

    def attempt(self, placements: Table, effort: int) -> None:
        """Work on the unproved groups for about `effort` microseconds of one core. May improve them."""
        scores = group_scores(self._problem, placements)
        largest_effort = effort // 2 if len(self._to_search(scores)) > 1 else effort  # Two threads share it.
        while not self._control.stop_flag[STOP]:
            spent = self._search(placements, scores, effort, largest_effort)
            spent = self._model(placements, scores, effort) if spent is None else spent
            if spent is None:
                break
            scores = group_scores(self._problem, placements)
            effort -= spent

    def solve_programmes(self, placements: Table, effort: int, guiding_gap: float = 0) -> int:
        """Bound the unproved groups that are hard or not plain, all together. Returns the effort spent."""
        is_hard = (self._sizes > LARGE_GROUP) | (self._least_efforts > HARD_EFFORT) | ~self.workable
        is_wanted = self._is_general | (self._is_plain & is_hard)
        if not is_wanted.any():
            return 0
        scores = group_scores(self._problem, placements)
        groups = np.flatnonzero(is_wanted & (self.ledger.settled(scores) < LEVEL_COUNT))
        if not len(groups):
            return 0
        spent = self._programmes.run(scores, groups, effort, guiding_gap)
        self.ledger.add_proofs(groups, scores[:, groups], self.ledger.settled(scores)[groups])
        self.guide = self._programmes.guide
        return spent

    @cached_property
    def _programmes(self) -> "Programmes":
        from passplan.solver.proof.linear.attempts import Programmes

        return Programmes(self._problem, self._control, self.ledger)

    def _search(self, placements: Table, scores: Table, effort: int, largest_effort: int) -> int | None:
        """Search the groups that can be afforded, if there are any. Returns the effort spent."""
        groups, efforts = self._allot(self._to_search(scores), self._least_efforts, effort, largest_effort)
        if not len(groups):
            return None
        settled, spent = self._exhaustive.run(placements, scores, groups, efforts)
        self.ledger.add_proofs(groups, group_scores(self._problem, placements)[:, groups], settled)
        self._least_efforts[groups] = efforts * RETRY_GROWTH
        return spent

    def _model(self, placements: Table, scores: Table, effort: int) -> int | None:
        """The same, by CP-SAT."""
        settled = self.ledger.settled(scores)
        wanted = np.flatnonzero(self._is_modelled() & (settled < LEVEL_COUNT))
        has_improved = (scores[:, wanted] != self._modelled_scores[:, wanted]).any(axis=0)
        self._least_model_efforts[wanted[has_improved]] = (
            FIRST_MODEL_EFFORT  # A better start is a new chance.
        )
        groups, efforts = self._allot(wanted, self._least_model_efforts, effort, effort)
        if not len(groups):
            return None
        from passplan.solver.proof.modelled import model_groups

        self._least_model_efforts[groups] = efforts * RETRY_GROWTH
        allotted = dict(zip(groups.tolist(), efforts.tolist(), strict=True))
        spent = model_groups(self._problem, self._control, self.ledger, placements, settled, allotted)
        self._modelled_scores[:, groups] = group_scores(self._problem, placements)[:, groups]
        return spent

    def _is_modelled(self) -> Table:
        """With value, even a small plain group can have more levels than the search can pack."""
        is_wanted = self._is_general
        if self._problem.has_value:
            is_wanted = is_wanted | (self._is_plain & ~self._exhaustive.searchable)
        return is_wanted & (self._sizes <= MOST_MODELLED_TASKS)

    def _to_search(self, scores: Table) -> Table:
        return np.flatnonzero(self._exhaustive.searchable & (self.ledger.settled(scores) < LEVEL_COUNT))

    def _allot(
        self, groups: Table, least_efforts: Table, effort: int, largest_effort: int
    ) -> tuple[Table, Table]:
        """As many of the cheapest groups as can be afforded, with what is left divided equally."""
        groups = groups[np.argsort(least_efforts[groups] / self._sizes[groups], kind="stable")]
        groups = groups[least_efforts[groups] <= min(effort, largest_effort)]
        groups = groups[np.cumsum(least_efforts[groups]) <= effort]
        least = least_efforts[groups]
        efforts = np.minimum(least + (effort - least.sum()) // max(1, len(groups)), largest_effort)
        order = np.argsort(-efforts, kind="stable")
        return groups[order], efforts[order]
