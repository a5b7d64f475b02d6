"""The baseline's contacts, as placements on the candidates that keep them."""

from collections.abc import Sequence
from operator import itemgetter

import numpy as np

from passplan.domain.booking import Booking
from passplan.solver.model.problem import UNPLACED, Problem, best_choices, empty_schedule
from passplan.solver.model.tables import NONE, Record, Table, plain_rows


def kept_placements(problem: Problem, baseline: Sequence[Booking | None]) -> Table:
    """Each as near to its old times as the plan now allows. They may clash."""
    placements = empty_schedule(len(baseline))
    numbers = np.flatnonzero(problem.candidates["keeps"])
    kept = problem.candidates[numbers]
    olds = [old for task in kept["task"].tolist() if (old := baseline[task])]
    rows = empty_schedule(len(kept))
    rows["candidate"] = numbers
    rows["choice"] = best_choices(kept)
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
    used = problem.candidates[at["candidate"]]
    recorders = np.append(problem.choices["resource"], NONE)  # The last is that of a contact with no choice.
    choices = best_choices(kept)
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
    for split in problem.splits[problem.splits["old_parts"] > 0]:
        _credit_parts(problem, split, credited)
    return credited


def _credit_parts(problem: Problem, split: Record, placements: Table) -> None:
    """Each old part is kept by one task of the split alone, so its contacts may have to change places."""
    tasks = range(split["first_task"], split["end_task"])
    contacts = sorted(
        (at for at in placements[tasks].copy() if at["candidate"] != NONE), key=itemgetter("start")
    )
    moved, spare = dict[int, tuple[int, ...]](), []
    for at in contacts:
        if len(moved) < min(split["old_parts"], len(tasks)) and (
            kept := _as_part(problem, at, tasks[len(moved)], 1)
        ):
            moved[tasks[len(moved)]] = kept
        else:
            spare.append(at)
    if len(moved) == split["old_parts"]:
        others = {
            task: _as_part(problem, at, task, 0) for task, at in zip(tasks[len(moved) :], spare, strict=False)
        }
        if all(others.values()):
            placements[tasks] = UNPLACED
            for task, placement in (moved | others).items():
                placements[task] = placement


def _as_part(problem: Problem, at: Record, task: int, keeps: int) -> tuple[int, int, int, int] | None:
    number, start, end, choice = at.item()
    [used], row, recorders = (
        plain_rows(problem.candidates[[number]]),
        problem.tasks[task],
        problem.choices["resource"],
    )
    for number, terms in enumerate(
        plain_rows(problem.candidates[row["first_candidate"] : row["end_candidate"]]), row["first_candidate"]
    ):
        choices = [
            n for n in range(terms.first_choice, terms.end_choice) if recorders[n] == recorders[choice]
        ]
        if (
            (terms.keeps, terms.option, terms.antenna) == (keeps, used.option, used.antenna)
            and terms.earliest_start <= start <= terms.latest_start
            and terms.earliest_end <= end <= terms.latest_end
            and (choice == NONE or choices)
        ):
            return number, start, end, NONE if choice == NONE else choices[0]
    return None
