"""Whenever a run is stopped, its schedule is valid, has every pin, and leaves out nothing that fits."""

from itertools import count
from operator import itemgetter
from random import Random

import pytest

from passplan.domain.booking import bookings_from
from passplan.domain.options import SolveOptions
from passplan.domain.plan.model import PRIORITIES, Pin
from passplan.solver import solve
from passplan.solver.proof.prover import Prover
from tests.support.builders import antenna, booking, plan, station, task
from tests.support.random_goals import random_goal_plan
from tests.support.random_plans import disturbed, random_plan


def stopping_at(poll):
    polls = count()
    return lambda: next(polls) >= poll


@pytest.mark.parametrize("random_plan", [random_plan, random_goal_plan])
def test_a_stop_at_any_moment_of_a_replan_keeps_every_pin(random_plan):
    for seed in range(40):
        rng, before = Random(seed), random_plan(seed, pins=False, tasks=30, horizon_s=60)
        baseline = bookings_from(solve(before, SolveOptions(), should_stop=stopping_at(2)).contacts)
        # These pins can all be kept, but they are of another schedule than the baseline.
        later = disturbed(before, seed)
        other = {row.task for row in solve(later, SolveOptions(seed=2), should_stop=stopping_at(6)).contacts}
        tasks = [
            row.model_copy(update={"pin": Pin()}) if row.id in other and rng.random() < 0.7 else row
            for row in later.tasks
        ]
        later = later.model_copy(update={"tasks": tasks})
        schedule = solve(later, SolveOptions(), baseline=baseline, should_stop=stopping_at(rng.randrange(8)))
        assert {row.id for row in tasks if row.pin} <= {row.task for row in schedule.contacts}, seed
        if later.rules.objective != "cost":
            assert "not_placed" not in {row.reason for row in schedule.unscheduled}, seed


def test_no_limit_is_too_short_for_a_first_schedule_of_every_group():
    sliding = [task(f"B{n}", ttc=(0, 6000 * 60), duration_s=60) for n in range(6000)]
    clashing = [task("x", ttc=(100, 200), station="H"), task("y", ttc=(210, 300), station="H")]
    day = plan(*sliding, *clashing, stations=[station(), station("H", [antenna("H1", switch_s=30)])])
    baseline = [booking("x", 100, 200, "H1"), booking("y", 210, 300, "H1")]
    assert solve(day, SolveOptions(time_limit_s=0.001), baseline=baseline, threads=1).score.scheduled == 6001


@pytest.mark.parametrize("antennas", [1, 3])
def test_even_the_first_schedule_has_as_many_whole_passes_as_the_earliest_end_first(antennas):
    rng = Random(antennas)
    spans = [(start, start + rng.randint(100, 900)) for start in rng.sample(range(60_000), 2000)]
    free_at, most = [0] * antennas, 0
    for start, end in sorted(spans, key=itemgetter(1)):
        if fitting := [time for time in free_at if time <= start]:
            free_at[free_at.index(max(fitting))], most = end, most + 1
    tasks = (task(f"T{n}", ttc=span) for n, span in enumerate(spans))
    day = plan(*tasks, stations=[station(antennas=[f"A{n}" for n in range(antennas)])])
    schedule = solve(day, SolveOptions(), should_stop=lambda: True)
    assert schedule.score.scheduled == most and schedule.optimal == (antennas == 1)


def test_one_antenna_is_solved_as_the_exhaustive_search_solves_it(monkeypatch):
    for seed in range(20):
        rng = Random(seed)
        tasks = [
            task(
                f"T{n}",
                ttc=(10 * n, 10 * n + rng.randint(15, 60)),
                setup_s=rng.randrange(9),
                priority=rng.choice(PRIORITIES),
            )
            for n in range(40)
        ]
        day = plan(*tasks, objective=rng.choice(["tasks", "time"]))
        quick = solve(day, SolveOptions(), should_stop=lambda: True)
        with monkeypatch.context() as patch:
            patch.setattr(Prover, "solve_simple", lambda *_: None)
            searched = solve(day, SolveOptions())
        assert quick.optimal and searched.optimal and quick.score == searched.score
