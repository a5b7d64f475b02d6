"""What each group scores, and the most that it could. Rows are levels and columns are groups."""

from itertools import count

import numpy as np

from passplan.solver.model.levels import (
    CONTACT_S,
    DATA,
    KEPT,
    LEVEL_COUNT,
    PER_TASK_LEVELS,
    PINNED,
    PREFERENCE,
    RELIEF,
    UNSHARED,
)
from passplan.solver.model.problem import Problem
from passplan.solver.model.shortfalls import shortfalls
from passplan.solver.model.stores import deliveries
from passplan.solver.model.tables import NONE, Table, plain_rows


def group_scores(problem: Problem, placements: Table) -> Table:
    return _by_group(problem, task_scores(problem, placements))


def total_score(problem: Problem, placements: Table) -> Table:
    return task_scores(problem, placements).sum(axis=1)


def task_scores(problem: Problem, placements: Table) -> Table:
    """A column for each task. A shared pair counts against the one whose hold starts later.

    What belongs to no one task is in the first column.
    """
    candidate, choice = placements["candidate"], placements["choice"]
    placed = candidate != NONE
    scores = contact_gains(problem, candidate, placements["end"] - placements["start"], choice) * placed
    recorded = np.flatnonzero(placed & (choice != NONE))
    scores[UNSHARED, recorded] = -_earlier_sharers(problem, placements[recorded])
    if len(problem.accounts) and len(placements):
        scores[RELIEF, 0] = problem.empty_shortfall - shortfalls(problem, placements).sum()
        scores[DATA, 0] = deliveries(problem, placements).sum() if len(problem.segments) else 0
    if len(problem.splits) and len(placements):
        scores[:, 0] += _once_for_each_split(problem, placements[placed])
    return scores


def unrivalled_scores(problem: Problem) -> Table:
    return _by_group(problem, unrivalled_task_scores(problem))


def unrivalled_task_scores(problem: Problem) -> Table:
    """On each level by itself, the most that each task could add if no other stood in its way.

    This is the trivial bound. It holds whatever rules there are, since a rule only takes schedules away.
    """
    candidates, table = problem.candidates, problem.gains
    best = np.where(candidates["first_choice"] < candidates["end_choice"], candidates["first_choice"], NONE)
    rows, shortest_s, longest_s = (candidates[field].copy() for field in ("gain", "shortest_s", "longest_s"))
    firsts = problem.tasks["first_candidate"].copy()
    scores = np.zeros((LEVEL_COUNT, len(firsts)), np.int64)
    for level, fixed, per_second in zip(
        count(), (table["per_task"] + table["per_contact"]).T, table["per_second"].T
    ):
        if per_second.any():
            rates = per_second[rows]
            scores[level] = np.maximum.reduceat(
                fixed[rows] + rates * np.where(rates > 0, longest_s, shortest_s), firsts
            )
        elif fixed.any():
            scores[level] = np.maximum.reduceat(fixed[rows], firsts)
    scores[PREFERENCE] = np.maximum.reduceat(_preferences(problem, slice(None), longest_s, best), firsts)
    np.maximum(scores, 0, out=scores)
    scores[RELIEF, :1] = problem.empty_shortfall
    scores[DATA, :1] = problem.accounts["supply_kbit"].sum()
    for split in plain_rows(problem.splits):
        parts = scores[:, split.first_task : split.end_task]
        parts[list(PER_TASK_LEVELS), 1:] = 0
        seconds = min(split.most_s, parts[CONTACT_S].sum())
        parts[CONTACT_S] = 0
        parts[[CONTACT_S, KEPT], 0] = seconds, split.old_parts > 0
        parts[PINNED, 0] += split.is_begun
    return scores


def _once_for_each_split(problem: Problem, placed: Table) -> Table:
    """What the parts' own gains count too often, and what they leave out."""
    splits, candidates = problem.splits, problem.candidates[placed["candidate"]]
    split = problem.tasks["split"][candidates["task"]]
    parts, kept, total_s = (
        np.bincount(split[split != NONE], column[split != NONE], len(splits)).astype(np.int64)
        for column in (np.ones(len(placed)), candidates["keeps"], placed["end"] - placed["start"])
    )
    first, surplus, score = (
        problem.tasks[splits["first_task"]],
        np.maximum(0, parts - 1),
        np.zeros(LEVEL_COUNT, np.int64),
    )
    score[list(PER_TASK_LEVELS)] = -surplus @ first["urgent"], -surplus @ first["important"], -surplus.sum()
    score[KEPT] = ((kept == splits["old_parts"]) & (kept > 0)).sum()
    score[PINNED] = (splits["is_begun"] * (total_s >= splits["least_s"])).sum()
    return score


def top_weights(problem: Problem) -> Table:
    """For each group, the most preference that one second of contact can bring."""
    candidates = problem.candidates
    recorded = np.flatnonzero(candidates["first_choice"] < candidates["end_choice"])
    weights = candidates["weight"].copy()
    weights[recorded] += problem.choices["weight"][candidates["first_choice"][recorded]]
    return np.maximum.reduceat(weights, problem.tasks["first_candidate"][problem.group_starts[:-1]])


def _by_group(problem: Problem, by_task: Table) -> Table:
    return np.add.reduceat(by_task, problem.group_starts[:-1], axis=1)


def contact_gains(problem: Problem, candidate: Table, length_s: Table, choice: Table) -> Table:
    """A column for each of these contacts, as if it had its recorder to itself."""
    rows, table = problem.candidates["gain"][candidate], problem.gains
    gains = np.take((table["per_task"] + table["per_contact"]).T, rows, axis=1)
    for level in np.flatnonzero(table["per_second"].any(axis=0)):
        gains[level] += table["per_second"][:, level][rows] * length_s
    gains[PREFERENCE] = _preferences(problem, candidate, length_s, choice)
    return gains


def _preferences(problem: Problem, candidate: Table | slice, length_s: Table, choice: Table) -> Table:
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
