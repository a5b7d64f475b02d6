"""The paper's three algorithms: their steps one by one, and what every solve promises."""

from contextlib import contextmanager
from itertools import count, pairwise

import numpy as np
import pytest

from benchmarks.generator import generate
from passplan.domain.errors import InvalidInputError
from passplan.domain.options import SolveOptions
from passplan.domain.validation.plans import parse_plan
from passplan.solver import solve
from passplan.solver.control import HISTORY_POINTS, Control
from passplan.solver.model.encoding import encode
from passplan.solver.model.levels import CONTACT_S, PREFERENCE, SCHEDULED
from passplan.solver.paper import steps
from passplan.solver.paper.run import Evolution
from tests.support.brute_force import brute_force, ranking
from tests.support.builders import plan, satellite, station, task
from tests.support.random_plans import random_plan

ALGORITHMS = ["paper-hpso", "paper-pso", "paper-ga"]
each_algorithm = pytest.mark.parametrize("algorithm", ALGORITHMS)
CROWDED = parse_plan(generate("few-recorders", 1, 100))


def briefly(algorithm, **fields):
    fields = {"initial_population": 12, "population": 6, "iterations": 15} | fields
    return SolveOptions(algorithm=algorithm, **fields)


def overlapping(tasks, antennas):
    """Tasks at one time. Gene n stands for the antenna of rank n + 1. The ids sort the other way."""
    ranks = {f"A{antennas - n}": n + 1 for n in range(antennas)}
    rows = [task(f"T{n}", (0, 120)) for n in range(tasks)]
    return plan(*rows, stations=[station(antennas=ranks)], satellites=[satellite(antenna_ranks=ranks)])


@contextmanager
def evolving(plan, samples=1, **fields):
    with Control() as control:
        evolution = Evolution(encode(plan).problem, SolveOptions(**fields), control)
        for _ in range(samples):
            evolution.take(steps.SAMPLE)
        yield evolution, evolution.population


def pushed(step, antennas, position, velocity):
    """Where one step takes a particle that nothing else pulls, and its velocity then."""
    with evolving(overlapping(len(position), antennas), population=1, c1=0, c2=0) as (evolution, swarm):
        swarm.positions[0, ::2], swarm.velocities[0, ::2] = position, velocity
        evolution.take(step)
        return swarm.positions[0, ::2].tolist(), swarm.velocities[0, ::2].tolist()


def test_tasks_that_cannot_affect_each_other_are_in_separate_groups():
    tasks = (
        task("a", (0, 100)),
        task("b", (120, 200)),
        task("c", (230, 300)),
        task("d", (0, 300), station="far"),
    )
    sites = [station(), station("far", ["F1"])]
    encoding = encode(plan(*tasks, stations=sites, antenna_switch_s=30))
    groups = [encoding.task_ids[first:end] for first, end in pairwise(encoding.problem.group_starts)]
    assert sorted(groups) == [["a", "b"], ["c"], ["d"]]


def test_the_best_n_of_m_are_kept_by_f1_and_then_f2():
    def figures(size):
        with evolving(CROWDED, samples=20, population=size) as (_, population):
            return [
                sorted(group, reverse=True) for group in population.scores[:, :, : CONTACT_S + 1].tolist()
            ]

    everything, kept = figures(20), figures(5)
    assert kept == [group[:5] for group in everything]
    assert any(group[0][SCHEDULED] > group[-1][SCHEDULED] for group in everything)


def test_every_member_moves_to_the_best_timetable_and_keeps_devices_of_its_own():
    with evolving(CROWDED, samples=20, population=8) as (evolution, population):
        evolution.take(steps.ADOPT_TIMETABLE)
        frozen = slice(CONTACT_S + 1)
        assert (population.scores[:, :, frozen] == population.best_score[:, None, frozen]).all()
        assert len(np.unique(population.members, axis=0)) == 8


@pytest.mark.parametrize(
    ("c1", "c2", "moves"), [(2, 0, {0, 1, 2}), (0, 2, {0, -1, -2, -3, -4}), (1, 1, {1, 0, -1, -2})]
)
def test_velocity_is_pulled_to_both_bests_and_rounded(c1, c2, moves):
    with evolving(overlapping(1, 9), population=150, c1=c1, c2=c2) as (evolution, swarm):
        swarm.positions[:, 0], swarm.members[:, 0], swarm.best[0], swarm.velocities[:, 0] = 4, 5, 2, 1
        evolution.take(steps.PLAIN_PSO)
        assert set(swarm.velocities[:, 0] - 1) == moves
        assert (swarm.positions[:, 0] == 4 + swarm.velocities[:, 0]).all()


def test_velocity_and_position_stay_within_the_range():
    assert pushed(steps.PLAIN_PSO, 3, [1], [7]) == ([2], [2])


def test_pbest_and_gbest_change_only_for_the_better():
    with evolving(overlapping(1, 4), population=2, c1=0, c2=0) as (evolution, swarm):
        swarm.scores[:] = swarm.best_score[:] = 0
        swarm.positions[:, 0] = 2
        evolution.take(steps.PLAIN_PSO)
        swarm.velocities[:, 0] = 1, -1
        evolution.take(steps.PLAIN_PSO)
        assert (swarm.positions[:, 0].tolist(), swarm.members[:, 0].tolist(), swarm.best[0]) == (
            [3, 1],
            [2, 1],
            1,
        )


def test_a_plain_particle_that_breaks_a_rule_goes_back():
    assert pushed(steps.PLAIN_PSO, 3, [2, 1], [-2, 0]) == ([0, 1], [-2, 0])
    assert pushed(steps.PLAIN_PSO, 3, [2, 1], [-1, 0]) == ([2, 1], [0, 0])


def test_a_task_with_no_conflict_takes_its_best_devices_at_once():
    ranks = satellite(antenna_ranks={"A1": 3, "A2": 1, "A3": 2}, recorder_ranks={"R1": 2, "R2": 1})
    tasks = [task(f"T{n}", (100 * n, 100 * n + 50)) for n in range(12)]
    apart = plan(
        *tasks, stations=[station(antennas=["A1", "A2", "A3"], recorders=["R1", "R2"])], satellites=[ranks]
    )
    schedule = solve(apart, briefly("paper-hpso", initial_population=1, population=1, iterations=1))
    assert {(contact.antenna, contact.recorder) for contact in schedule.contacts} == {("A2", "R2")}


def test_repair_moves_the_task_in_the_way():
    assert pushed(steps.IMPROVED_PSO, 2, [1, 0], [-1, 0])[0] == [0, 1]


def test_repair_tries_better_devices_first_and_then_worse():
    assert pushed(steps.IMPROVED_PSO, 5, [4, 2, 0], [-2, 0, 0])[0] == [2, 1, 0]
    assert pushed(steps.IMPROVED_PSO, 5, [4, 1, 0], [-3, 0, 0])[0] == [1, 2, 0]


def test_repair_gives_the_task_in_the_way_its_best_free_recorder():
    site = station(antennas=["A1", "A2"], recorders=["R1", "R2", "R3", "R4"])
    wide = satellite(channel_rates_mbps=[100, 100], recorder_ranks={"R1": 1, "R2": 2, "R3": 3, "R4": 4})
    both = plan(task("a", (0, 100)), task("b", (0, 100)), stations=[site], satellites=[wide])
    with evolving(both, population=1, c1=0, c2=0) as (evolution, swarm):
        swarm.positions[0], swarm.velocities[0] = [0, 3, 1, 2], [0, -1, 0, 0]
        evolution.take(steps.IMPROVED_PSO)
        assert swarm.positions[0].tolist() == [0, 2, 1, 0]


def children(parents, antennas, **rates):
    """The antennas of one generation. The first parent is the fitter."""
    with evolving(overlapping(len(parents[0]), antennas), population=200, **rates) as (evolution, population):
        population.members[:, ::2] = parents * (200 // len(parents))
        population.scores[:] = population.best_score[:] = 0
        population.scores[0, :: len(parents), PREFERENCE] = 1
        evolution.take(steps.GA)
        return [tuple(genes) for genes in population.members[:, ::2].tolist()]


def test_selection_favours_the_fitter_parent():
    born = children([[0], [1]], 2, crossover_rate=0, mutation_rate=0)
    assert 130 < born.count((0,)) < 170  # It wins three tournaments in four.


def test_crossover_mixes_parents_into_valid_children():
    born = children([[0, 1], [2, 0]], 3, crossover_rate=1, mutation_rate=0)
    assert set(born) == {(0, 1), (2, 0), (2, 1)}


def test_mutation_keeps_only_valid_changes():
    assert set(children([[0, 1]], 3, crossover_rate=0, mutation_rate=1)) == {(0, 1), (0, 2), (2, 0), (2, 1)}


def test_the_best_individual_survives():
    with evolving(overlapping(1, 2), samples=20, population=4, mutation_rate=1) as (evolution, population):
        population.members[:, 0] = population.best[0] = 0
        population.scores[:] = population.best_score
        evolution.take(steps.GA)
        assert sorted(population.members[:, 0]) == [0, 1, 1, 1]


def test_all_three_start_alike_and_change_only_devices():
    schedules = [solve(CROWDED, briefly(algorithm)) for algorithm in ALGORITHMS]
    starts = [schedule.convergence.history[0].score for schedule in schedules]
    timetables = [[(c.task, c.start, c.end) for c in schedule.contacts] for schedule in schedules]
    assert starts[1:] == starts[:-1] and timetables[1:] == timetables[:-1]
    for schedule in schedules:
        history = schedule.convergence.history
        assert len(history) > 1 and history[-1].score == schedule.score
        assert all(ranking(CROWDED, a.score) < ranking(CROWDED, b.score) for a, b in pairwise(history))


@pytest.mark.parametrize(
    ("algorithm", "iterations"), [("paper-hpso", 100), ("paper-pso", 100), ("paper-ga", 500)]
)
def test_the_papers_iteration_counts_are_the_defaults(algorithm, iterations):
    assert (
        solve(overlapping(2, 3), SolveOptions(algorithm=algorithm), threads=1).convergence.iterations
        == iterations
    )


@each_algorithm
def test_random_plans_get_valid_schedules_and_sound_bounds(algorithm):
    for seed in range(25):
        small = random_plan(seed, paper=True)
        schedule, best = solve(small, briefly(algorithm, iterations=5), threads=1), brute_force(small).score
        assert ranking(small, schedule.score) <= ranking(small, best) <= ranking(small, schedule.bound), seed
        assert not schedule.optimal or schedule.score == best, seed
        assert schedule.convergence.history[-1].score == schedule.score, seed


@each_algorithm
def test_only_the_seed_decides_the_schedule(algorithm):
    reversed_rows = CROWDED.model_copy(
        update={"tasks": CROWDED.tasks[::-1], "stations": CROWDED.stations[::-1]}
    )
    contacts = solve(CROWDED, briefly(algorithm), threads=1).contacts
    assert solve(reversed_rows, briefly(algorithm), threads=3).contacts == contacts
    assert solve(CROWDED, briefly(algorithm, seed=2), threads=1).contacts != contacts


@each_algorithm
@pytest.mark.parametrize("polls", [0, 10, 30, 60])
def test_a_stop_at_any_step_keeps_the_best_so_far(algorithm, polls):
    asked = count()
    schedule = solve(CROWDED, briefly(algorithm, iterations=10**5), should_stop=lambda: next(asked) >= polls)
    assert schedule.contacts and schedule.convergence.history[-1].score == schedule.score
    assert schedule.convergence.iterations <= polls


def test_a_time_limit_replaces_the_iterations_and_a_proof_ends_it():
    endless = briefly("paper-ga", iterations=None, time_limit_s=3600)
    assert solve(overlapping(2, 3), endless).optimal
    progress = [0]
    schedule = solve(
        CROWDED,
        endless,
        on_progress=lambda now: progress.append(now.iteration),
        should_stop=lambda: progress[-1] > 500,
    )
    assert schedule.convergence.iterations > 500 and len(schedule.convergence.history) <= HISTORY_POINTS


@each_algorithm
def test_a_feature_outside_the_paper_is_refused_by_name(algorithm):
    with pytest.raises(InvalidInputError) as refusal:
        solve(plan(task("a", (0, 100), setup_s=5)), SolveOptions(algorithm=algorithm))
    assert [fault.path for fault in refusal.value.faults] == ["tasks[0].setup_s"]
