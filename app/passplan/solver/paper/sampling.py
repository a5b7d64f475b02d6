"""Section 3.1: build random schedules, and keep those with the best f1 and f2."""

from passplan.solver.compile.jit import kernel
from passplan.solver.model.levels import CONTACT_S, depth_of, level_order
from passplan.solver.model.tables import NONE, Table
from passplan.solver.paper.population import (
    Population,
    adopt,
    can_run,
    copy_genes,
    is_fitter,
    read_genes,
    set_member,
)
from passplan.solver.paper.repair import move_to_antenna, move_to_recorder, repair
from passplan.solver.paper.trimming import trim_to_fit
from passplan.solver.search.moves.insertion import PRECEDENCES, precedence_of
from passplan.solver.search.state.contacts import assign_recorder, is_placed, lift, place, recorder_sharers
from passplan.solver.search.state.lanes import OVERLOADED
from passplan.solver.search.state.loading import store
from passplan.solver.search.state.memory import Search, stopping
from passplan.solver.search.state.random import between
from passplan.solver.search.state.scoring import compare, copy_score

_DEPTH_OF_F2 = depth_of(level_order("tasks"), CONTACT_S)  # Pins, priorities, f1 and f2.


@kernel
def build_random_schedule(s: Search) -> None:
    """Pins first, then by priority, at random within each. Then trim, to fit in those without devices."""
    order = s.marks
    has_pins = False
    for task in range(s.counts.free):
        lift(s, s.counts.free - 1 - task)
        other = between(s, 0, task + 1)
        order[task] = order[other]
        order[other] = task
        has_pins = has_pins or s.tasks[task].pinned > 0
    for precedence in range(PRECEDENCES):
        for task in order[: s.counts.free]:
            if precedence_of(s.tasks[task]) == precedence and not stopping(s):
                _place_whole(s, task)
        # A pinned task may be trimmable. Cut it for these tasks before lesser ones take the room.
        if has_pins or precedence == PRECEDENCES - 1:
            for task in order[: s.counts.free]:
                if precedence_of(s.tasks[task]) <= precedence and not is_placed(s, task) and not stopping(s):
                    trim_to_fit(s, task)


@kernel
def _place_whole(s: Search, task: int) -> None:
    if _take_random_antenna(s, task) and not _take_random_recorder(s, task):
        lift(s, task)  # A downlink with an antenna alone is void.


@kernel
def _take_random_antenna(s: Search, task: int) -> bool:
    """For the longest time that outages leave: a free one, or else one whose tasks can go elsewhere."""
    first, end = s.tasks[task].first_candidate, s.tasks[task].end_candidate
    longest = first
    for candidate in range(first, end):
        if s.candidates[candidate].longest_s > s.candidates[longest].longest_s:
            longest = candidate
    opens, closes = s.candidates[longest].earliest_start, s.candidates[longest].latest_end
    chosen, seen = NONE, 0
    for candidate in range(first, end):
        if can_run(s, candidate, opens, closes, NONE):
            seen += 1
            chosen = candidate if between(s, 0, seen) == 0 else chosen
    if chosen != NONE:
        place(s, chosen, opens, closes, NONE)
    for candidate in range(first, end):
        if not is_placed(s, task):
            move_to_antenna(s, candidate, opens, closes)
    return is_placed(s, task)


@kernel
def _take_random_recorder(s: Search, task: int) -> bool:
    """One of the least shared; if all are full, one whose tasks can go elsewhere."""
    at = s.placements[task]
    first, end = s.candidates[at.candidate].first_choice, s.candidates[at.candidate].end_choice
    chosen, seen, fewest = NONE, 0, s.counts.free
    for choice in range(first, end):
        sharers = recorder_sharers(s, at.candidate, at.start, at.end, choice)
        if sharers != OVERLOADED and sharers <= fewest:
            seen = seen + 1 if sharers == fewest else 1
            fewest = sharers
            chosen = choice if between(s, 0, seen) == 0 else chosen
    assign_recorder(s, task, chosen)
    for choice in range(first, end):
        if at.choice == NONE:
            move_to_recorder(s, task, choice)
    return first == end or at.choice != NONE


@kernel
def keep_if_among_best(s: Search, population: Population, timetable: Table) -> None:
    """Replace the member that is worst on f1 and f2. The best of all gives the whole plan's timetable."""
    scores, worst = population.scores, 0
    for member in range(len(scores)):
        if compare(s, scores[member], scores[worst], _DEPTH_OF_F2) < 0:
            worst = member
    if compare(s, s.score, scores[worst], _DEPTH_OF_F2) > 0:
        read_genes(s, population.members[worst])
        copy_score(s.score, scores[worst])
        if is_fitter(s, s.score, population.best_score):
            store(s, s.placements, timetable)


@kernel
def adopt_best_timetable(s: Search, population: Population) -> None:
    """Put every member on the best timetable, with as many of its own devices as that allows."""
    for member in range(len(population.members)):
        genes = population.members[member]
        for gene in range(len(genes)):
            genes[gene] = population.best[gene] if genes[gene] == NONE else genes[gene]
        if not adopt(s, population, genes):
            copy_genes(population.best, population.trials[member])  # As a row, or `repair` compiles twice.
            repair(s, population, population.trials[member], genes)
        set_member(s, population, member)
        copy_genes(genes, population.positions[member])
        if stopping(s):
            return
