"""What schedules score. Rows are levels, and columns are groups or tasks."""

import numpy as np

from passplan.solver.model.accounts import account_gains, postings_of
from passplan.solver.model.levels import (
    DATA,
    FIRM,
    IMPORTANT,
    KEPT,
    LEVEL_COUNT,
    PINNED,
    PREFERENCE,
    RELIEF,
    REQUESTED,
    SCHEDULED,
    UNSHARED,
    URGENT,
)
from passplan.solver.model.problem import STORE, Problem
from passplan.solver.model.tables import NONE, Table


def group_scores(problem: Problem, placements: Table) -> Table:
    return by_group(problem, task_scores(problem, placements))


def total_score(problem: Problem, placements: Table) -> Table:
    return task_scores(problem, placements).sum(axis=1)


def by_group(problem: Problem, by_task: Table) -> Table:
    return np.add.reduceat(by_task, problem.group_starts[:-1], axis=1)


def task_scores(problem: Problem, placements: Table) -> Table:
    """A column for each placement. A shared pair counts against the one whose hold starts later."""
    candidate, choice = placements["candidate"], placements["choice"]
    placed = candidate != NONE
    scores = contact_gains(problem, candidate, placements["end"] - placements["start"], choice) * placed
    recorded = np.flatnonzero(placed & (choice != NONE))
    scores[UNSHARED, recorded] = -_earlier_sharers(problem, placements[recorded])
    if len(problem.accounts):
        scores += account_scores(problem, placements)
    if len(problem.splits):
        _count_splits_once(problem, placements, scores)
    return scores


def account_scores(problem: Problem, placements: Table) -> Table:
    """A column for each placement. All that an account gains goes to the first contact in it."""
    postings = postings_of(problem, placements)
    numbers, firsts = np.unique(postings["account"], return_index=True)
    levels = np.where(problem.accounts["kind"][numbers] == STORE, DATA, RELIEF)
    scores = np.zeros((LEVEL_COUNT, len(placements)), np.int64)
    np.add.at(scores, (levels, postings["row"][firsts]), account_gains(problem, postings)[numbers])
    return scores


def _count_splits_once(problem: Problem, placements: Table, scores: Table) -> None:
    """Each split's first placed part gets what the parts' own gains count too often, or leave out."""
    rows = np.flatnonzero(placements["candidate"] != NONE)
    split_of_row = problem.tasks["split"][problem.candidates["task"][placements["candidate"][rows]]]
    rows, split_of_row = rows[split_of_row != NONE], split_of_row[split_of_row != NONE]
    numbers, firsts, owners = np.unique(split_of_row, return_index=True, return_inverse=True)
    parts, splits, columns = placements[rows], problem.splits[numbers], rows[firsts]
    surplus = np.bincount(owners) - 1
    kept = np.bincount(owners, problem.candidates["keeps"][parts["candidate"]])
    total_s = np.bincount(owners, parts["end"] - parts["start"])
    tasks = problem.tasks[splits["first_task"]]
    scores[URGENT, columns] -= surplus * tasks["urgent"]
    scores[IMPORTANT, columns] -= surplus * tasks["important"]
    scores[REQUESTED, columns] -= surplus * tasks["requested"]
    scores[SCHEDULED, columns] -= surplus
    is_kept = (kept == splits["old_parts"]) & (kept > 0)
    scores[KEPT, columns] += is_kept
    scores[FIRM, columns] += is_kept * tasks["firm"]
    scores[PINNED, columns] += splits["is_begun"] * (total_s >= splits["least_s"])


def contact_gains(problem: Problem, candidate: Table, length_s: Table, choice: Table) -> Table:
    """A column for each of these contacts, as if it had its recorder to itself."""
    rows, table = problem.candidates["gain"][candidate], problem.gains
    gains = np.take((table["per_task"] + table["per_contact"]).T, rows, axis=1)
    for level in np.flatnonzero(table["per_second"].any(axis=0)):
        gains[level] += table["per_second"][:, level][rows] * length_s
    gains[PREFERENCE] = preferences(problem, candidate, length_s, choice)
    return gains


def preferences(problem: Problem, candidate: Table | slice, length_s: Table, choice: Table) -> Table:
    candidates = problem.candidates
    downlink_s = length_s - candidates["data_lead_s"][candidate] - candidates["data_tail_s"][candidate]
    recorder_weight = problem.choices["weight"][choice] * (choice != NONE)
    return length_s * candidates["weight"][candidate] + downlink_s * recorder_weight


def _earlier_sharers(problem: Problem, recorded: Table) -> Table:
    """For each hold on a recorder, how many of those that started before it are still running."""
    recorder, candidate = problem.choices["resource"][recorded["choice"]], recorded["candidate"]
    starts = recorded["start"] + problem.candidates["data_lead_s"][candidate]
    ends = recorded["end"] - problem.candidates["data_tail_s"][candidate]
    ends += problem.resources["switch_s"][recorder]
    offsets = recorder * (ends.max(initial=0) - starts.min(initial=0) + 1)  # One recorder after another.
    starts += offsets
    order = np.argsort(starts)
    sharers = np.empty(len(order), np.int64)
    sharers[order] = np.arange(len(order)) - np.searchsorted(np.sort(ends + offsets), starts[order], "right")
    return sharers
