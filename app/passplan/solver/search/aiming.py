"""Chooses the task at which a move starts: often one that falls short on the stage's level, or one nearby."""

from passplan.solver.compile.jit import kernel
from passplan.solver.model.levels import (
    DATA,
    FIRM,
    KEPT,
    PINNED,
    PREFERENCE,
    RELIEF,
    REQUESTED,
    SAVING,
    SCHEDULED,
    UNSHARED,
    VALUE,
)
from passplan.solver.model.tables import NONE, Record
from passplan.solver.search import tuning
from passplan.solver.search.state.accounts import shortfall_with
from passplan.solver.search.state.contacts import is_placed, recorder_hold
from passplan.solver.search.state.lanes import sharers
from passplan.solver.search.state.memory import Search
from passplan.solver.search.state.random import between, happens
from passplan.solver.search.state.scoring import value_per_s
from passplan.solver.search.state.splits import parts_of
from passplan.solver.search.weighing import plain_worth


@kernel
def pick_task(s: Search, stage: Record) -> int:
    if not happens(s, s.energy.aim):
        return between(s, 0, s.counts.free)
    task = s.lacking[between(s, 0, s.counts.lacking)]
    if happens(s, stage.direct):
        return task
    # Tasks are numbered in time order.
    return between(s, max(0, task - tuning.NEARBY_TASKS), min(s.counts.free, task + tuning.NEARBY_TASKS + 1))


@kernel
def survey(s: Search, stage: Record) -> None:
    """List the tasks that fall short on the stage's level, and raise the worth of those left out."""
    level = stage.level
    is_about_needs = level in (RELIEF, SAVING, DATA)
    s.counts.lacking = 0
    for task in range(s.counts.free):
        is_lacking = not is_about_needs and _falls_short(s, task, level)
        if is_lacking or ((is_about_needs or stage.is_lenient) and _is_needed(s, task)):
            s.lacking[s.counts.lacking] = task
            s.counts.lacking += 1
        if stage.patience and s.tasks[task].split == NONE:
            due = plain_worth(s, task) + (0.0 if is_placed(s, task) else stage.patience)
            s.worth[task] += (due - s.worth[task]) / tuning.MEMORY_SURVEYS
    s.energy.aim = stage.aim
    if is_about_needs:
        s.energy.aim *= min(1.0, tuning.LEAST_AIMED * s.counts.lacking / s.counts.free)


@kernel
def _falls_short(s: Search, task: int, level: int) -> bool:
    at, row = s.placements[task], s.tasks[task]
    if level == PINNED:
        return at.candidate == NONE and row.pinned > 0
    if level == REQUESTED:
        return row.requested > 0 and _is_left_out(s, task)
    if level == SCHEDULED:
        return _is_left_out(s, task)
    if level == FIRM:
        return row.firm > 0 and (at.candidate == NONE or not s.candidates[at.candidate].keeps)
    if at.candidate == NONE:
        return level != UNSHARED
    terms = s.candidates[at.candidate]
    if level == UNSHARED and at.choice != NONE:
        recorder, start, end = recorder_hold(s, at.candidate, at.start, at.end, at.choice)
        return sharers(s, recorder, start, end) > 1
    if level == UNSHARED:
        return False
    for candidate in range(row.first_candidate, row.end_candidate):
        other = s.candidates[candidate]
        if other.keeps > terms.keeps if level == KEPT else other.longest_s > at.end - at.start:
            return True
        if level == VALUE and value_per_s(s, candidate) > value_per_s(s, at.candidate):
            return True
        if level == PREFERENCE and (other.weight > terms.weight or at.choice > other.first_choice):
            return True
    return False


@kernel
def _is_left_out(s: Search, task: int) -> bool:
    split = s.tasks[task].split
    return not is_placed(s, task) and (split == NONE or parts_of(s, s.splits[split])[0] == 0)


@kernel
def _is_needed(s: Search, task: int) -> bool:
    """Whether it is asked for and has no contact, or a random one of its passes would relieve an account."""
    row, at = s.tasks[task], s.placements[task]
    if at.candidate == NONE and (row.pinned or row.urgent or row.important or row.requested):
        return True
    terms = s.candidates[between(s, row.first_candidate, row.end_candidate)]
    if at.candidate != NONE and at.end - at.start >= terms.longest_s:
        return False
    for n in range(terms.first_entry, terms.end_entry):
        account = s.accounts[s.entries[n]]
        if (
            account.shortfall > account.allowed
            and shortfall_with(s, account, terms.earliest_start, terms.latest_end) < account.shortfall
        ):
            return True
    return False
