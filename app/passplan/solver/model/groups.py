"""Sorts tasks into groups that cannot affect each other."""

import numpy as np

from passplan.solver.compile.jit import entry, kernel
from passplan.solver.model.levels import SAVING
from passplan.solver.model.problem import NO_LIMIT, STORE, Problem
from passplan.solver.model.tables import NONE, Table

# The kinds of group. In a priced one, a contact can lower the score. A coupled one has accounts or splits.
PLAIN, PRICED, COUPLED = range(3)


def group_kinds(problem: Problem) -> Table:
    candidates = problem.candidates
    is_priced = (problem.gains["per_contact"] + problem.gains["per_second"])[:, SAVING] < 0
    is_coupled = has_binding_accounts(problem) | (problem.tasks["split"][candidates["task"]] != NONE)
    kinds = np.where(is_coupled, COUPLED, np.where(is_priced[candidates["gain"]], PRICED, PLAIN))
    return np.maximum.reduceat(kinds, problem.first_candidates)


def is_binding(accounts: Table) -> Table:
    """Whether each has something to gain, or a limit to keep."""
    limits = np.minimum.reduce([accounts[name] for name in ("most_contacts", "most_s", "most_cost")])
    return (accounts["shortfall"] > 0) | (accounts["kind"] == STORE) | (limits < NO_LIMIT)


def has_binding_accounts(problem: Problem) -> Table:
    """For each candidate."""
    binding_before = np.append(0, np.cumsum(is_binding(problem.accounts)[problem.entries]))
    return binding_before[problem.candidates["end_entry"]] > binding_before[problem.candidates["first_entry"]]


def grouped(tasks: Table, holds: tuple[Table, ...], couplings: tuple[Table, Table]) -> tuple[Table, ...]:
    """An order of the tasks, and where its groups and its conflict groups start.

    `holds` are columns of task, resource, start and end, for every time that a task might hold a resource.
    `couplings` are columns of task and account.
    """
    holders, resources, starts, ends = holds
    in_time = np.lexsort((starts, resources))
    conflict_leaders = np.arange(len(tasks))
    _join_overlapping(conflict_leaders, holders[in_time], resources[in_time], starts[in_time], ends[in_time])
    parts = np.flatnonzero(tasks["split"] != NONE)
    _join_sharing(conflict_leaders, parts, tasks["split"][parts])
    leaders = conflict_leaders.copy()
    _join_sharing(leaders, *couplings)
    order = np.lexsort((conflict_leaders, leaders))
    return order, _starts_of_runs(leaders[order]), _starts_of_runs(conflict_leaders[order])


def _join_sharing(leaders: Table, tasks: Table, shared: Table) -> None:
    """Tasks that share something are joined as if they all held it for the same second."""
    order = np.argsort(shared)
    _join_overlapping(leaders, tasks[order], shared[order], np.zeros_like(order), np.ones_like(order))


def _starts_of_runs(leaders: Table) -> Table:
    return np.append(np.flatnonzero(np.diff(leaders, prepend=NONE)), len(leaders))


@entry
def _join_overlapping(leaders: Table, tasks: Table, resources: Table, starts: Table, ends: Table) -> None:
    """Afterwards, each task's leader is the lowest task that it is joined to."""
    busy_until = 0
    for n in range(len(tasks)):
        if n > 0 and resources[n] == resources[n - 1] and starts[n] < busy_until:
            one, other = _leader(leaders, tasks[n]), _leader(leaders, tasks[n - 1])
            leaders[max(one, other)] = min(one, other)
            busy_until = max(busy_until, ends[n])
        else:
            busy_until = ends[n]
    for task in range(len(leaders)):
        leaders[task] = _leader(leaders, task)


@kernel
def _leader(leaders: Table, task: int) -> int:
    while leaders[task] != task:
        leaders[task] = leaders[leaders[task]]
        task = leaders[task]
    return task


def order_of_ends(tasks: Table, candidates: Table, group_starts: Table) -> Table:
    """See `by_end` in TASK."""
    ends = np.minimum.reduceat(candidates["earliest_end"] + candidates["trail_s"], tasks["first_candidate"])
    firsts = group_starts[:-1].repeat(np.diff(group_starts))
    return np.lexsort((ends, firsts)) - firsts
