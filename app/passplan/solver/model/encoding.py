"""From a plan to a problem, and from placements and scores back to the plan's terms."""

from dataclasses import dataclass
from itertools import groupby
from operator import attrgetter
from typing import Any

import numpy as np

from passplan.domain.booking import Booking, by_task, numbered
from passplan.domain.garbage import collector_paused
from passplan.domain.plan.features import (
    DATA_FEATURES,
    PART_FEATURES,
    PRICE_FEATURES,
    REQUEST_FEATURES,
    features_of,
)
from passplan.domain.plan.goals import COST_UNITS
from passplan.domain.plan.measures import kbps
from passplan.domain.plan.model import Plan, Task
from passplan.domain.replan import Neighbourhood, Parts, Replan
from passplan.domain.score.levels import LEVELS, VALUE_UNITS, Score
from passplan.solver.model.assembly import WAY, Rows, assemble
from passplan.solver.model.baseline import kept_placements
from passplan.solver.model.candidates import Catalogue, Part
from passplan.solver.model.fixed import prices
from passplan.solver.model.levels import NAMES, level_order
from passplan.solver.model.outages import between_outages
from passplan.solver.model.passes import pass_table
from passplan.solver.model.problem import (
    ACCOUNT,
    CHOICE,
    CLAIM,
    FLOWN,
    RESOURCE,
    SEGMENT,
    SPLIT,
    TASK,
    Problem,
    empty_schedule,
)
from passplan.solver.model.tables import NONE, Record, Table, record, table_of
from passplan.solver.model.ways import Timing

_GIVEN = record("pinned", "urgent", "important", "requested", "firm", "channels", "rate_kbps", "satellite")


@dataclass(frozen=True)
class Encoding:
    problem: Problem
    start: Table  # The baseline's contacts, as nearly as each could stay. They may clash.
    task_ids: list[str]
    resource_ids: list[str]
    antenna_count: int  # The antennas are the first resources.
    pinned_ids: list[str]  # With the frozen ones, and those that have no candidate.
    is_held: Table  # For each task: whether it only holds its devices, and so is not in the result.
    baseline: Parts | None
    is_valued: bool
    firm_size: int | None
    preference_error: float  # The most by which the solver's preference can exceed the true one.

    @collector_paused()
    def bookings(self, placements: Table) -> list[Booking]:
        placed = placements[(placements["candidate"] != NONE) & ~self.is_held]
        candidates = self.problem.candidates[placed["candidate"]]
        recorders = np.where(
            placed["choice"] == NONE, NONE, self.problem.choices["resource"][placed["choice"]]
        )
        columns = (candidates["task"], candidates["option"], candidates["antenna"], recorders)
        names = self.resource_ids
        bookings = [
            Booking(
                self.task_ids[task], option, names[antenna], None if used == NONE else names[used], *times
            )
            for task, option, antenna, used, *times in zip(
                *(column.tolist() for column in (*columns, placed["start"], placed["end"])), strict=True
            )
        ]

        if self.problem.features.isdisjoint(PART_FEATURES):
            return bookings
        for n, (first, end) in enumerate(candidates[["first_claim", "end_claim"]].tolist()):
            claimed = self.problem.claims["resource"][first + 1 : end].tolist()
            bookings[n] = bookings[n]._replace(
                partners=tuple(names[r] for r in claimed if r < self.antenna_count)
            )
        return [part for parts in by_task(bookings).values() for part in numbered(parts)]

    def has_old_times(self, task: int, placement: Record) -> bool:
        olds = self.baseline.get(self.task_ids[task], ()) if self.baseline else ()
        return any((old.start, old.end) == (placement["start"], placement["end"]) for old in olds)

    def score(self, figures: Table) -> Score:
        """The solver's figures as users see them."""
        values: dict[str, Any] = {
            name: LEVELS[name].sign * figure
            for name, figure in zip(NAMES, figures.tolist(), strict=True)
            if name in LEVELS
        }
        values["changed"] = None if self.baseline is None else len(self.baseline) + values["changed"]
        values["firm_changed"] = None if self.firm_size is None else self.firm_size + values["firm_changed"]
        shortfall = (self.problem.empty_shortfall + values["shortfall"]) / 1e6
        values["shortfall"] = shortfall if "plan.goals" in self.problem.features else None
        values["requested"] = values["requested"] if self.problem.features & REQUEST_FEATURES else None
        is_priced = self.problem.features & PRICE_FEATURES
        values["cost"] = round(values["cost"] / COST_UNITS, LEVELS["cost"].decimals) if is_priced else None
        values["data_gbit"] = values["data_gbit"] / 1e6 if self.problem.features & DATA_FEATURES else None
        points = round(values["value"] / VALUE_UNITS, LEVELS["value"].decimals)
        values["value"] = points if self.is_valued else None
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
    neighbourhood: Neighbourhood | None = None,
) -> Encoding:
    """`features` are the job's, if the caller has already found them."""
    catalogue = Catalogue(plan, replan, neighbourhood)
    tasks = [task for task in plan.tasks if neighbourhood is None or task.id in neighbourhood.free]
    pinned = {task.id for task in tasks if task.pin or (replan and task.id in replan.frozen)}
    parts = [part for task in sorted(tasks, key=attrgetter("id")) for part in catalogue.parts(task)]
    parts += [catalogue.held(*contact, is_over=True) for contact in (replan.trailing if replan else ())]
    parts += [catalogue.held(*contact, is_over=False) for contact in _border(plan, neighbourhood)]
    is_valued = plan.is_valued
    rows = between_outages(_rows(catalogue, parts, is_valued), catalogue, _are_held(parts))
    rows, parts = _in_time_order(rows, parts)

    if features is None:
        encoded = plan.model_copy(update={"tasks": tasks + [part.task for part in parts if part.is_held]})
        has_freeze = replan is not None and replan.freeze is not None
        features = frozenset(features_of(encoded, has_baseline=replan is not None, has_freeze=has_freeze))
    problem, order, preference_error = assemble(
        _with_splits(rows, parts, replan),
        level_order(plan.rules.objective, replan.stability if replan else "low"),
        features,
    )
    parts = [parts[number] for number in order.tolist()]
    task_ids = [part.task.id for part in parts]
    return Encoding(
        problem,
        kept_placements(problem, [part.old for part in parts]) if replan else empty_schedule(len(task_ids)),
        task_ids,
        catalogue.resource_ids,
        len(catalogue.antennas),
        sorted(pinned),
        _are_held(parts),
        replan.baseline if replan else None,
        is_valued,
        len(replan.firm) if replan and replan.firm is not None else None,
        preference_error,
    )


def _border(plan: Plan, neighbourhood: Neighbourhood | None) -> list[tuple[Task, Booking]]:
    if neighbourhood is None:
        return []
    tasks = sorted((task for task in plan.tasks if task.id in neighbourhood.border), key=attrgetter("id"))
    return [(task, booking) for task in tasks for booking in neighbourhood.standing[task.id]]


def _are_held(parts: list[Part]) -> Table:
    return np.array([part.is_held for part in parts], bool)


def _rows(catalogue: Catalogue, parts: list[Part], is_valued: bool) -> Rows:
    choices, side_claims, entries = _Lists(), _Lists(), _Lists()
    satellites = {
        name: (*_demand(satellite.channel_rates_mbps), number)
        for number, (name, satellite) in enumerate(sorted(catalogue.satellites.items()))
    }
    task_fields: list[int] = []
    way_fields: list[int] = []
    firm = (catalogue.replan and catalogue.replan.firm) or ()
    for number, (task, ways, _, is_pinned, is_held) in enumerate(parts):
        own = satellites[task.satellite]
        task_fields += is_pinned, task.priority == "urgent", task.priority == "important", task.requested
        task_fields.append(task.id in firm and not is_held)
        task_fields += (*_demand(task.channel_rates_mbps), own[2]) if task.channel_rates_mbps else own
        for option, timing, antennas, recorders, data_lead_s, data_tail_s, claims, keeps, entered, _ in ways:
            way_fields += number, option
            way_fields += timing
            way_fields += choices.range_of(antennas)
            way_fields += choices.range_of(recorders)
            way_fields += side_claims.range_of(claims) if claims else (0, 0)
            way_fields += task.setup_s, task.teardown_s, data_lead_s, data_tail_s, keeps
            way_fields += entries.range_of(entered) if entered else (0, 0)
    given = table_of(task_fields, _GIVEN)
    tasks = np.zeros(len(parts), TASK)
    tasks[list(given.dtype.names or ())], tasks["split"] = given, NONE
    tasks["is_of_pin"] = tasks["pinned"]
    weights = {name: satellite.weight or 1 for name, satellite in catalogue.satellites.items()}
    passes, tasks["first_pass"] = pass_table([part.task for part in parts], weights if is_valued else None)
    return Rows(
        tasks,
        table_of(way_fields, WAY),
        np.array(choices.rows, CHOICE),
        np.array(side_claims.rows, CLAIM),
        _resources(catalogue),
        np.array([tuple(row.values()) for row in catalogue.bookkeeper.rows], ACCOUNT),
        np.array(entries.rows, np.int64),
        np.array(catalogue.bookkeeper.flown, FLOWN),
        np.array(catalogue.bookkeeper.segments, SEGMENT),
        np.zeros(0, SPLIT),
        passes,
    )


def _demand(rates_mbps: list[float] | None) -> tuple[int, int]:
    return len(rates_mbps or ()), sum(map(kbps, rates_mbps or ()))


def _in_time_order(rows: Rows, parts: list[Part]) -> tuple[Rows, list[Part]]:
    """Without those that outages left no way. A task's parts stay together, in the place of its first."""
    ways = rows.ways
    usable, starts = np.unique(ways["task"]), np.full(len(parts), 2**62)
    np.minimum.at(starts, ways["task"], ways["earliest_start"])
    owners = np.array([id(part.task) for part in parts], np.int64)[usable]
    is_first = np.diff(owners, prepend=0) != 0
    order = usable[np.argsort(starts[usable][is_first][np.cumsum(is_first) - 1], kind="stable")]
    numbers = np.empty(len(parts), np.int64)
    numbers[order] = np.arange(len(order))
    ways["task"] = numbers[ways["task"]]
    ways = ways.take(np.lexsort([ways[field] for field in reversed(("task", *Timing._fields[:4]))]))
    return rows._replace(tasks=rows.tasks.take(order), ways=ways), [parts[n] for n in order.tolist()]


def _with_splits(rows: Rows, parts: list[Part], replan: Replan | None) -> Rows:
    splits: list[tuple[Any, ...]] = []
    numbers = [n for n, part in enumerate(parts) if part.task.max_parts and part.task.may_split]
    numbers = [n for n in numbers if not parts[n].is_held]
    for name, (first, *others) in groupby(numbers, lambda n: parts[n].task.id):
        task, end = parts[first].task, first + 1 + len(others)
        lengths = (task.min_duration_s or task.duration_s, task.duration_s, task.max_parts, task.min_part_s)
        past = (len(replan.baseline.get(name, ())), name in replan.frozen) if replan else (0, False)
        rows.tasks["split"][first:end] = len(splits)
        rows.tasks["is_of_pin"][first:end] = rows.tasks["pinned"][first:end].any()
        splits.append((first, end, *lengths, *past))
    return rows._replace(splits=np.array(splits, SPLIT))


def _resources(catalogue: Catalogue) -> Table:
    rules = catalogue.rules
    resources = np.zeros(len(catalogue.resource_ids) + catalogue.bookkeeper.resources, RESOURCE)
    rows = [(catalogue.antenna_switch_s(n), 0, 0, 0, 0, *prices(a)) for n, a in enumerate(catalogue.antennas)]
    for recorder in catalogue.recorders:
        switch_s = rules.recorder_switch_s if recorder.switch_s is None else recorder.switch_s
        rows.append((switch_s, recorder.channels, kbps(recorder.total_rate_mbps), 0, 0, 0, 0, 0))
    resources[: len(rows)] = np.array(rows, RESOURCE)
    return resources
