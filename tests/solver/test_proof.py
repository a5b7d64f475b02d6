from app.domain.replan import prepare_replan
from app.domain.verify import verify
from app.solver.control import Control
from app.solver.encoding import encode
from app.solver.problem import LEVELS, PINNED, empty_schedule
from app.solver.proof import Prover
from app.solver.proof.scores import group_scores
from tests.support.brute_force import brute_force
from tests.support.random_plans import disturbed, random_plan

AMPLE = 10**6


def total(problem, placements):
    return group_scores(problem, placements).sum(axis=1)


def proved_optimum(problem):
    placements = empty_schedule(len(problem.tasks))
    with Control() as control:
        prover = Prover(problem, control)
        prover.attempt(placements, AMPLE)
    assert (prover.settled(placements) == LEVELS).all()
    assert (prover.bound(placements) == total(problem, placements)).all()
    return placements


def check_against_brute_force(plan, baseline=None, freeze_before=None):
    encoding = encode(plan, None if baseline is None else prepare_replan(plan, baseline, freeze_before))
    placements = proved_optimum(encoding.problem)
    score, optimum = total(encoding.problem, placements), brute_force(plan, baseline, freeze_before)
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
