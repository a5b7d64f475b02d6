"""The way into the compiled search: the swarm's flight over each of some stretches."""

import numpy as np

from passplan.solver.compile.extensions import by_reference
from passplan.solver.compile.jit import entry, kernel
from passplan.solver.model.groups import COUPLED, PLAIN
from passplan.solver.model.levels import LEVEL_COUNT
from passplan.solver.model.tables import Record, Table, record
from passplan.solver.search.crossover import cross_with
from passplan.solver.search.earliest_end import place_by_earliest_end
from passplan.solver.search.filling import fill
from passplan.solver.search.moves.mending import mend_broken
from passplan.solver.search.moves.sky import move_to_sky
from passplan.solver.search.state.contacts import become, remember
from passplan.solver.search.state.loading import load, read, store, unload
from passplan.solver.search.state.memory import Search, Swarm, stopping
from passplan.solver.search.state.neighbours import list_accounts, list_neighbours
from passplan.solver.search.state.random import reseed
from passplan.solver.search.swarm import fly
from passplan.solver.search.weighing import measure_units, weigh

STRETCH = record(
    "group",
    "first_member",  # Its free tasks are members[first_member:first_border], and the rest border it.
    "first_border",
    "end_member",
    "start",  # No free task may hold a resource outside these two times.
    "end",
    "kind",  # Of its group.
    "table",  # Of stages.
    # The rest says what the swarm does there.
    "is_first",  # It makes the first schedule of a whole group.
    "seeks_sky",  # It moves the contacts of a whole group to higher passes, and towards their peaks.
    "seed",
    "replicas",  # So many particles fly over the stretch at once, each on a thread.
    "replica",  # This flight writes results[replica].
    "results_to_cross",  # It starts by crossing the schedule with the first so many results.
    "crossover",  # Without it, a schedule takes over only a better whole.
    "explores",
    "first_profile",  # Each step anneals with one of these profiles.
    "end_profile",
    "target_stage",
    "end_stage",  # After a gain, the stages up to this one tidy up.
    "first_particle",
    "steps",
    "samples",  # Of a particle that starts afresh.
    "moves",  # Of one step, times its stage's effort.
    "leg",  # The anneal is this one of so many legs of one cooling.
    "legs",
    "duration_us",  # If it is not 0, an anneal goes by the clock.
)


@entry
def search_stretches(
    search: Search,
    memory: Swarm,
    stretches: Table,
    members: Table,
    tables: Table,
    schedule: Table,
    results: Table,
) -> None:
    s, swarm = by_reference(search), by_reference(memory)
    for n in range(len(stretches)):
        stretch = stretches[n]
        # One with no steps makes the first schedule, or crosses replicas. A stop would leave clashes.
        if stopping(s) and stretch.steps > 0:
            return
        stages = tables[stretch.table]
        enter(s, schedule, members, stretch)
        if stretch.is_first:
            weigh(s, stages[0, 0])
            place_by_earliest_end(s)
            mend_broken(s)
        for replica in range(stretch.results_to_cross):
            _cross_with_result(s, swarm, results[replica])
        weigh(s, stages[0, 0])
        fill(s)
        while stretch.seeks_sky and move_to_sky(s):
            fill(s)  # A move may have left room for more.
        remember(s, swarm.best, swarm.best_score)
        fly(s, swarm, stretch, stages)
        store(s, swarm.best, results[stretch.replica])
        unload(s)


@kernel
def enter(s: Search, schedule: Table, members: Table, stretch: Record) -> None:
    """Load a stretch, with all that its kind of group needs."""
    reseed(s, stretch.seed)
    s.counts.crossover = stretch.crossover
    s.counts.is_selective = stretch.kind != PLAIN
    s.counts.is_coupled = stretch.kind == COUPLED
    load(s, schedule, members, stretch)
    s.counts.accounts = 0
    if s.counts.is_coupled:
        list_accounts(s)
        list_neighbours(s, stretch.group)
    s.energy.hope = np.inf if s.counts.is_selective else 0.0
    measure_units(s)


@kernel
def _cross_with_result(s: Search, swarm: Swarm, result: Table) -> None:
    remember(s, swarm.best, swarm.best_score)
    for task in range(s.counts.free):
        read(s, result[s.task_origins[task]], task, s.saved[task])
    become(s, s.saved)
    cross_with(s, swarm.best, swarm.best_score, LEVEL_COUNT)
