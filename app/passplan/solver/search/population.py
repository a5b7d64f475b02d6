"""The swarm on one stretch: a filtered first population, local search, and crossover with the best."""

from passplan.solver.compile.jit import kernel
from passplan.solver.model.levels import LEVEL_COUNT, SCHEDULED
from passplan.solver.model.tables import Record, Table
from passplan.solver.search.annealing import anneal, weigh
from passplan.solver.search.crossover import cross_with
from passplan.solver.search.earliest_end import pack_some_hours, place_by_earliest_end
from passplan.solver.search.moves.insertion import place_greedily
from passplan.solver.search.state.contacts import become, copy_schedule, lift
from passplan.solver.search.state.memory import Search, Swarm, stopping
from passplan.solver.search.state.random import between, happens
from passplan.solver.search.state.scoring import compare, copy_score

_OFFERS_PER_MOVE = 30  # Packings may make so many offers for each move of their round.
_MOST_PACKED_TASKS = 50  # Packing costs their square.
_DETOUR_PROBABILITY = 0.25  # That a particle first anneals on the level before its target.
_TIDYING_FRACTION = 0.1  # Of the moves, for the levels after the target. Later rounds do those properly.


@kernel
def evolve(s: Search, swarm: Swarm, stretch: Record, stages: Table) -> None:
    """Leave in `swarm.best` a schedule no worse than the one that the search holds."""
    weigh(s, stages[0, 0])
    if stretch.is_first:
        place_by_earliest_end(s)
    else:
        place_greedily(s)
    _remember(s, swarm.best, swarm.best_score)
    depth = stages[0, stretch.target_stage].depth
    may_pack = s.level_order[depth - 1] == SCHEDULED and s.counts.free <= _MOST_PACKED_TASKS
    offers = s.counts.free * s.tasks[s.counts.free - 1].end_candidate  # The most that one packing makes.
    packings = may_pack * stretch.moves * stretch.particles * _OFFERS_PER_MOVE // offers
    for _ in range(stretch.restarts):
        for _ in range(packings):
            if not stopping(s):
                _cross_with_packed(s, swarm, depth)
        _populate(s, swarm, stretch)
        for particle in range(stretch.particles):
            if stopping(s):
                return
            become(s, swarm.positions[particle])
            _search_locally(s, swarm, stretch, stages)


@kernel
def _cross_with_packed(s: Search, swarm: Swarm, depth: int) -> None:
    become(s, swarm.best)
    pack_some_hours(s)
    cross_with(s, swarm.best, swarm.best_score, depth)
    if compare(s, s.score, swarm.best_score, depth) > 0:
        _remember(s, swarm.best, swarm.best_score)


@kernel
def _search_locally(s: Search, swarm: Swarm, stretch: Record, stages: Table) -> None:
    """Anneal level by level, crossing with the swarm's best after each. Stop if the target gains nothing."""
    profile = between(s, 0, len(stages)) if stretch.explores else 0
    detour = stretch.explores and happens(s, _DETOUR_PROBABILITY)
    for number in range(0 if stretch.samples else max(0, stretch.target_stage - detour), stages.shape[1]):
        stage = stages[profile if number == stretch.target_stage else 0, number]
        weigh(s, stage)
        share = 1.0 if number <= stretch.target_stage else _TIDYING_FRACTION
        anneal(s, stage, int(stretch.moves * stage.effort * share))
        cross_with(s, swarm.best, swarm.best_score, stage.depth)
        if number == stretch.target_stage and compare(s, s.score, swarm.best_score, stage.depth) <= 0:
            return
    _remember(s, swarm.best, swarm.best_score)


@kernel
def _populate(s: Search, swarm: Swarm, stretch: Record) -> None:
    """Start from the best schedule so far, and from the best few of some random ones."""
    for particle in range(stretch.particles):
        copy_schedule(s, swarm.best, swarm.positions[particle])
        copy_score(swarm.best_score, swarm.scores[particle])
    for sample in range(stretch.samples):
        for task in range(s.counts.free):
            lift(s, task)
        place_greedily(s)
        is_vacant = sample + 1 < stretch.particles
        worst = sample + 1 if is_vacant else _worst(s, swarm, stretch.particles)
        if is_vacant or compare(s, s.score, swarm.scores[worst], LEVEL_COUNT) > 0:
            _remember(s, swarm.positions[worst], swarm.scores[worst])


@kernel
def _worst(s: Search, swarm: Swarm, particles: int) -> int:
    worst = 0
    for particle in range(particles):
        if compare(s, swarm.scores[particle], swarm.scores[worst], LEVEL_COUNT) < 0:
            worst = particle
    return worst


@kernel
def _remember(s: Search, schedule: Table, score: Table) -> None:
    copy_schedule(s, s.placements, schedule)
    copy_score(s.score, score)
