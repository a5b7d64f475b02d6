"""Section 4's baseline: one generation of a textbook genetic algorithm."""

from passplan.solver.compile.jit import kernel
from passplan.solver.model.tables import Record, Table
from passplan.solver.paper.population import (
    Population,
    adopt,
    can_run,
    can_vary,
    copy_genes,
    devices_of,
    is_fitter,
)
from passplan.solver.search.state.contacts import lift, place
from passplan.solver.search.state.memory import Search, stopping
from passplan.solver.search.state.random import between, happens
from passplan.solver.search.state.scoring import copy_score


@kernel
def generation(s: Search, population: Population, settings: Record) -> None:
    size = len(population.members)
    for child in range(size):
        genes = population.trials[child]
        mother = population.members[select(s, population)]
        father = population.members[select(s, population)]
        copy_genes(mother, genes)
        if happens(s, settings.crossover_rate):
            cross(s, father, genes)
        if not adopt(s, population, genes):
            copy_genes(mother, genes)
            adopt(s, population, genes)
        mutate(s, population, genes, settings.mutation_rate)
        if stopping(s):
            return
        copy_score(s.score, population.trial_scores[child])
    _replace_parents(s, population)


@kernel
def select(s: Search, population: Population) -> int:
    """A tournament of two."""
    one, other = between(s, 0, len(population.members)), between(s, 0, len(population.members))
    return one if is_fitter(s, population.scores[one], population.scores[other]) else other


@kernel
def cross(s: Search, father: Table, genes: Table) -> None:
    """At two points. Tasks are in time order, so the child takes one stretch of time from its father."""
    one, other = between(s, 0, len(genes) + 1), between(s, 0, len(genes) + 1)
    for gene in range(min(one, other), max(one, other)):
        genes[gene] = father[gene]


@kernel
def mutate(s: Search, population: Population, genes: Table, rate: float) -> None:
    """Change genes at random, in the search's schedule too. A change that breaks a rule is undone."""
    for gene in range(len(genes)):
        if can_vary(population, gene) and happens(s, rate) and not stopping(s):
            task, old, values = gene // 2, genes[gene], population.ranges[gene]
            slot = population.timetable[task]
            lift(s, task)
            genes[gene] = (old + between(s, 1, values)) % values
            candidate, choice = devices_of(s, genes, task)
            if not can_run(s, candidate, slot.start, slot.end, choice):
                genes[gene] = old
                candidate, choice = devices_of(s, genes, task)
            place(s, candidate, slot.start, slot.end, choice)


@kernel
def _replace_parents(s: Search, population: Population) -> None:
    """By their children, except that the best so far takes the place of the worst child."""
    worst = 0
    for child in range(len(population.members)):
        copy_genes(population.trials[child], population.members[child])
        copy_score(population.trial_scores[child], population.scores[child])
        if is_fitter(s, population.scores[worst], population.scores[child]):
            worst = child
    if is_fitter(s, population.best_score, population.scores[worst]):
        copy_genes(population.best, population.members[worst])
        copy_score(population.best_score, population.scores[worst])
