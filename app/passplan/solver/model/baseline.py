"""The baseline's contacts, as placements on the candidates that keep them."""

import numpy as np

from passplan.domain.replan import Replan
from passplan.solver.model.problem import Problem, empty_schedule
from passplan.solver.model.tables import NONE, Table


def kept_placements(problem: Problem, task_ids: list[str], replan: Replan) -> Table:
    """Each as near to its old times as the plan now allows. They may clash."""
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
    # The one that is written last has the old option, and the nearest start.
    order = np.lexsort(
        (-abs(rows["start"] - [old.start for old in olds]), kept["option"] == [o.option for o in olds])
    )
    placements[kept["task"][order]] = rows[order]
    return placements


def credit_kept(problem: Problem, placements: Table) -> Table:
    """The same contacts, each on a candidate that `keeps` if it fits one.

    A search can leave a contact where the baseline had it, but on an ordinary candidate, and not count it.
    """
    numbers = np.flatnonzero(problem.candidates["keeps"])
    numbers = numbers[placements["candidate"][problem.candidates["task"][numbers]] != NONE]
    kept = problem.candidates[numbers]
    at = placements[kept["task"]]
    used, recorders = problem.candidates[at["candidate"]], problem.choices["resource"]
    choices = np.where(at["choice"] == NONE, NONE, kept["first_choice"])
    fits = (
        (used["option"] == kept["option"])
        & (used["antenna"] == kept["antenna"])
        & (recorders[at["choice"]] == recorders[choices])
        & (at["start"] == np.clip(at["start"], kept["earliest_start"], kept["latest_start"]))
        & (at["end"] == np.clip(at["end"], kept["earliest_end"], kept["latest_end"]))
    )
    at["candidate"], at["choice"] = numbers, choices
    credited = placements.copy()
    credited[kept["task"][fits]] = at[fits]
    return credited
