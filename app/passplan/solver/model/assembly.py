"""Joins the ways of all tasks into a problem: candidates, claims, gains and groups."""

import math
from typing import NamedTuple

import numpy as np

from passplan.domain.plan.features import ARRAY_FEATURES
from passplan.solver.model.accounts import POSTING, shortfalls
from passplan.solver.model.gains import gain_table
from passplan.solver.model.groups import grouped, is_binding, order_of_ends
from passplan.solver.model.problem import CANDIDATE, CLAIM, COVER, Problem
from passplan.solver.model.tables import Table, distinct_rows, expand_ranges, record
from passplan.solver.model.ways import Timing

WAY = record(
    "task",
    "option",
    *Timing._fields,
    "first_antenna",
    "end_antenna",
    "first_choice",
    "end_choice",
    "first_side_claim",
    "end_side_claim",
    "lead_s",
    "trail_s",
    "data_lead_s",
    "data_tail_s",
    "keeps",
    "first_entry",
    "end_entry",
)
_LARGEST_SCORE = 2**60


class Rows(NamedTuple):
    """A plan's tables before assembly. The weights of `choices` are still ranks."""

    tasks: Table
    ways: Table
    choices: Table
    side_claims: Table
    resources: Table
    accounts: Table
    entries: Table
    flown: Table
    segments: Table
    splits: Table
    passes: Table


class Assembly(NamedTuple):
    problem: Problem
    task_rows: Table  # For each of the problem's tasks, the row that it came from.
    preference_error: float  # The most by which the solver's preference can exceed the true one.


def assemble(rows: Rows, order_of_levels: Table, features: frozenset[str]) -> Assembly:
    tasks, ways, choices, side_claims, resources, accounts, entries, flown, segments, splits, passes = rows
    holders, held, starts, ends = _possible_holds(rows)
    for field, extreme, values in (("reach_start", np.minimum, starts), ("reach_end", np.maximum, ends)):
        tasks[field][holders] = values
        extreme.at(tasks[field], holders, values)
    room = np.bincount(held, minlength=len(resources))
    listed = np.append(entries[expand_ranges(ways["first_entry"], ways["end_entry"])[1]], flown["account"])
    room += np.bincount(accounts["lane"][listed[accounts["kind"][listed] >= COVER]], minlength=len(resources))
    resources["end_slot"] = np.cumsum(room)
    resources["first_slot"] = resources["end_slot"] - room

    accounts["shortfall"] = shortfalls(accounts, flown, np.zeros(0, POSTING))
    order, group_starts, conflict_starts = grouped(tasks, (holders, held, starts, ends), _couplings(rows))
    tasks, numbers = tasks[order], np.argsort(order)
    ways["task"] = numbers[ways["task"]]
    splits["first_task"] = numbers[splits["first_task"]]
    splits["end_task"] = numbers[splits["end_task"] - 1] + 1

    scale, preference_error = _preference_scale(choices["weight"], int(ways["longest_s"].sum()))
    choices["weight"] = -(-scale // choices["weight"])
    candidates, claims = _candidates(rows)
    edges = np.searchsorted(candidates["task"], np.arange(len(tasks) + 1))
    tasks["first_candidate"], tasks["end_candidate"] = edges[:-1], edges[1:]
    tasks["by_end"] = order_of_ends(tasks, candidates, group_starts)
    gains, candidates["gain"] = gain_table(
        tasks, candidates, resources[claims["resource"]], passes, 1 + int(splits["is_begun"].sum())
    )
    recorder_switch_s = resources["switch_s"][resources["channels"] > 0].max(initial=0)
    problem = Problem(
        tasks,
        candidates,
        claims,
        choices,
        gains,
        resources,
        accounts,
        entries,
        flown,
        segments,
        splits,
        passes,
        group_starts,
        conflict_starts,
        order_of_levels,
        scale,
        side_lead_s=int(side_claims["lead_s"].max(initial=0)),
        side_trail_s=int(side_claims["trail_s"].max(initial=recorder_switch_s)),
        has_arrays=not features.isdisjoint(ARRAY_FEATURES),
        features=features,
    )
    return Assembly(problem, order, preference_error)


def _possible_holds(rows: Rows) -> list[Table]:
    """Columns of task, resource, start and end: the most that each way could hold of each resource."""
    ways = rows.ways
    task, start, end = ways["task"], ways["earliest_start"], ways["latest_end"]

    def on_devices(first: str, last: str, before_s: Table, after_s: Table) -> tuple[Table, ...]:
        way, choice = expand_ranges(ways[first], ways[last])
        device = rows.choices["resource"][choice]
        switch_s = rows.resources["switch_s"][device]
        return task[way], device, (start - before_s)[way], (end + after_s)[way] + switch_s

    way, number = expand_ranges(ways["first_side_claim"], ways["end_side_claim"])
    claims = rows.side_claims[number]
    kinds = (
        on_devices("first_antenna", "end_antenna", ways["lead_s"], ways["trail_s"]),
        on_devices("first_choice", "end_choice", -ways["data_lead_s"], -ways["data_tail_s"]),
        (task[way], claims["resource"], start[way] - claims["lead_s"], end[way] + claims["trail_s"]),
    )
    return [np.concatenate(columns) for columns in zip(*kinds, strict=True)]


def _couplings(rows: Rows) -> tuple[Table, Table]:
    """Columns of task and account, for each account that can make one task matter to another."""
    way, entry = expand_ranges(rows.ways["first_entry"], rows.ways["end_entry"])
    accounts = rows.entries[entry]
    binds = is_binding(rows.accounts)[accounts]
    return rows.ways["task"][way[binds]], accounts[binds]


def _candidates(rows: Rows) -> tuple[Table, Table]:
    """One for each antenna of each way, and the table of their claims."""
    ways, choices = rows.ways, rows.choices
    way, choice = expand_ranges(ways["first_antenna"], ways["end_antenna"])
    keys = ways["task"][way] * len(rows.resources) + choices["resource"][choice]
    order = np.argsort(keys, kind="stable")  # Ways are in time order.
    way, antennas = way[order], choices.take(choice[order])
    models, shared = np.empty(len(ways), CANDIDATE), list(set(CANDIDATE.names or ()) & set(WAY.names or ()))
    models[shared] = ways[shared]
    candidates = models.take(way)
    candidates["antenna"], candidates["weight"] = antennas["resource"], antennas["weight"]
    candidates["trail_s"] += rows.resources["switch_s"][antennas["resource"]]
    claims = _list_claims(
        candidates, rows.side_claims, ways["first_side_claim"][way], ways["end_side_claim"][way]
    )
    return candidates, claims


def _list_claims(candidates: Table, side_claims: Table, first_sides: Table, end_sides: Table) -> Table:
    """Sets each candidate's range of claims. Those with equal claims use one range, so the table is small."""
    on_antenna = candidates["antenna"], candidates["lead_s"], candidates["trail_s"]
    examples, kind = distinct_rows(*on_antenna, first_sides, end_sides)
    sizes = 1 + end_sides[examples] - first_sides[examples]
    ends = np.cumsum(sizes)
    firsts = ends - sizes
    claims = np.empty(sizes.sum(), CLAIM)
    for field, column in zip(("resource", "lead_s", "trail_s"), on_antenna, strict=True):
        claims[field][firsts] = column[examples]
    claims[expand_ranges(firsts + 1, ends)[1]] = side_claims[
        expand_ranges(first_sides[examples], end_sides[examples])[1]
    ]
    candidates["first_claim"], candidates["end_claim"] = firsts[kind], ends[kind]
    return claims


def _preference_scale(ranks: Table, seconds: int) -> tuple[int, float]:
    """A multiple of every rank, so that preference is exact. If that would overflow, the largest that fits.

    The second figure is the error that rounding the weights up can then cause.
    """
    largest = _LARGEST_SCORE // max(1, 2 * seconds)
    scale = 1
    for rank in np.unique(ranks).tolist():
        scale = math.lcm(scale, rank)
        if scale > largest:
            return largest, 2 * seconds / largest
    return scale, 0
