"""The exhaustive search, and how the prover spends its effort."""

import numpy as np

from passplan.domain.replan import prepare_replan
from passplan.domain.rules.verify import verify
from passplan.solver.control import Control
from passplan.solver.model.encoding import encode
from passplan.solver.model.levels import LEVEL_COUNT, PINNED
from passplan.solver.model.problem import empty_schedule
from passplan.solver.model.scores import total_score
from passplan.solver.proof import Prover
from passplan.solver.stopping import STOP
from tests.solver.proving import attempted, proved_optimum
from tests.support.brute_force import brute_force
from tests.support.builders import plan as build_plan
from tests.support.random_plans import disturbed, random_plan


def check_against_brute_force(plan, baseline=None, freeze_before=None):
    encoding = encode(plan, None if baseline is None else prepare_replan(plan, baseline, freeze_before))
    placements = proved_optimum(encoding.problem)
    score, optimum = total_score(encoding.problem, placements), brute_force(plan, baseline, freeze_before)
    if optimum is None:
        assert score[PINNED] < len(encoding.pinned_ids)
        return
    verdict = verify(plan, encoding.bookings(placements), baseline=baseline)
    assert verdict.valid, verdict.violations
    assert verdict.score == encoding.score(score) == optimum.score


def test_the_search_equals_brute_force():
    for seed in range(300):
        check_against_brute_force(random_plan(seed))


def test_the_search_equals_brute_force_when_replanning():
    for seed in range(100):
        plan = random_plan(seed, pins=False)
        baseline = brute_force(plan).bookings
        freeze_before = baseline[0].start + 1 if baseline and seed % 2 else None
        check_against_brute_force(disturbed(plan, seed), baseline, freeze_before)


def test_a_plan_without_tasks_is_proved():
    assert len(proved_optimum(encode(build_plan()).problem)) == 0


def test_the_number_of_threads_changes_nothing():
    problem = encode(random_plan(3, paper=True, tasks=400, horizon_s=300)).problem
    results = [attempted(problem, [3_000, 20_000], threads) for threads in (1, 3)]
    (one, first), (three, second) = results
    assert 0 < (one.settled(first) == LEVEL_COUNT).mean() < 1
    assert (first == second).all()
    assert (one.settled(first) == three.settled(second)).all()
    assert (one.bound(first) == three.bound(second)).all()


def test_a_stopped_prover_proves_nothing_new():
    problem = encode(random_plan(1, pins=False, tasks=12)).problem
    placements = empty_schedule(len(problem.tasks))
    with Control() as control:
        prover = Prover(problem, control)
        before = prover.bound(placements)
        control.stop_flag[STOP] = 1
        prover.attempt(placements, 10**9)
    assert np.array_equal(prover.bound(placements), before)
