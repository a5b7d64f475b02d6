"""The joint search, its bounds and `exact`, against the oracle."""

from random import Random

import numpy as np
import pytest

from passplan.domain.errors import InvalidInputError
from passplan.domain.options import SolveOptions
from passplan.domain.validation.plans import parse_plan
from passplan.examples import example_plan
from passplan.solver import solve
from passplan.solver.control import Control
from passplan.solver.joint.bounds import JointBounds
from passplan.solver.joint.budget import JointBudget
from passplan.solver.joint.particles import Particles
from passplan.solver.joint.stages import stage_for
from passplan.solver.model.encoding import encode
from passplan.solver.model.levels import LEVEL_COUNT, SCHEDULED
from tests.support.brute_force import brute_force, ranking
from tests.support.builders import antenna, at, goal, plan, satellite, station, task
from tests.support.random_goals import random_goal_plan
from tests.support.random_plans import disturbed


def check_against_oracle(random_plan, seeds, algorithm, replans):
    """Returns how many were proved optimal."""
    proved = 0
    for seed in seeds:
        day, baseline, options = (
            random_plan(seed, pins=not replans),
            None,
            {"seed": seed, "algorithm": algorithm},
        )
        if replans:
            baseline, day = brute_force(day).bookings, disturbed(day, seed)
            options |= {"freeze_before": [None, at(7)][seed % 2], "stability": ["low", "high"][seed // 2 % 2]}
        options = SolveOptions(**options)
        best = brute_force(day, baseline, options.freeze_before, options.stability)
        if best is None:
            with pytest.raises(InvalidInputError, match="pin"):
                solve(day, options, baseline=baseline, threads=1)
            continue
        schedule = solve(day, options, baseline=baseline, threads=1)
        assert schedule.score == best.score, seed
        proved += schedule.optimal
    return proved


@pytest.mark.parametrize("replans", [False, True])
def test_the_swarm_finds_the_optimum(replans):
    assert check_against_oracle(random_goal_plan, range(400, 450), "swarm", replans) > 5


@pytest.mark.parametrize("replans", [False, True])
def test_exact_proves_it_from_nothing(replans, monkeypatch):
    monkeypatch.setattr(JointBudget, "begin_cycle", lambda self: False)
    assert check_against_oracle(random_goal_plan, range(60, 100), "exact", replans) > 35


def test_bounds_that_rest_on_a_poor_schedule_hold_for_the_best():
    for seed in range(150, 250):
        day = random_goal_plan(seed, pins=False, tasks=4)
        encoding, best = encode(day), brute_force(day).score
        problem = encoding.problem
        if len(problem.tasks):
            with Control() as control:
                particles, bounds = Particles(problem, control, seed, 1), JointBounds(problem, control)
                particles.adopt(stage_for(problem, SCHEDULED, np.ones(LEVEL_COUNT), False), encoding.start)
                bounds.tighten(*particles.best())
            bound = encoding.score(bounds.given(particles.best()[1]))
            assert ranking(day, bound) >= ranking(day, best), seed


def whole_passes(seed, count, satellites):
    rng, names = Random(seed), [f"S{n}" for n in range(satellites)]
    starts = [rng.randrange(10 * count // satellites) for _ in range(count)]
    return plan(
        *(
            task(
                f"T{n}",
                ttc=(start, start + rng.randint(3, 9)),
                satellite=rng.choice(names),
                station=rng.choice("PQ"),
            )
            for n, start in enumerate(starts)
        ),
        stations=[
            station("P", [antenna("P1", cost_per_contact=3)]),
            station("Q", [antenna("Q1", cost_per_minute=30), antenna("Q2", cost_per_contact=4)]),
        ],
        satellites=[satellite(name) for name in names],
        goals=[
            goal(every_s=40, wants={"contact_s": 9, "max_gap_s": 15}, limits={"min_gap_s": 2}),
            goal("H", limits={"contacts": count // satellites // 2}, wants={"contacts": 2}),
        ],
        objective="cost",
    )


def test_for_one_satellite_with_whole_passes_the_bounds_are_its_optimum():
    for seed in range(12):
        day = whole_passes(seed, 9, 1)
        best, bound = brute_force(day).score, solve(day, SolveOptions()).bound
        assert (bound.shortfall, bound.cost) == (best.shortfall, best.cost), seed


def test_a_seed_gives_one_schedule_on_any_threads_and_in_any_order():
    day = whole_passes(1, 40, 4)
    turned = day.model_copy(update={key: getattr(day, key)[::-1] for key in ("tasks", "goals", "satellites")})
    first, *others = (solve(each, SolveOptions(), threads=n) for each, n in ((day, 1), (day, 3), (turned, 2)))
    assert all((other.contacts, other.goals) == (first.contacts, first.goals) for other in others)


def test_prices_take_no_proof_from_the_levels_before_cost():
    document = example_plan()
    plain = solve(parse_plan(document), SolveOptions())
    document["stations"][0]["antennas"][0]["cost_per_minute"] = 2
    priced = solve(parse_plan(document), SolveOptions())
    assert priced.score.contact_s == priced.bound.contact_s == plain.score.contact_s
    assert priced.score.cost > 0 and priced.bound.cost <= priced.score.cost


@pytest.mark.parametrize(
    ("fields", "feature"),
    [
        ({"goals": [goal(wants={"contacts": 1})]}, "plan.goals"),
        ({"stations": [station(antennas=[antenna(bands=["S"])])]}, "antenna.bands"),
        ({"stations": [station(antennas=[antenna(cost_per_contact=0)])]}, "antenna.cost_per_contact"),
        ({"objective": "cost"}, "rules.objective=cost"),
    ],
)
def test_the_papers_algorithms_refuse_by_name(fields, feature):
    with pytest.raises(InvalidInputError, match=f"paper-ga cannot schedule with `{feature}`; use swarm"):
        solve(plan(task("T", (0, 60)), **fields), SolveOptions(algorithm="paper-ga"))
