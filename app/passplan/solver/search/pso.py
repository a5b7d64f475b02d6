"""The swarm on one stretch: a filtered first population, the integer PSO step, repair and local search."""

from passplan.solver.compile.jit import kernel
from passplan.solver.model.levels import LEVEL_COUNT
from passplan.solver.model.tables import NONE, Record, Table
from passplan.solver.search.annealing import anneal, weigh
from passplan.solver.search.crossover import cross_with
from passplan.solver.search.earliest_end import place_by_earliest_end
from passplan.solver.search.moves.insertion import place_best, place_greedily
from passplan.solver.search.state.contacts import become, copy_schedule, fits, is_placed, lift, place
from passplan.solver.search.state.memory import Search, Swarm, stopping
from passplan.solver.search.state.random import between, happens, uniform
from passplan.solver.search.state.scoring import compare, copy_score
from passplan.solver.search.state.tallies import PSO_STEP, tally

LEARNING_FACTOR = 2.0  # The paper's c1 and c2.
_FASTEST = 2  # With no inertia term, an unbounded velocity would grow for ever.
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
    for _ in range(stretch.restarts):
        _populate(s, swarm, stretch.particles, stretch.samples)
        for iteration in range(stretch.iterations):
            for particle in range(stretch.particles):
                if stopping(s):
                    return
                become(s, swarm.positions[particle])
                if iteration > 0:
                    pso_step(s, swarm, particle)
                is_raw = iteration == 0 and stretch.samples > 0
                _search_locally(s, swarm, particle, stretch, stages, is_raw)


@kernel
def _search_locally(
    s: Search, swarm: Swarm, particle: int, stretch: Record, stages: Table, is_raw: bool
) -> None:
    """Anneal level by level, crossing with the swarm's best after each. Stop if the target gains nothing."""
    profile = between(s, 0, len(stages)) if stretch.explores else 0
    detour = stretch.explores and happens(s, _DETOUR_PROBABILITY)
    for number in range(0 if is_raw else max(0, stretch.target_stage - detour), stages.shape[1]):
        stage = stages[profile if number == stretch.target_stage else 0, number]
        weigh(s, stage)
        share = 1.0 if number <= stretch.target_stage else _TIDYING_FRACTION
        anneal(s, stage, int(stretch.moves * stage.effort * share))
        if number == stretch.target_stage:
            _update_own_best(s, swarm, particle)
        cross_with(s, swarm.best, swarm.best_score, stage.depth)
        if number == stretch.target_stage and compare(s, s.score, swarm.best_score, stage.depth) <= 0:
            return
    _remember(s, swarm.best, swarm.best_score)


@kernel
def _populate(s: Search, swarm: Swarm, particles: int, samples: int) -> None:
    """Start from the best schedule so far, and from the best few of `samples` random ones."""
    for particle in range(particles):
        copy_schedule(s, swarm.best, swarm.own_bests[particle])
        copy_score(swarm.best_score, swarm.own_scores[particle])
    for sample in range(samples):
        for task in range(s.counts.free):
            lift(s, task)
        place_greedily(s)
        is_vacant = sample + 1 < particles
        worst = sample + 1 if is_vacant else _worst(s, swarm, particles)
        if is_vacant or compare(s, s.score, swarm.own_scores[worst], LEVEL_COUNT) > 0:
            _remember(s, swarm.own_bests[worst], swarm.own_scores[worst])
    for particle in range(particles):
        copy_schedule(s, swarm.own_bests[particle], swarm.positions[particle])
        for task in range(s.counts.free):
            velocity = swarm.velocities[particle, task]
            velocity.candidate = velocity.choice = 0


@kernel
def _worst(s: Search, swarm: Swarm, particles: int) -> int:
    worst = 0
    for particle in range(particles):
        if compare(s, swarm.own_scores[particle], swarm.own_scores[worst], LEVEL_COUNT) < 0:
            worst = particle
    return worst


@kernel
def pso_step(s: Search, swarm: Swarm, particle: int) -> None:
    """Move every task's antenna and recorder by the PSO rule, then repair what clashes."""
    position, own_best = swarm.positions[particle], swarm.own_bests[particle]
    for task in range(s.counts.free):
        at, own, best, velocity = (
            position[task],
            own_best[task],
            swarm.best[task],
            swarm.velocities[particle, task],
        )
        if at.candidate != NONE:
            velocity.candidate = _accelerate(
                s, velocity.candidate, at.candidate, own.candidate, best.candidate
            )
            velocity.choice = _accelerate(s, velocity.choice, at.choice, own.choice, best.choice)
            if velocity.candidate or velocity.choice or best.candidate == NONE:
                lift(s, task)
    for task in range(s.counts.free):
        if position[task].candidate != NONE and not is_placed(s, task) and swarm.best[task].candidate != NONE:
            _place_moved(s, task, position[task], swarm.velocities[particle, task])
            at, was = s.placements[task], position[task]
            tally(
                s.tallies,
                PSO_STEP,
                is_placed(s, task) and (at.candidate, at.choice) != (was.candidate, was.choice),
            )
    place_greedily(s)


@kernel
def _accelerate(s: Search, velocity: int, at: int, own_best: int, best: int) -> int:
    if at == NONE:
        return 0
    pull = 0.0 if own_best == NONE else uniform(s) * LEARNING_FACTOR * (own_best - at)
    pull += 0.0 if best == NONE else uniform(s) * LEARNING_FACTOR * (best - at)
    return max(-_FASTEST, min(_FASTEST, velocity + round(pull)))


@kernel
def _place_moved(s: Search, task: int, at: Record, velocity: Record) -> None:
    """On the new devices at the old time if that fits, or else wherever the new antenna has room."""
    row = s.tasks[task]
    candidate = max(row.first_candidate, min(row.end_candidate - 1, at.candidate + velocity.candidate))
    terms, old = s.candidates[candidate], s.candidates[at.candidate]
    choice = NONE
    if terms.first_choice < terms.end_choice:
        choice = max(terms.first_choice, min(terms.end_choice - 1, at.choice + velocity.choice))
    allowed = (
        terms.earliest_start <= at.start <= terms.latest_start
        and terms.earliest_end <= at.end <= terms.latest_end
        and terms.option == old.option
    )
    if allowed and fits(s, candidate, at.start, at.end, choice):
        place(s, candidate, at.start, at.end, choice)
    else:
        place_best(s, candidate, candidate + 1)


@kernel
def _update_own_best(s: Search, swarm: Swarm, particle: int) -> None:
    copy_schedule(s, s.placements, swarm.positions[particle])
    if compare(s, s.score, swarm.own_scores[particle], LEVEL_COUNT) >= 0:
        _remember(s, swarm.own_bests[particle], swarm.own_scores[particle])


@kernel
def _remember(s: Search, schedule: Table, score: Table) -> None:
    copy_schedule(s, s.placements, schedule)
    copy_score(s.score, score)
