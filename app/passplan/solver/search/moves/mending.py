"""After a move, each task in parts gets the further parts that fit, or loses those that do not add up."""

from passplan.solver.compile.jit import kernel
from passplan.solver.model.tables import NONE, Record
from passplan.solver.search import tuning
from passplan.solver.search.moves.insertion import place_anywhere
from passplan.solver.search.state.contacts import is_placed, lift
from passplan.solver.search.state.memory import Search
from passplan.solver.search.state.random import happens
from passplan.solver.search.state.splits import is_broken, parts_of


@kernel
def mend_touched(s: Search) -> None:
    if s.counts.is_coupled:
        for n in range(s.counts.touched):
            number = s.tasks[s.touched[n]].split
            if number != NONE:
                _mend(s, s.splits[number])


@kernel
def mend_broken(s: Search) -> None:
    """For a schedule that was put together from whatever fitted."""
    for task in range(s.counts.free):
        if s.counts.broken and s.tasks[task].split != NONE:
            split = s.splits[s.tasks[task].split]
            parts, total_s, shortest_s, _ = parts_of(s, split)
            if is_broken(split, parts, total_s, shortest_s):
                _mend(s, split)


@kernel
def _mend(s: Search, split: Record) -> None:
    parts, total_s, shortest_s, _ = parts_of(s, split)
    for task in range(split.first_task, split.end_task):
        is_wanted = total_s < split.least_s or happens(s, tuning.FURTHER_PART_CHANCE)
        if parts > 0 and total_s + split.min_part_s <= split.most_s and is_wanted and not is_placed(s, task):
            if not place_anywhere(s, task):
                break
            parts, total_s, shortest_s, _ = parts_of(s, split)
    if is_broken(split, parts, total_s, shortest_s):
        for task in range(split.first_task, split.end_task):
            if not (split.is_begun and s.tasks[task].pinned):
                lift(s, task)
