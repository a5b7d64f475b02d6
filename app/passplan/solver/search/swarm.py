"""The particle swarm, on one stretch.

A position is a schedule. The paper's velocity has three terms, and so has a step here: a pull to the
particle's own best, a pull to the swarm's best, and its own motion, which is local search.
"""

from passplan.solver.compile.jit import kernel
from passplan.solver.model.levels import LEVEL_COUNT, SCHEDULED
from passplan.solver.model.tables import Record, Table
from passplan.solver.search import tuning
from passplan.solver.search.annealing import anneal, take_saved
from passplan.solver.search.crossover import cross_with, pull_towards
from passplan.solver.search.earliest_end import pack_some_hours
from passplan.solver.search.filling import fill, scatter
from passplan.solver.search.moves.mending import mend_broken
from passplan.solver.search.state.contacts import become, remember
from passplan.solver.search.state.loading import adopt, store
from passplan.solver.search.state.memory import Search, Swarm, stopping
from passplan.solver.search.state.random import between, happens, uniform
from passplan.solver.search.state.scoring import compare
from passplan.solver.search.weighing import weigh


@kernel
def fly(s: Search, swarm: Swarm, stretch: Record, stages: Table) -> None:
    """The particles step in turn. `swarm.best` only improves."""
    depth = stages[0, stretch.target_stage].depth
    for step in range(stretch.steps):
        if stopping(s):
            return
        particle = (stretch.first_particle + step * stretch.replicas) % len(swarm.positions)
        weigh(s, stages[0, stretch.target_stage if stretch.samples == 0 else 0])
        _pack_best(s, swarm, stretch, depth)
        _recall(s, swarm, particle)

        is_scattered = stretch.samples > 0 and (not stretch.explores or happens(s, tuning.RESTART_CHANCE))
        if is_scattered:
            scatter(s, stretch.samples)
        if not (is_scattered and stretch.explores):
            pull_towards(s, swarm.own_best, swarm.own_score, depth, tuning.OWN_PULL * uniform(s))
            pull_towards(s, swarm.best, swarm.best_score, depth, tuning.SWARM_PULL * uniform(s))
        _move(s, swarm, stretch, stages, is_scattered)
        store(s, s.placements, swarm.positions[particle])

        take_saved(s, depth)
        cross_with(s, swarm.own_best, swarm.own_score, depth)
        store(s, s.placements, swarm.own_bests[particle])

        cross_with(s, swarm.best, swarm.best_score, depth)
        if compare(s, s.score, swarm.best_score, depth) > 0:
            _tidy(s, swarm, stretch, stages)
        if compare(s, s.score, swarm.best_score, LEVEL_COUNT) > 0:
            remember(s, swarm.best, swarm.best_score)


@kernel
def _recall(s: Search, swarm: Swarm, particle: int) -> None:
    """Go to the particle's position. That and its own best keep only what fits this stretch's borders."""
    adopt(s, swarm.own_bests[particle], s.counts.free)
    mend_broken(s)
    remember(s, swarm.own_best, swarm.own_score)
    adopt(s, swarm.positions[particle], s.counts.free)
    mend_broken(s)
    fill(s)


@kernel
def _move(s: Search, swarm: Swarm, stretch: Record, stages: Table, is_scattered: bool) -> None:
    """Anneal on the target level. A particle that starts afresh has the earlier levels to make up first."""
    target = stretch.target_stage
    takes_detour = stretch.explores and target > 0 and happens(s, tuning.DETOUR_CHANCE)
    for number in range(0 if is_scattered else target - takes_detour, target):
        _anneal_and_cross(s, swarm, stages[0, number], stretch.moves)
    stage = stages[between(s, stretch.first_profile, stretch.end_profile), target]
    anneal(s, stage, int(stretch.moves * stage.effort), stretch.duration_us, stretch.leg, stretch.legs)
    if stage.is_lenient:  # A few accounts may still fall short.
        weigh(s, stages[0, 0])
        fill(s)


@kernel
def _tidy(s: Search, swarm: Swarm, stretch: Record, stages: Table) -> None:
    """A gain unsettles the later levels. Later rounds do those properly."""
    for number in range(stretch.target_stage + 1, stretch.end_stage):
        _anneal_and_cross(s, swarm, stages[0, number], tuning.TIDYING_FRACTION * stretch.moves)
    if s.counts.is_selective:
        weigh(s, stages[0, stretch.target_stage])
        fill(s)
        cross_with(s, swarm.best, swarm.best_score, LEVEL_COUNT)


@kernel
def _anneal_and_cross(s: Search, swarm: Swarm, stage: Record, moves: float) -> None:
    anneal(s, stage, int(moves * stage.effort), 0, 0, 1)
    take_saved(s, stage.depth)
    cross_with(s, swarm.best, swarm.best_score, stage.depth)


@kernel
def _pack_best(s: Search, swarm: Swarm, stretch: Record, depth: int) -> None:
    """Where a short stretch aims at more tasks, offer the swarm's best some tightly packed hours."""
    if (
        s.level_order[depth - 1] != SCHEDULED
        or s.counts.free > tuning.MOST_PACKED_TASKS
        or s.counts.is_coupled
    ):
        return
    offers = s.counts.free * s.tasks[s.counts.free - 1].end_candidate  # The most that one packing makes.
    for _ in range(stretch.moves * tuning.PACKING_OFFERS_PER_MOVE // offers):
        if stopping(s):
            return
        become(s, swarm.best)
        pack_some_hours(s)
        cross_with(s, swarm.best, swarm.best_score, depth)
        if compare(s, s.score, swarm.best_score, depth) > 0:
            remember(s, swarm.best, swarm.best_score)
