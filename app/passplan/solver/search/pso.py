"""The swarm on one stretch: a filtered first population, the integer PSO step, repair and local search."""

from passplan.solver.compile.jit import kernel
from passplan.solver.model.problem import LEVELS, NONE, Record, Table
from passplan.solver.search.annealing import anneal, weigh
from passplan.solver.search.crossover import become, learn_from
from passplan.solver.search.moves.insertion import place_anywhere, place_best
from passplan.solver.search.state.contacts import (
    compare,
    copy_schedule,
    copy_score,
    fits,
    is_placed,
    lift,
    place,
)
from passplan.solver.search.state.memory import Search, Swarm, stopping
from passplan.solver.search.state.random import between, happens, uniform

LEARNING_FACTOR = 2.0  # The paper's c1 and c2.
_FASTEST = 2  # With no inertia term, an unbounded velocity would grow for ever.
_DETOUR_CHANCE = 0.25  # Of first wandering among the schedules that tie on the level before.
_TIDYING_SHARE = 0.1  # Of the moves, for the levels after the goal. Later flights do those properly.


@kernel
def fly(s: Search, swarm: Swarm, flight: Record, stages: Table, preference_scale: int) -> None:
    """Leave in `swarm.best` a schedule no worse than the one that the search holds."""
    weigh(s, stages[0, 0], preference_scale)
    fill(s)
    _remember(s, swarm.best, swarm.best_score)
    for _ in range(flight.launches):
        _populate(s, swarm, flight.particles, flight.samples)
        for iteration in range(flight.iterations):
            for particle in range(flight.particles):
                if stopping(s):
                    return
                become(s, swarm.positions[particle])
                if iteration > 0:
                    _step(s, swarm, particle)
                is_raw = iteration == 0 and flight.samples > 0
                _search_locally(s, swarm, particle, flight, stages, preference_scale, is_raw)


@kernel
def _search_locally(
    s: Search, swarm: Swarm, particle: int, flight: Record, stages: Table, preference_scale: int, is_raw: bool
) -> None:
    """Anneal level by level, learning from the swarm's best after each; give up if the goal is missed."""
    temperament = between(s, 0, len(stages)) if flight.ventures else 0
    detour = flight.ventures and happens(s, _DETOUR_CHANCE)
    for number in range(0 if is_raw else max(0, flight.goal_stage - detour), stages.shape[1]):
        stage = stages[temperament if number == flight.goal_stage else 0, number]
        weigh(s, stage, preference_scale)
        share = 1.0 if number <= flight.goal_stage else _TIDYING_SHARE
        anneal(s, stage, int(flight.moves * stage.effort * share))
        if number == flight.goal_stage:
            _arrive(s, swarm, particle)
        learn_from(s, swarm.best, swarm.best_score, stage.depth)
        if number == flight.goal_stage and compare(s, s.score, swarm.best_score, stage.depth) <= 0:
            return
    _remember(s, swarm.best, swarm.best_score)


@kernel
def fill(s: Search) -> None:
    """Give each unplaced task its best free place: pins first, by priority, roughly in time order."""
    for task in range(s.counts.free):
        other = between(s, max(0, task - 8), task + 1)
        s.marks[task] = s.marks[other]
        s.marks[other] = task
    for precedence in range(4):
        for n in range(s.counts.free):
            task = s.marks[n]
            kind = s.tasks[task]
            own = 0 if kind.pinned else 1 if kind.urgent else 2 if kind.important else 3
            if own == precedence and not is_placed(s, task) and not stopping(s):
                place_anywhere(s, task)


@kernel
def _populate(s: Search, swarm: Swarm, particles: int, samples: int) -> None:
    """Start from the best schedule so far, and from the best few of `samples` random ones."""
    for particle in range(particles):
        copy_schedule(s, swarm.best, swarm.own_bests[particle])
        copy_score(swarm.best_score, swarm.own_scores[particle])
    for sample in range(samples):
        for task in range(s.counts.free):
            lift(s, task)
        fill(s)
        is_vacant = sample + 1 < particles
        worst = sample + 1 if is_vacant else _worst(s, swarm, particles)
        if is_vacant or compare(s, s.score, swarm.own_scores[worst], LEVELS) > 0:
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
        if compare(s, swarm.own_scores[particle], swarm.own_scores[worst], LEVELS) < 0:
            worst = particle
    return worst


@kernel
def _step(s: Search, swarm: Swarm, particle: int) -> None:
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
            _land(s, task, position[task], swarm.velocities[particle, task])
    fill(s)


@kernel
def _accelerate(s: Search, velocity: int, at: int, own_best: int, best: int) -> int:
    if at == NONE:
        return 0
    pull = 0.0 if own_best == NONE else uniform(s) * LEARNING_FACTOR * (own_best - at)
    pull += 0.0 if best == NONE else uniform(s) * LEARNING_FACTOR * (best - at)
    return max(-_FASTEST, min(_FASTEST, velocity + round(pull)))


@kernel
def _land(s: Search, task: int, at: Record, velocity: Record) -> None:
    """On the new devices at the old time if that fits, or else wherever the new antenna has room."""
    kind = s.tasks[task]
    candidate = max(kind.first_candidate, min(kind.end_candidate - 1, at.candidate + velocity.candidate))
    limits, old = s.candidates[candidate], s.candidates[at.candidate]
    choice = NONE
    if limits.first_choice < limits.end_choice:
        choice = max(limits.first_choice, min(limits.end_choice - 1, at.choice + velocity.choice))
    allowed = (
        limits.earliest_start <= at.start <= limits.latest_start
        and limits.earliest_end <= at.end <= limits.latest_end
        and limits.option == old.option
    )
    if allowed and fits(s, candidate, at.start, at.end, choice):
        place(s, candidate, at.start, at.end, choice)
    else:
        place_best(s, candidate, candidate + 1)


@kernel
def _arrive(s: Search, swarm: Swarm, particle: int) -> None:
    copy_schedule(s, s.placements, swarm.positions[particle])
    if compare(s, s.score, swarm.own_scores[particle], LEVELS) >= 0:
        _remember(s, swarm.own_bests[particle], swarm.own_scores[particle])


@kernel
def _remember(s: Search, schedule: Table, score: Table) -> None:
    copy_schedule(s, s.placements, schedule)
    copy_score(s.score, score)
