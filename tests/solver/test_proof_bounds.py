"""No schedule that is as good on the earlier levels may pass a bound."""

from random import Random

import numpy as np
import pytest

from passplan.solver.control import Control
from passplan.solver.model.encoding import encode
from passplan.solver.model.levels import CONTACT_S, LEVEL_COUNT, NAMES, SCHEDULED, UNSHARED
from passplan.solver.model.problem import empty_schedule
from passplan.solver.model.scores import group_scores, total_score
from passplan.solver.proof import Prover
from passplan.solver.proof import prover as policy
from passplan.solver.proof.ledger import Ledger
from tests.solver.proving import attempted, proved_optimum, thinned
from tests.support.brute_choices import choices_of, fits_beside
from tests.support.builders import plan as build_plan
from tests.support.builders import task
from tests.support.random_plans import random_plan


def every_score(plan, scale):
    schedules = [([], np.zeros(LEVEL_COUNT, np.int64))]
    for row in plan.tasks:
        menu = [(c, np.array([c.gains.get(name, 0) for name in NAMES])) for c in choices_of(plan, row, scale)]
        schedules = [
            ([*chosen, choice], score + gains)
            for chosen, score in schedules
            for choice, gains in menu
            if fits_beside(plan, choice, chosen)
        ]
    for chosen, score in schedules:
        for n, one in enumerate(chosen):
            overlapping = [other for other in chosen[:n] if other.recording & one.recording]
            score[UNSHARED] -= sum(other.booking.recorder == one.booking.recorder for other in overlapping)
    return np.array([score for _, score in schedules])


def assert_sound(problem, rivals, score, bound):
    assert (bound >= score).all()
    for level in problem.level_order:
        assert (rivals[:, level] <= bound[level]).all(), level
        rivals = rivals[rivals[:, level] >= score[level]]


def check_bounds(plan, rng, rivals_of):
    """For schedules of all qualities, after efforts that end anywhere in the work."""
    problem = encode(plan).problem
    rivals, best = rivals_of(problem), proved_optimum(problem)
    for effort in (0, 30 * len(best), 100 * len(best), 20_000):
        prover, found = attempted(problem, [effort])
        for placements in (found, best, thinned(best, rng), thinned(found, rng)):
            assert_sound(problem, rivals, total_score(problem, placements), prover.bound(placements))
            proved = prover.settled(placements) == LEVEL_COUNT
            assert (group_scores(problem, placements) == group_scores(problem, best))[:, proved].all()


@pytest.fixture(params=["searched", "relaxed"])
def method(request, monkeypatch):
    if request.param == "relaxed":
        monkeypatch.setattr(policy, "LARGE_GROUP", 0)
        monkeypatch.setattr(policy, "FIRST_EFFORT_PER_TASK", 20_000)  # Only the optimum is given more.


@pytest.mark.usefixtures("method")
def test_bounds_hold_against_every_schedule():
    for seed in range(40):
        plan = random_plan(seed, pins=False, tasks=4, horizon_s=8 + seed % 3 * 8)
        check_bounds(
            plan, Random(seed), lambda problem, plan=plan: every_score(plan, problem.preference_scale)
        )


def test_a_group_too_long_to_search_is_proved_by_a_programme():
    chain = [task(f"T{n}", (10 * n, 10 * n + 15)) for n in range(600)]  # Only every other one fits.
    problem = encode(build_plan(*chain)).problem
    placements = empty_schedule(600)
    for n, candidate in list(enumerate(problem.candidates))[::2]:
        placements[n] = (n, candidate["earliest_start"], candidate["latest_end"], -1)
    with Control() as control:
        prover = Prover(problem, control)
        assert prover.bound(placements)[SCHEDULED] == 400  # As many as the antenna has time for.
        for _ in (SCHEDULED, CONTACT_S):
            prover.solve_programmes(placements, 10**6)
    assert prover.bound(placements)[SCHEDULED] == 300
    assert prover.settled(placements).tolist() == [LEVEL_COUNT]


def test_a_proved_group_may_give_up_what_an_unproved_one_could_gain():
    long_or_two_short = [task("long", (0, 100)), task("a", (0, 10)), task("b", (20, 30))]
    problem = encode(build_plan(*long_or_two_short, task("apart", (1000, 1010)))).problem
    best = group_scores(problem, proved_optimum(problem))
    ledger = Ledger(problem)
    ledger.add_ceilings(np.arange(2), best)
    assert ledger.bound(best)[CONTACT_S] == 30

    without_apart = best * [1, 0]  # "long" and "apart" would also be two tasks.
    assert ledger.settled(without_apart)[0] == LEVEL_COUNT
    assert ledger.bound(without_apart)[CONTACT_S] >= 110
