"""The way into the compiled code: take one step in each of some conflict groups."""

import numpy as np

from passplan.solver.compile.extensions import by_reference
from passplan.solver.compile.jit import entry
from passplan.solver.model.tables import Record, Table, record
from passplan.solver.paper.ga import generation
from passplan.solver.paper.population import Population, elect_best, of_group
from passplan.solver.paper.pso import improved_iteration, plain_iteration
from passplan.solver.paper.sampling import adopt_best_timetable, build_random_schedule, keep_if_among_best
from passplan.solver.search.state.loading import load, unload
from passplan.solver.search.state.memory import Search, stopping
from passplan.solver.search.state.random import reseed

SAMPLE, ADOPT_TIMETABLE, PLAIN_PSO, IMPROVED_PSO, GA = range(5)

GROUP = record("number", "seed", "first_member", "first_border", "end_member", "start", "end")  # See `load`.
SETTINGS = np.dtype([(name, np.float64) for name in ("c1", "c2", "crossover_rate", "mutation_rate")])


@entry
def take_step(
    search: Search,
    whole: Population,
    groups: Table,
    tasks: Table,
    step: int,
    settings: Record,
) -> None:
    s = by_reference(search)
    for n in range(len(groups)):
        if stopping(s):
            return
        group = groups[n]
        population = by_reference(of_group(whole, group.number, group.first_member, group.end_member))
        reseed(s, group.seed)
        load(s, whole.timetable, tasks, group)
        if step == SAMPLE:
            build_random_schedule(s)
            keep_if_among_best(s, population, whole.timetable)
        elif step == ADOPT_TIMETABLE:
            adopt_best_timetable(s, population)
        elif step == PLAIN_PSO:
            plain_iteration(s, population, settings)
        elif step == IMPROVED_PSO:
            improved_iteration(s, population, settings)
        else:
            generation(s, population, settings)
        elect_best(s, population)
        unload(s)
