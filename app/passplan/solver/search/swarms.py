"""The way into the compiled search: a flight is one swarm's work on one stretch."""

from passplan.solver.compile.extensions import by_reference
from passplan.solver.compile.jit import entry, kernel
from passplan.solver.model.problem import LEVELS, Problem, Table, record
from passplan.solver.search.crossover import become, learn_from
from passplan.solver.search.pso import fly
from passplan.solver.search.state.contacts import copy_schedule, copy_score
from passplan.solver.search.state.loading import load, read, store, unload
from passplan.solver.search.state.memory import Search, Swarm, stopping
from passplan.solver.search.state.random import reseed

FLIGHT = record(
    "group",
    "first_member",  # Its free tasks are members[first_member:first_border], and the rest border it.
    "first_border",
    "end_member",
    "start",  # No free task may hold a device outside these two times.
    "end",
    "seed",
    "replica",  # Several flights may work on one stretch at once. This one writes results[replica].
    "rivals",  # How many results, of earlier flights on this stretch, it first takes the best parts of.
    "shares",  # Whether schedules take parts from each other, or only the better whole.
    "ventures",  # Whether its particles may take any temperament, and not only the steady one.
    "goal_stage",  # A particle that has gained nothing by the end of this stage skips the rest.
    "launches",  # How many times the swarm starts afresh.
    "samples",
    "particles",
    "iterations",
    "moves",  # Of one particle in one iteration.
)


@entry
def run_flights(
    search: Search,
    swarm: Swarm,
    problem: Problem,
    flights: Table,
    members: Table,
    stages: Table,
    schedule: Table,
    results: Table,
) -> None:
    s, whole, particles = by_reference(search), by_reference(problem), by_reference(swarm)
    for n in range(len(flights)):
        flight = flights[n]
        if stopping(s) and not flight.rivals:
            return
        reseed(s, flight.seed)
        s.counts.shares = flight.shares
        load(s, whole, schedule, members, flight)
        for rival in range(flight.rivals):
            _learn_from_rival(s, particles, results[rival])
        fly(s, particles, flight, stages, problem.preference_scale)
        store(s, swarm.best, results[flight.replica])
        unload(s)


@kernel
def _learn_from_rival(s: Search, swarm: Swarm, result: Table) -> None:
    copy_schedule(s, s.placements, swarm.best)
    copy_score(s.score, swarm.best_score)
    for task in range(s.counts.free):
        read(s, result[s.task_origins[task]], task, s.saved[task])
    become(s, s.saved)
    learn_from(s, swarm.best, swarm.best_score, LEVELS)
