"""Makes up for a search that ended without every pin, perhaps only because it was stopped."""

import numpy as np

from passplan.solver.control import Control, Outcome
from passplan.solver.model.levels import PINNED
from passplan.solver.model.problem import Problem, empty_schedule
from passplan.solver.model.scores import total_score
from passplan.solver.model.subsets import only_tasks
from passplan.solver.model.tables import NONE, Table
from passplan.solver.search.run import run_swarm
from passplan.solver.stopping import STOP


def with_every_pin(problem: Problem, outcome: Outcome, control: Control, seed: int) -> Outcome:
    """The pinned tasks are solved alone, with no clock. Then the rest is fitted around them."""
    is_pinned = problem.tasks["pinned"] > 0
    is_lacking = is_pinned & (outcome.placements["candidate"] == NONE)
    if not is_lacking.any() or outcome.bound[PINNED] < problem.pin_gain * is_pinned.sum():
        return outcome
    is_wanted = _with_their_groups(problem, is_lacking) & (problem.tasks["is_of_pin"] > 0)
    pins, origins = only_tasks(problem, is_wanted)
    with Control(control.threads) as own:
        found = run_swarm(pins, empty_schedule(len(pins.tasks)), own, seed, fills_time=False, depth=1)
    placements = found.placements
    placements["candidate"] = np.where(
        placements["candidate"] == NONE, NONE, origins[placements["candidate"]]
    )
    start = outcome.placements.copy()
    start[is_wanted] = placements
    with Control(control.threads, should_stop=lambda: bool(control.stop_flag[STOP])) as own:
        outcome = run_swarm(problem, start, own, seed, fills_time=False)
    outcome.bound[PINNED] = min(
        outcome.bound[PINNED], found.bound[PINNED] + problem.pin_gain * (is_pinned & ~is_wanted).sum()
    )
    control.record(total_score(problem, outcome.placements), 1)
    return outcome


def _with_their_groups(problem: Problem, tasks: Table) -> Table:
    return np.logical_or.reduceat(tasks, problem.group_starts[:-1]).repeat(problem.group_sizes)
