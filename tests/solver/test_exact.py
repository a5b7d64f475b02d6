import time
from random import Random

import pytest
from ortools.sat.python import cp_model

from passplan.domain.options import SolveOptions
from passplan.domain.replan import prepare_replan
from passplan.domain.rules.verify import verify
from passplan.domain.validation.plans import parse_plan
from passplan.examples import example_plan
from passplan.solver import solve
from passplan.solver.control import Control
from passplan.solver.cpsat import model, rounds
from passplan.solver.cpsat.neighbourhood import Allowance, _new_solver
from passplan.solver.cpsat.rounds import improve
from passplan.solver.model.encoding import encode
from passplan.solver.model.problem import ranking
from passplan.solver.model.scores import total_score
from passplan.solver.proof import Prover
from passplan.solver.stopping import new_stop_flag
from tests.solver.proving import proved_optimum, solve_alone, thinned
from tests.support.brute_force import brute_force
from tests.support.random_plans import disturbed, random_plan


def alone(problem, threads=1, **control):
    with Control(threads, time.perf_counter() + 600, **control) as running:
        return solve_alone(problem, running, 1), running


def as_outcome(problem, placements):
    return Prover(problem, Control()).outcome(placements)


def check_against_the_search(plan, baseline=None):
    encoding = encode(plan, baseline and prepare_replan(plan, baseline, None))
    problem = encoding.problem
    outcome, _ = alone(problem)
    assert outcome.proved.all()
    assert verify(plan, encoding.bookings(outcome.placements)).valid
    optimum = total_score(problem, proved_optimum(problem)).tolist()
    assert total_score(problem, outcome.placements).tolist() == outcome.bound.tolist() == optimum


def test_cp_sat_and_the_search_agree_on_plans_too_large_for_brute_force():
    for seed in range(25):
        check_against_the_search(random_plan(seed, pins=False, tasks=10, horizon_s=20))


def test_cp_sat_and_the_search_agree_on_pins_and_baselines():
    for seed in range(15):
        plan = random_plan(seed)
        if optimum := brute_force(plan):
            check_against_the_search(plan)
            check_against_the_search(disturbed(plan, seed), optimum.bookings)


def test_a_poor_start_is_improved_to_the_optimum_and_left_untouched():
    for seed in range(15):
        problem = encode(random_plan(seed, pins=False, tasks=8, horizon_s=30)).problem
        best = proved_optimum(problem)
        poor = thinned(best, Random(seed))
        start = as_outcome(problem, poor.copy())
        with Control(2) as control:
            outcome = improve(problem, start, control, seed)
        assert (start.placements == poor).all()
        assert outcome.proved.all()
        assert total_score(problem, outcome.placements).tolist() == outcome.bound.tolist()
        assert outcome.bound.tolist() == total_score(problem, best).tolist()


def test_stopping_at_once_returns_the_start():
    problem = encode(random_plan(1, pins=False, tasks=8)).problem
    start = as_outcome(problem, thinned(proved_optimum(problem), Random(1)))
    with Control(should_stop=lambda: True) as control:
        outcome = improve(problem, start, control, 1)
    assert (outcome.placements == start.placements).all()
    assert (outcome.bound == start.bound).all()


@pytest.mark.parametrize(("module", "limit"), [(rounds, "LARGEST_WHOLE"), (model, "MAX_PAIRS")])
def test_a_group_too_large_to_solve_whole_still_improves(monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 0)
    monkeypatch.setattr(rounds, "FIRST_STRETCH", 4)
    plan = random_plan(7, pins=False, tasks=14)
    encoding, gains = encode(plan), []
    problem, best = encoding.problem, total_score(encoding.problem, proved_optimum(encoding.problem))
    leading = ranking(problem, best)[:-2]

    def reached():
        return bool(gains) and ranking(problem, gains[-1][1])[:-2] == leading

    outcome, control = alone(problem, should_stop=reached, on_poll=lambda c: gains.extend(c.history[-1:]))
    score = total_score(problem, outcome.placements)
    assert verify(plan, encoding.bookings(outcome.placements)).valid
    assert ranking(problem, score)[:-2] == leading
    assert (control.history[-1][1] == score).all()
    assert ranking(problem, outcome.bound) >= ranking(problem, best)


def test_exact_proves_the_example():
    assert solve(parse_plan(example_plan()), SolveOptions(algorithm="exact")).optimal


def test_a_recorder_whose_holds_are_all_fixed_does_not_crash_cp_sat():
    rng, cp = Random(1), cp_model.CpModel()
    cp.add_cumulative([cp.new_fixed_size_interval_var(start, 5, "") for start in range(3)], [1, 1, 1], 4)
    taken = [cp.new_bool_var("") for _ in range(300)]  # Work enough for every search to get a turn.
    for _ in range(30):
        cp.add(sum(rng.randint(1, 99) * each for each in taken) <= 4000)
    cp.maximize(sum(rng.randint(1, 99) * each for each in taken))
    solver = _new_solver(Allowance(time.perf_counter() + 2, 2, 1, new_stop_flag()), hurry=True, is_plain=True)
    assert solver.solve(cp) in (cp_model.FEASIBLE, cp_model.UNKNOWN)
