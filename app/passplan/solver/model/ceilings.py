"""The trivial bounds. They hold whatever rules there are, since a rule only takes schedules away."""

import numpy as np

from passplan.solver.model.levels import (
    CONTACT_S,
    DATA,
    FIRM,
    KEPT,
    LEVEL_COUNT,
    PER_TASK_LEVELS,
    PINNED,
    PREFERENCE,
    SCHEDULED,
    VALUE,
)
from passplan.solver.model.problem import Problem, best_choices, empty_schedule
from passplan.solver.model.scores import account_scores, by_group, preferences
from passplan.solver.model.tables import Table, plain_rows


def unrivalled_scores(problem: Problem) -> Table:
    return by_group(problem, unrivalled_task_scores(problem))


def unrivalled_task_scores(problem: Problem) -> Table:
    """On each level by itself, the most that each task could add if no other stood in its way."""
    candidates, gains = problem.candidates, problem.gains
    rows, shortest_s, longest_s = (candidates[field].copy() for field in ("gain", "shortest_s", "longest_s"))
    firsts = problem.tasks["first_candidate"].copy()
    scores = np.zeros((LEVEL_COUNT, len(firsts)), np.int64)
    for level in range(LEVEL_COUNT):
        fixed = gains["per_task"][:, level] + gains["per_contact"][:, level]
        per_second = gains["per_second"][:, level]
        if fixed.any() or per_second.any():
            rates = per_second[rows]
            best_s = np.where(rates > 0, longest_s, shortest_s)
            scores[level] = np.maximum(0, np.maximum.reduceat(fixed[rows] + rates * best_s, firsts))
    most_preferences = preferences(problem, slice(None), longest_s, best_choices(candidates))
    scores[PREFERENCE] = np.maximum.reduceat(most_preferences, firsts)
    for split in plain_rows(problem.splits):
        parts = scores[:, split.first_task : split.end_task]
        parts[list(PER_TASK_LEVELS), 1:] = 0
        seconds = min(split.most_s, parts[CONTACT_S].sum())
        parts[CONTACT_S] = 0
        parts[[CONTACT_S, KEPT], 0] = seconds, split.old_parts > 0
        parts[FIRM, 0] = parts[KEPT, 0] * problem.tasks["firm"][split.first_task]
        parts[PINNED, 0] += split.is_begun
    if len(problem.accounts):
        scores += np.add.reduceat(account_scores(problem, every_window(problem)), firsts, axis=1)
    return scores


def every_window(problem: Problem) -> Table:
    """Each candidate, placed over all of its window. No schedule gives an account more."""
    placements = empty_schedule(len(problem.candidates))
    placements["candidate"] = np.arange(len(placements))
    placements["start"] = problem.candidates["earliest_start"]
    placements["end"] = problem.candidates["latest_end"]
    return placements


def within_antenna_time(problem: Problem, scores: Table) -> Table:
    """These scores of the groups, cut to what the time of their antennas allows."""
    candidates, firsts = problem.candidates, problem.first_candidates
    time_s = np.add.reduceat(_uncontested_s(candidates), firsts)
    shortest_s = np.minimum.reduceat(candidates["shortest_s"], firsts)
    fastest_kbps = np.maximum.reduceat(problem.tasks["rate_kbps"], problem.group_starts[:-1])
    most = scores.copy()
    most[CONTACT_S] = np.minimum(most[CONTACT_S], time_s)
    most[SCHEDULED] = np.minimum(most[SCHEDULED], time_s // shortest_s)
    is_too_much = most[DATA] / np.maximum(1, fastest_kbps) > time_s  # The product alone could overflow.
    most[DATA, is_too_much] = (time_s * fastest_kbps)[is_too_much]
    most[VALUE] = np.minimum(most[VALUE], most[CONTACT_S] * top_values_per_s(problem))
    return most


def _uncontested_s(candidates: Table) -> Table:
    """The seconds of each window that no earlier one on its antenna has. They add up to the time in use."""
    starts, ends = candidates["earliest_start"], candidates["latest_end"]
    offsets = candidates["antenna"] * (ends.max(initial=0) - starts.min(initial=0) + 1)
    order = np.argsort(starts + offsets)  # One antenna after another.
    starts, ends = (starts + offsets)[order], np.maximum.accumulate((ends + offsets)[order])
    seconds = np.empty(len(order), np.int64)
    seconds[order] = ends - np.maximum(starts, np.append(starts[:1], ends[:-1]))
    return seconds


def top_values_per_s(problem: Problem) -> Table:
    """For each group, the most value that one second of contact can bring."""
    values_per_s = problem.gains["per_second"][:, VALUE][problem.candidates["gain"]]
    return np.maximum.reduceat(values_per_s, problem.first_candidates)


def top_weights(problem: Problem) -> Table:
    """For each group, the most preference that one second of contact can bring."""
    candidates = problem.candidates
    recorded = np.flatnonzero(candidates["first_choice"] < candidates["end_choice"])
    weights = candidates["weight"].copy()
    weights[recorded] += problem.choices["weight"][candidates["first_choice"][recorded]]
    return np.maximum.reduceat(weights, problem.first_candidates)
