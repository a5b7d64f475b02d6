"""Section 3.2: one iteration of the plain particle swarm, and one of the improved."""

from passplan.solver.compile.jit import kernel
from passplan.solver.model.tables import Record
from passplan.solver.paper.population import Population, adopt, can_vary, is_fitter, read_genes, set_member
from passplan.solver.paper.repair import repair
from passplan.solver.search.state.memory import Search, stopping
from passplan.solver.search.state.random import uniform


@kernel
def plain_iteration(s: Search, swarm: Population, settings: Record) -> None:
    for particle in range(len(swarm.positions)):
        if stopping(s):
            return
        advance(s, swarm, particle, settings)
        if adopt(s, swarm, swarm.trials[particle]):
            _arrive(s, swarm, particle)
        else:
            _go_back(swarm, particle)


@kernel
def improved_iteration(s: Search, swarm: Population, settings: Record) -> None:
    if s.counts.free == 1:
        give_best_devices(s, swarm)
        return
    for particle in range(len(swarm.positions)):
        if stopping(s):
            return
        advance(s, swarm, particle, settings)
        if not adopt(s, swarm, swarm.trials[particle]):
            repair(s, swarm, swarm.positions[particle], swarm.trials[particle])
        _arrive(s, swarm, particle)


@kernel
def give_best_devices(s: Search, swarm: Population) -> None:
    """Rule 1, for a task that conflicts with no other. An outage may have taken its first choices."""
    genes = swarm.trials[0]
    genes[1] = 0
    for value in range(swarm.ranges[0]):
        genes[0] = value
        if adopt(s, swarm, genes) and is_fitter(s, s.score, swarm.scores[0]):
            set_member(s, swarm, 0)


@kernel
def advance(s: Search, swarm: Population, particle: int, settings: Record) -> None:
    """Step 4: the new velocity, rounded, and the position that it leads to, both within the gene's range."""
    for gene in range(len(swarm.best)):
        position = swarm.positions[particle, gene]
        swarm.trials[particle, gene] = position
        if can_vary(swarm, gene):
            last = swarm.ranges[gene] - 1
            velocity = round(
                swarm.velocities[particle, gene]
                + uniform(s) * settings.c1 * (swarm.members[particle, gene] - position)
                + uniform(s) * settings.c2 * (swarm.best[gene] - position)
            )
            velocity = max(-last, min(last, velocity))
            swarm.velocities[particle, gene] = velocity
            swarm.trials[particle, gene] = max(0, min(last, position + velocity))


@kernel
def _arrive(s: Search, swarm: Population, particle: int) -> None:
    """Steps 2 and 3: the particle is at the schedule that the search holds, which may be its Pbest."""
    read_genes(s, swarm.positions[particle])
    if is_fitter(s, s.score, swarm.scores[particle]):
        set_member(s, swarm, particle)


@kernel
def _go_back(swarm: Population, particle: int) -> None:
    """Step 5: it stays where it was, at rest. With its old velocity it would break the same rule again."""
    for gene in range(len(swarm.best)):
        swarm.velocities[particle, gene] = 0
