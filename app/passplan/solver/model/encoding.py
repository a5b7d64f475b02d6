"""From a plan to a problem, and from placements and scores back to the plan's terms."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from passplan.domain.booking import Booking
from passplan.domain.garbage import collector_paused
from passplan.domain.plan.features import PRICE_FEATURES, features_of
from passplan.domain.plan.goals import COST_UNITS
from passplan.domain.plan.model import Plan, Task, kbps
from passplan.domain.replan import Replan
from passplan.domain.score.levels import LEVELS, Score, Stability
from passplan.solver.model.assembly import WAY, Rows, assemble
from passplan.solver.model.baseline import kept_placements
from passplan.solver.model.bookkeeper import prices
from passplan.solver.model.candidates import Catalogue
from passplan.solver.model.levels import NAMES, level_order
from passplan.solver.model.problem import (
    ACCOUNT,
    CHOICE,
    CLAIM,
    FLOWN,
    RESOURCE,
    TASK,
    Problem,
    empty_schedule,
)
from passplan.solver.model.tables import NONE, Table
from passplan.solver.model.ways import Way


@dataclass(frozen=True)
class Encoding:
    problem: Problem
    start: Table  # The baseline's contacts, as nearly as each could stay. They may clash.
    task_ids: list[str]
    resource_ids: list[str]
    pinned_ids: list[str]  # With the frozen ones, and those that have no candidate.
    baseline_size: int | None
    preference_error: float  # The most by which the solver's preference can exceed the true one.

    @collector_paused()
    def bookings(self, placements: Table) -> list[Booking]:
        placed = placements[placements["candidate"] != NONE]
        candidates = self.problem.candidates[placed["candidate"]]
        recorders = np.where(
            placed["choice"] == NONE, NONE, self.problem.choices["resource"][placed["choice"]]
        )
        columns = (candidates["task"], candidates["option"], candidates["antenna"], recorders)
        names = self.resource_ids
        return [
            Booking(
                self.task_ids[task], option, names[antenna], None if used == NONE else names[used], *times
            )
            for task, option, antenna, used, *times in zip(
                *(column.tolist() for column in (*columns, placed["start"], placed["end"])), strict=True
            )
        ]

    def score(self, figures: Table) -> Score:
        """The solver's figures as users see them."""
        values: dict[str, Any] = {
            name: LEVELS[name].sign * figure
            for name, figure in zip(NAMES, figures.tolist(), strict=True)
            if name in LEVELS
        }
        values["changed"] = None if self.baseline_size is None else self.baseline_size + values["changed"]
        shortfall = (self.problem.empty_shortfall + values["shortfall"]) / 1e6
        values["shortfall"] = shortfall if "plan.goals" in self.problem.features else None
        is_priced = self.problem.features & PRICE_FEATURES
        values["cost"] = round(values["cost"] / COST_UNITS, LEVELS["cost"].decimals) if is_priced else None
        scaled = values["preference"] / self.problem.preference_scale
        values["preference"] = round(scaled, LEVELS["preference"].decimals)
        return Score(**values)


class _Lists:
    """One table of many short lists, in which equal lists are stored once."""

    def __init__(self) -> None:
        self.rows: list[Any] = []
        self._ranges: dict[object, tuple[int, int]] = {}

    def range_of(self, rows: tuple[Any, ...]) -> tuple[int, int]:
        found = self._ranges.get(rows)
        if found is None:
            found = self._ranges[rows] = (len(self.rows), len(self.rows) + len(rows))
            self.rows.extend(rows)
        return found


@collector_paused()
def encode(
    plan: Plan,
    replan: Replan | None = None,
    features: frozenset[str] | None = None,
    stability: Stability = "low",
) -> Encoding:
    """`features` are the job's, if the caller has already found them."""
    catalogue = Catalogue(plan, replan)
    pinned = {task.id for task in plan.tasks if task.pin} | set(replan.frozen if replan else ())
    found = [(task, ways) for task in plan.tasks if (ways := catalogue.ways(task))]
    found.sort(key=lambda pair: (min(way.timing.earliest_start for way in pair[1]), pair[0].id))

    if features is None:
        has_freeze = replan is not None and replan.freeze_before is not None
        features = frozenset(features_of(plan, has_baseline=replan is not None, has_freeze=has_freeze))
    problem, order, preference_error = assemble(
        _rows(catalogue, found, pinned), level_order(plan.rules.objective, stability), features
    )
    task_ids = [found[number][0].id for number in order.tolist()]
    return Encoding(
        problem,
        kept_placements(problem, task_ids, replan) if replan else empty_schedule(len(task_ids)),
        task_ids,
        catalogue.resource_ids,
        sorted(pinned),
        len(replan.baseline) if replan else None,
        preference_error,
    )


def _rows(catalogue: Catalogue, found: list[tuple[Task, list[Way]]], pinned: set[str]) -> Rows:
    choices, side_claims, entries = _Lists(), _Lists(), _Lists()
    satellites = {name: number for number, name in enumerate(sorted(catalogue.satellites))}
    task_rows, way_rows = [], []
    for number, (task, ways) in enumerate(found):
        rates = catalogue.rates_mbps(task)
        precedence = (task.id in pinned, task.priority == "urgent", task.priority == "important")
        task_rows.append(
            (0, 0, *precedence, len(rates), sum(map(kbps, rates)), satellites[task.satellite], 0, 0)
        )
        for way in sorted(ways, key=lambda way: way[1:]) if len(ways) > 1 else ways:
            devices = (*choices.range_of(way.antennas), *choices.range_of(way.recorders))
            claimed = side_claims.range_of(way.side_claims)
            margins = (task.setup_s, task.teardown_s, way.data_lead_s, way.data_tail_s)
            entered = entries.range_of(way.entries) if way.entries else (0, 0)
            way_rows.append(
                (number, way.option, *way.timing, *devices, *claimed, *margins, way.keeps, *entered)
            )
    return Rows(
        np.array(task_rows, TASK),
        np.array(way_rows, WAY),
        np.array(choices.rows, CHOICE),
        np.array(side_claims.rows, CLAIM),
        _resources(catalogue),
        np.array([tuple(row.values()) for row in catalogue.bookkeeper.rows], ACCOUNT),
        np.array(entries.rows, np.int64),
        np.array(catalogue.bookkeeper.flown, FLOWN),
    )


def _resources(catalogue: Catalogue) -> Table:
    rules = catalogue.rules
    resources = np.zeros(len(catalogue.resource_ids) + catalogue.bookkeeper.resources, RESOURCE)
    rows = [
        (rules.antenna_switch_s if a.switch_s is None else a.switch_s, 0, 0, 0, 0, *prices(a))
        for a in catalogue.antennas
    ]
    for recorder in catalogue.recorders:
        switch_s = rules.recorder_switch_s if recorder.switch_s is None else recorder.switch_s
        rows.append((switch_s, recorder.channels, kbps(recorder.total_rate_mbps), 0, 0, 0, 0))
    resources[: len(rows)] = np.array(rows, RESOURCE)
    return resources
