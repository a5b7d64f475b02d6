"""The population's tables, and how a row of genes stands for a schedule.

A task has two genes, its antenna and then its recorder. Each counts from 0 in the satellite's order of
preference. Which tasks run, and when, is not in the genes: that is the timetable, which all members share.

Outages can give a task several candidates on one antenna, each with its own times and recorders. So the
first gene counts candidates, and a second gene that is past a candidate's last recorder stands for the last.
"""

from typing import NamedTuple

import numpy as np

from passplan.solver.compile.jit import kernel
from passplan.solver.model.levels import LEVEL_COUNT
from passplan.solver.model.problem import Problem, empty_schedule
from passplan.solver.model.tables import NONE, Table
from passplan.solver.search.state.contacts import fits, is_placed, lift, place
from passplan.solver.search.state.memory import Search, stopping
from passplan.solver.search.state.scoring import compare, copy_score


class Population(NamedTuple):
    """Of the whole plan. `of_group` takes one group's part, in which the scores lose their first axis."""

    timetable: Table  # The placements of the best random schedule.
    ranges: Table  # For each gene, how many values it has.
    members: Table  # Rows of genes: the GA's individuals, or each particle's Pbest.
    scores: Table  # For each group and member.
    best: Table  # Gbest.
    best_score: Table  # For each group.
    positions: Table
    velocities: Table
    trials: Table  # The GA's children, or the positions that the particles try.
    trial_scores: Table


def new_population(problem: Problem, size: int) -> Population:
    """The tables that an algorithm does not use are never touched, and so take no memory."""
    tasks, groups = problem.tasks, len(problem.group_starts) - 1
    choice_counts = problem.candidates["end_choice"] - problem.candidates["first_choice"]
    ranges = (
        tasks["end_candidate"] - tasks["first_candidate"],
        np.maximum.reduceat(choice_counts, tasks["first_candidate"]),
    )
    rows, scores = (size, 2 * len(tasks)), (groups, size, LEVEL_COUNT)
    return Population(
        timetable=empty_schedule(len(tasks)),
        ranges=np.column_stack(ranges).ravel(),
        members=np.zeros(rows, np.int32),
        scores=np.zeros(scores, np.int64),
        best=np.zeros(2 * len(tasks), np.int32),
        best_score=np.zeros((groups, LEVEL_COUNT), np.int64),
        positions=np.zeros(rows, np.int32),
        velocities=np.zeros(rows, np.int32),
        trials=np.zeros(rows, np.int32),
        trial_scores=np.zeros(scores, np.int64),
    )


def best_schedule(problem: Problem, whole: Population) -> Table:
    placements = whole.timetable.copy()
    tasks = np.flatnonzero(placements["candidate"] != NONE)
    candidates = problem.tasks["first_candidate"][tasks] + whole.best[2 * tasks]
    choices = problem.candidates["first_choice"][candidates] + whole.best[2 * tasks + 1]
    choices = np.minimum(choices, problem.candidates["end_choice"][candidates] - 1)
    placements["candidate"][tasks] = candidates
    placements["choice"][tasks] = np.where(placements["choice"][tasks] == NONE, NONE, choices)
    return placements


@kernel
def of_group(whole: Population, group: int, first_task: int, end_task: int) -> Population:
    first, end = 2 * first_task, 2 * end_task
    return Population(
        whole.timetable[first_task:end_task],
        whole.ranges[first:end],
        whole.members[:, first:end],
        whole.scores[group],
        whole.best[first:end],
        whole.best_score[group],
        whole.positions[:, first:end],
        whole.velocities[:, first:end],
        whole.trials[:, first:end],
        whole.trial_scores[group],
    )


@kernel
def can_vary(population: Population, gene: int) -> bool:
    return population.ranges[gene] > 1 and population.timetable[gene // 2].candidate != NONE


@kernel
def devices_of(s: Search, genes: Table, task: int) -> tuple[int, int]:
    """The candidate and the choice that a task's genes stand for."""
    candidate = s.tasks[task].first_candidate + genes[2 * task]
    terms = s.candidates[candidate]
    if terms.first_choice == terms.end_choice:
        return candidate, NONE
    return candidate, min(terms.first_choice + genes[2 * task + 1], terms.end_choice - 1)


@kernel
def covers(s: Search, candidate: int, start: int, end: int) -> bool:
    """Whether outages have left these times in the candidate's window."""
    return s.candidates[candidate].earliest_start <= start and end <= s.candidates[candidate].latest_end


@kernel
def can_run(s: Search, candidate: int, start: int, end: int, choice: int) -> bool:
    return covers(s, candidate, start, end) and fits(s, candidate, start, end, choice)


@kernel
def adopt(s: Search, population: Population, genes: Table) -> bool:
    """Run the timetable on these devices. If that breaks a rule, False, and some tasks are left lifted."""
    for task in range(s.counts.free - 1, -1, -1):  # Lanes are cheapest to change at their ends.
        if is_placed(s, task) and not stopping(s):
            candidate, choice = devices_of(s, genes, task)
            if candidate != s.placements[task].candidate or choice != s.placements[task].choice:
                lift(s, task)
    for task in range(s.counts.free):
        slot = population.timetable[task]
        if slot.candidate != NONE and not is_placed(s, task):
            candidate, choice = devices_of(s, genes, task)
            if stopping(s) or not can_run(s, candidate, slot.start, slot.end, choice):
                return False
            place(s, candidate, slot.start, slot.end, choice)
    return True


@kernel
def read_genes(s: Search, genes: Table) -> None:
    """Those of the schedule that the search holds. A device that a task does not have is NONE."""
    for task in range(s.counts.free):
        at = s.placements[task]
        genes[2 * task] = genes[2 * task + 1] = NONE
        if at.candidate != NONE:
            genes[2 * task] = at.candidate - s.tasks[task].first_candidate
        if at.choice != NONE:
            genes[2 * task + 1] = at.choice - s.candidates[at.candidate].first_choice


@kernel
def copy_genes(source: Table, target: Table) -> None:
    for gene in range(len(source)):
        target[gene] = source[gene]


@kernel
def is_fitter(s: Search, score: Table, other: Table) -> bool:
    """On one timetable only two levels can differ: fewer shared pairs are better, and then more f3."""
    return compare(s, score, other, LEVEL_COUNT) > 0


@kernel
def set_member(s: Search, population: Population, member: int) -> None:
    """To the schedule that the search holds. After a stop that may be half built, so it is passed over."""
    if not stopping(s):
        read_genes(s, population.members[member])
        copy_score(s.score, population.scores[member])


@kernel
def elect_best(s: Search, population: Population) -> None:
    for member in range(len(population.members)):
        if is_fitter(s, population.scores[member], population.best_score):
            copy_genes(population.members[member], population.best)
            copy_score(population.scores[member], population.best_score)
