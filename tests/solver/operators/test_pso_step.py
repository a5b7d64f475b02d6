"""The PSO step."""

import numpy as np

from benchmarks.generator import generate
from passplan.domain.validation.plans import parse_plan
from passplan.solver.control import Control
from passplan.solver.model.encoding import encode
from passplan.solver.search.pso import pso_step
from passplan.solver.search.rounds import RoundMaker
from passplan.solver.search.runner import SwarmRunner
from tests.solver.searching import Bench
from tests.support.builders import plan, station, task

DAY = plan(task("a", (0, 100)), stations=[station(antennas=["A1", "A2", "A3"])])


def antennas_after_a_step(at, own_best, best):
    reached = set()
    for seed in range(20):
        bench = Bench(DAY, [("a", at, 0, 100)], seed)
        swarm = bench.swarm
        for table, antenna in ((swarm.positions[0], at), (swarm.own_bests[0], own_best), (swarm.best, best)):
            table[:] = bench.placements([("a", antenna, 0, 100)])
        bench.call(pso_step, swarm, 0)
        reached |= {antenna for _, antenna, _, _ in bench.contacts()}
    return reached


def test_a_particle_is_pulled_towards_each_best_and_never_away():
    assert antennas_after_a_step("A2", own_best="A2", best="A3") == {"A2", "A3"}
    assert antennas_after_a_step("A2", own_best="A1", best="A2") == {"A1", "A2"}


def test_a_particle_at_both_bests_stays():
    assert antennas_after_a_step("A2", own_best="A2", best="A2") == {"A2"}


def test_the_step_moves_tasks_in_a_round_that_is_long_enough_for_two_iterations():
    encoding = encode(parse_plan(generate("busy", 1, 100)))
    groups = np.arange(len(encoding.problem.group_sizes))
    with Control(2) as control:
        runner = SwarmRunner(encoding.problem, encoding.start, control, seed=1, crossover=True)
        rounds = RoundMaker(encoding.problem, runner.rng, crossover=True)
        runner.run(rounds.towards(groups, np.zeros_like(groups), moves_per_task=3000, explores=True))
    assert runner.successes()["pso_step"] > 100
