"""The way into the compiled search: one swarm on each of some stretches."""

from passplan.solver.compile.extensions import by_reference
from passplan.solver.compile.jit import entry, kernel
from passplan.solver.model.levels import LEVEL_COUNT
from passplan.solver.model.tables import Table, record
from passplan.solver.search.crossover import cross_with
from passplan.solver.search.population import evolve
from passplan.solver.search.state.contacts import become, copy_schedule
from passplan.solver.search.state.loading import load, read, store, unload
from passplan.solver.search.state.memory import Search, Swarm, stopping
from passplan.solver.search.state.random import reseed
from passplan.solver.search.state.scoring import copy_score

STRETCH = record(
    "group",
    "first_member",  # Its free tasks are members[first_member:first_border], and the rest border it.
    "first_border",
    "end_member",
    "start",  # No free task may hold a resource outside these two times.
    "end",
    # The rest says what its swarm does.
    "is_first",  # It makes the first schedule of a whole group.
    "seed",
    "replica",  # Several swarms may work on one stretch at once. This one writes results[replica].
    "results_to_cross",  # It starts by crossing the schedule with the first so many results.
    "crossover",  # Without it, a schedule takes over only a better whole.
    "explores",  # Whether its particles may take any annealing profile, and not only the steady one.
    "target_stage",  # A particle that has gained nothing by the end of this stage skips the rest.
    "restarts",  # How many times the swarm starts afresh.
    "samples",
    "particles",
    "moves",  # Of one particle.
)


@entry
def search_stretches(
    search: Search,
    swarm: Swarm,
    stretches: Table,
    members: Table,
    stages: Table,
    schedule: Table,
    results: Table,
) -> None:
    s, particles = by_reference(search), by_reference(swarm)
    for n in range(len(stretches)):
        stretch = stretches[n]
        # One with no restarts makes the first schedule, or crosses replicas. A stop would leave clashes.
        if stopping(s) and stretch.restarts > 0:
            return
        reseed(s, stretch.seed)
        s.counts.crossover = stretch.crossover
        load(s, schedule, members, stretch)
        for replica in range(stretch.results_to_cross):
            _cross_with_result(s, particles, results[replica])
        evolve(s, particles, stretch, stages)
        store(s, swarm.best, results[stretch.replica])
        unload(s)


@kernel
def _cross_with_result(s: Search, swarm: Swarm, result: Table) -> None:
    copy_schedule(s, s.placements, swarm.best)
    copy_score(s.score, swarm.best_score)
    for task in range(s.counts.free):
        read(s, result[s.task_origins[task]], task, s.saved[task])
    become(s, s.saved)
    cross_with(s, swarm.best, swarm.best_score, LEVEL_COUNT)
