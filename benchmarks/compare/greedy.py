"""The priority-greedy baseline: each task in turn takes its best free place, and nothing ever moves.

It trims, slides and crossover recorders as the solver does. Within a priority it tries several usual orders,
and each conflict group keeps the result that is best for it.
"""

import numpy as np

from passplan.solver.compile.extensions import by_reference
from passplan.solver.compile.jit import entry, kernel
from passplan.solver.control import Control, Outcome
from passplan.solver.model.levels import CONTACT_S, PREFERENCE, UNSHARED
from passplan.solver.model.problem import Problem, empty_schedule
from passplan.solver.model.scores import group_scores, total_score
from passplan.solver.model.tables import NONE, Record, Table
from passplan.solver.paper.steps import GROUP
from passplan.solver.proof import Prover
from passplan.solver.search.moves.insertion import place_anywhere
from passplan.solver.search.state.contacts import fits, lift, place
from passplan.solver.search.state.lanes import slot_at
from passplan.solver.search.state.loading import load, store, unload
from passplan.solver.search.state.memory import Search, new_search
from passplan.solver.search.state.scoring import price_gains


def run_greedy(problem: Problem, control: Control) -> Outcome:
    tasks, count = problem.tasks, len(problem.tasks)
    search = new_search(problem, control.stop_flag)
    # One second outweighs any sharing, and one shared pair any preference.
    search.weights[CONTACT_S], search.weights[UNSHARED] = 1, 1e-3
    search.weights[PREFERENCE] = 1e-4 / problem.preference_scale / problem.candidates["longest_s"].max()
    everything = np.zeros(1, GROUP)[0]
    everything["first_border"] = everything["end_member"] = count
    everything["end"] = tasks["reach_end"].max()
    everything["start"] = tasks["reach_start"].min()

    schedules = []
    for keys in _orders(problem):
        order = np.lexsort((*reversed(keys), -tasks["important"], -tasks["urgent"], -tasks["pinned"]))
        schedules.append(empty_schedule(count))
        _place_in_order(search, order, everything, schedules[-1])
    best = _best_by_group(problem, schedules)
    control.record(total_score(problem, best), 1)
    return Prover(problem, control).outcome(best)


def _orders(problem: Problem) -> list[tuple[Table, ...]]:
    """Sort keys, the most significant first."""
    candidates, firsts = problem.candidates, problem.tasks["first_candidate"]
    ends = np.minimum.reduceat(candidates["latest_end"], firsts)
    lengths_s = np.maximum.reduceat(candidates["longest_s"], firsts)
    may_be_cut = lengths_s > np.minimum.reduceat(candidates["shortest_s"], firsts)
    freedom = np.add.reduceat(candidates["latest_start"] - candidates["earliest_start"] + 1, firsts)
    return [(ends,), (may_be_cut, ends), (freedom, ends), (lengths_s,), (-lengths_s,)]


def _best_by_group(problem: Problem, schedules: list[Table]) -> Table:
    scores = np.stack([group_scores(problem, schedule) for schedule in schedules], axis=2)
    winners = np.lexsort(scores[problem.level_order[::-1]])[:, -1]
    by_task = np.repeat(winners, problem.group_sizes)
    return np.stack(schedules)[by_task, np.arange(len(by_task))]


@entry
def _place_in_order(search: Search, order: Table, stretch: Record, schedule: Table) -> None:
    s = by_reference(search)
    price_gains(s)
    load(s, schedule, order, stretch)
    for task in range(len(order)):
        if place_anywhere(s, task):
            _slide_early(s, task)
    store(s, s.placements, schedule)
    unload(s)


@kernel
def _slide_early(s: Search, task: int) -> None:
    """Flush against the contact before it, which leaves the most room for the tasks that end later."""
    at = s.placements[task]
    candidate, start, length_s, choice = at.candidate, at.start, at.end - at.start, at.choice
    terms = s.candidates[candidate]
    lift(s, task)
    early = max(terms.earliest_start, terms.earliest_end - length_s)
    slot = slot_at(s, terms.antenna, start)
    if slot > s.lanes[terms.antenna].first:
        early = max(early, s.holds[slot - 1].end + terms.lead_s)
    if choice == NONE and fits(s, candidate, early, early + length_s, choice):
        start = early
    place(s, candidate, start, start + length_s, choice)
