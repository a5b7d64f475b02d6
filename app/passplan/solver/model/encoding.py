"""From a plan to a problem's tables, and from placements back to the plan's ids."""

import math
from dataclasses import dataclass

import numpy as np

from passplan.domain.garbage import collector_paused
from passplan.domain.plan.model import Plan, kbps
from passplan.domain.replan import Replan
from passplan.domain.schedule.model import Booking, Score
from passplan.solver.model import problem as levels
from passplan.solver.model.candidates import Catalogue, Limits, Ranked
from passplan.solver.model.groups import conflict_groups
from passplan.solver.model.problem import (
    CANDIDATE,
    CHOICE,
    DEVICE,
    LEVEL_ORDERS,
    NONE,
    TASK,
    Problem,
    Table,
    empty_schedule,
    record,
)

_WAY = record(
    "task",
    "option",
    *Limits._fields,
    "first_antenna",
    "end_antenna",
    "first_choice",
    "end_choice",
    "lead_s",
    "trail_s",
    "data_lead_s",
    "data_tail_s",
    "keeps",
)
_LARGEST_SCORE = 2**60


@dataclass(frozen=True)
class Encoding:
    problem: Problem
    start: Table  # The baseline's contacts, as nearly as each could stay. They may clash.
    task_ids: list[str]
    device_ids: list[str]
    pinned_ids: list[str]  # With the frozen ones, and those that have no candidate.
    baseline_size: int | None

    @collector_paused()
    def bookings(self, placements: Table) -> list[Booking]:
        placed = placements[placements["candidate"] != NONE]
        candidates = self.problem.candidates[placed["candidate"]]
        recorders = np.where(placed["choice"] == NONE, NONE, self.problem.choices["device"][placed["choice"]])
        columns = (candidates["task"], candidates["option"], candidates["antenna"], recorders)
        names = self.device_ids
        return [
            Booking(
                self.task_ids[task], option, names[antenna], None if used == NONE else names[used], *times
            )
            for task, option, antenna, used, *times in zip(
                *(column.tolist() for column in (*columns, placed["start"], placed["end"])), strict=True
            )
        ]

    def score(self, figures: Table) -> Score:
        values = figures.tolist()
        return Score(
            urgent=values[levels.URGENT],
            important=values[levels.IMPORTANT],
            scheduled=values[levels.SCHEDULED],
            contact_s=values[levels.CONTACT_S],
            shared_pairs=-values[levels.UNSHARED],
            preference=round(values[levels.PREFERENCE] / self.problem.preference_scale, 2),
            changed=None if self.baseline_size is None else self.baseline_size - values[levels.KEPT],
        )


@collector_paused()
def encode(plan: Plan, replan: Replan | None = None) -> Encoding:
    catalogue = Catalogue(plan, replan)
    pinned = {task.id for task in plan.tasks if task.pin} | set(replan.frozen if replan else ())
    found = [(task, ways) for task in plan.tasks if (ways := catalogue.ways(task))]
    found.sort(key=lambda pair: (min(way.limits.earliest_start for way in pair[1]), pair[0].id))

    choice_rows: list[tuple[int, int]] = []
    choice_ranges: dict[Ranked, tuple[int, int]] = {}

    def listed(devices: Ranked) -> tuple[int, int]:
        if devices not in choice_ranges:
            choice_ranges[devices] = (len(choice_rows), len(choice_rows) + len(devices))
            choice_rows.extend(devices)
        return choice_ranges[devices]

    task_rows, way_rows = [], []
    for number, (task, ways) in enumerate(found):
        rates = catalogue.rates_mbps(task)
        satellite = catalogue.satellite_numbers.get(task.satellite, NONE)
        kind = (task.id in pinned, task.priority == "urgent", task.priority == "important")
        task_rows.append((0, 0, *kind, satellite, len(rates), sum(map(kbps, rates)), 0, 0))
        for way in sorted(ways, key=lambda way: way[1:]) if len(ways) > 1 else ways:
            usable = (*listed(way.antennas), *listed(way.recorders))
            margins = (task.setup_s, task.teardown_s, way.data_lead_s, way.data_tail_s)
            way_rows.append((number, way.option, *way.limits, *usable, *margins, way.keeps))

    tables = np.array(task_rows, TASK), np.array(way_rows, _WAY), np.array(choice_rows, CHOICE)
    problem, order = _assemble(*tables, _devices(catalogue), plan.rules.objective)
    task_ids = [found[number][0].id for number in order.tolist()]
    start = _kept_placements(problem, task_ids, replan) if replan else empty_schedule(len(task_ids))
    baseline_size = len(replan.baseline) if replan else None
    return Encoding(problem, start, task_ids, catalogue.device_ids, sorted(pinned), baseline_size)


def _kept_placements(problem: Problem, task_ids: list[str], replan: Replan) -> Table:
    placements = empty_schedule(len(task_ids))
    numbers = np.flatnonzero(problem.candidates["keeps"])
    kept = problem.candidates[numbers]
    olds = [replan.baseline[task_ids[task]] for task in kept["task"].tolist()]
    rows = empty_schedule(len(kept))
    rows["candidate"] = numbers
    rows["choice"] = np.where(kept["first_choice"] < kept["end_choice"], kept["first_choice"], NONE)
    rows["start"] = np.clip([old.start for old in olds], kept["earliest_start"], kept["latest_start"])
    first_end = np.maximum(kept["earliest_end"], rows["start"] + kept["shortest_s"])
    last_end = np.minimum(kept["latest_end"], rows["start"] + kept["longest_s"])
    rows["end"] = np.clip([old.end for old in olds], first_end, last_end)
    order = np.argsort(kept["option"] == [old.option for old in olds])  # The old option is written last.
    placements[kept["task"][order]] = rows[order]
    return placements


def _devices(catalogue: Catalogue) -> Table:
    rules = catalogue.rules
    rows = [
        (rules.antenna_switch_s if a.switch_s is None else a.switch_s, 0, 0, 0, 0) for a in catalogue.antennas
    ]
    for recorder in catalogue.recorders:
        switch_s = rules.recorder_switch_s if recorder.switch_s is None else recorder.switch_s
        rows.append((switch_s, recorder.channels, kbps(recorder.total_rate_mbps), 0, 0))
    return np.array(rows + [(0, 0, 0, 0, 0)] * len(catalogue.satellite_numbers), DEVICE)


def _assemble(
    tasks: Table, ways: Table, choices: Table, devices: Table, objective: str
) -> tuple[Problem, Table]:
    """The problem, and for each of its tasks the row of `tasks` that it came from."""
    holders, held, starts, ends = _possible_holds(tasks, ways, choices, devices)
    for field, extreme, values in (("reach_start", np.minimum, starts), ("reach_end", np.maximum, ends)):
        tasks[field][holders] = values
        extreme.at(tasks[field], holders, values)
    room = np.bincount(held, minlength=len(devices))
    devices["end_slot"] = np.cumsum(room)
    devices["first_slot"] = devices["end_slot"] - room

    leaders = conflict_groups(len(tasks), holders, held, starts, ends)
    order = np.argsort(leaders, kind="stable")
    group_starts = np.append(np.flatnonzero(np.diff(leaders[order], prepend=NONE)), len(tasks))
    tasks = tasks[order]
    ways["task"] = np.argsort(order)[ways["task"]]

    scale = _preference_scale(choices["weight"], int(ways["longest_s"].sum()))
    choices["weight"] = -(-scale // choices["weight"])
    candidates = _candidates(ways, choices, devices)
    edges = np.searchsorted(candidates["task"], np.arange(len(tasks) + 1))
    tasks["first_candidate"], tasks["end_candidate"] = edges[:-1], edges[1:]
    return Problem(
        tasks, candidates, choices, devices, group_starts, np.array(LEVEL_ORDERS[objective]), scale
    ), order


def expand_ranges(firsts: Table, ends: Table) -> tuple[Table, Table]:
    """Every number of every range, in order: which range it is from, and the number."""
    sizes = ends - firsts
    owners = np.repeat(np.arange(len(sizes)), sizes)
    return owners, np.arange(len(owners)) + (ends - np.cumsum(sizes))[owners]


def _possible_holds(tasks: Table, ways: Table, choices: Table, devices: Table) -> list[Table]:
    """Columns of task, device, start and end: the most that each way could hold of each device."""
    task, start, end = ways["task"], ways["earliest_start"], ways["latest_end"]

    def holds(first: str, last: str, before_s: Table, after_s: Table) -> tuple[Table, ...]:
        way, choice = expand_ranges(ways[first], ways[last])
        device = choices["device"][choice]
        return task[way], device, (start - before_s)[way], (end + after_s)[way] + devices["switch_s"][device]

    satellite = tasks["satellite"][task]
    kinds = (
        holds("first_antenna", "end_antenna", ways["lead_s"], ways["trail_s"]),
        holds("first_choice", "end_choice", -ways["data_lead_s"], -ways["data_tail_s"]),
        tuple(column[satellite != NONE] for column in (task, satellite, start, end)),
    )
    return [np.concatenate(parts) for parts in zip(*kinds, strict=True)]


def _candidates(ways: Table, choices: Table, devices: Table) -> Table:
    way, choice = expand_ranges(ways["first_antenna"], ways["end_antenna"])
    order = np.lexsort((choices["device"][choice], ways["task"][way]))  # Stable: ways are in time order.
    way, antennas = way[order], choices[choice[order]]
    candidates = np.empty(len(way), CANDIDATE)
    for field in set(CANDIDATE.names or ()) & set(_WAY.names or ()):
        candidates[field] = ways[field][way]
    candidates["antenna"], candidates["weight"] = antennas["device"], antennas["weight"]
    candidates["trail_s"] += devices["switch_s"][antennas["device"]]
    return candidates


def _preference_scale(ranks: Table, seconds: int) -> int:
    """A multiple of every rank, so that preference is exact; or, if that would overflow, as large as fits."""
    largest = _LARGEST_SCORE // max(1, 2 * seconds)
    scale = 1
    for rank in np.unique(ranks).tolist():
        scale = math.lcm(scale, rank)
        if scale > largest:
            return largest
    return scale
