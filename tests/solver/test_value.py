"""The value of a pass, and ties that go to the sky."""

import pytest

from passplan.domain.errors import InvalidInputError
from passplan.domain.options import SolveOptions
from passplan.solver import solve
from passplan.solver.control import Control
from passplan.solver.model.encoding import encode
from passplan.solver.model.scores import total_score
from passplan.solver.proof import Prover, prover
from tests.solver.proving import proved_optimum, solve_alone
from tests.support.brute_force import brute_force
from tests.support.builders import T0, at, booking, option, plan, satellite, station, task
from tests.support.random_sky import better_for_the_sky, random_sky_plan

LOW = task("low", (0, 660), peak_elevation_deg=14)
HIGH = task("high", (30, 630), peak_elevation_deg=85)


def booked(day, baseline=None, **options):
    schedule = solve(day, SolveOptions(**options), baseline=baseline, threads=1)
    assert schedule.optimal
    return [(row.task, row.option, row.start - T0, row.end - T0) for row in schedule.contacts], schedule.score


@pytest.mark.parametrize("algorithm", ["swarm", "exact"])
def test_a_high_pass_beats_a_longer_low_one(algorithm):
    contacts, score = booked(plan(LOW, HIGH, objective="value"), algorithm=algorithm)
    assert (contacts, score.value) == ([("high", 0, 30, 630)], 9.44)
    contacts, score = booked(plan(LOW, HIGH), algorithm=algorithm)
    assert (contacts, score.value) == ([("low", 0, 0, 660)], None)


@pytest.mark.parametrize(
    ("fields", "value"),
    [
        ({}, 30),
        ({"weight": 2}, 20),
        ({"peak_elevation_deg": 44.5}, 15),
        ({"peak_elevation_deg": 44.49}, 14.67),
        ({"peak_elevation_deg": -3}, 0.33),
    ],
)
def test_value_is_minutes_times_weight_times_the_peak_over_90(fields, value):
    day = plan(task("a", (0, 600), **fields), satellites=[satellite(weight=3)], objective="value")
    assert booked(day)[1].value == value


def test_with_the_objective_cost_value_counts_only_if_the_plan_has_a_peak_or_a_weight():
    assert booked(plan(task("a", (0, 600)), objective="cost"))[1].value is None
    assert booked(plan(task("a", (0, 600), weight=1), objective="cost"))[1].value == 10


def test_a_peak_beside_options_is_refused():
    with pytest.raises(InvalidInputError, match="peak_at"):
        plan(task("a", options=[option((0, 9))], peak_at=at(3)))


@pytest.mark.parametrize("objective", ["tasks", "time", "cost", "value"])
def test_a_short_contact_is_at_the_peak_of_the_highest_pass(objective):
    passes = [
        option((0, 600), peak_elevation_deg=40.1, peak_at=at(300)),
        option((6000, 6600), peak_elevation_deg=40.3, peak_at=at(6280)),
    ]
    day = plan(task("a", options=passes, duration_s=180), objective=objective)
    assert booked(day)[0] == [("a", 1, 6190, 6370)]


def test_a_contact_slides_only_as_far_as_its_neighbour_allows():
    day = plan(
        task("a", (0, 600), duration_s=180, peak_at=at(300)), task("b", (350, 700)), antenna_switch_s=60
    )
    assert booked(day)[0] == [("a", 0, 110, 290), ("b", 0, 350, 700)]


def test_a_contact_does_not_leave_its_baselines_times_for_the_sky():
    day = plan(task("a", (0, 600), duration_s=180, peak_at=at(300)))
    assert booked(day, [booking("a", 5, 185)])[0] == [("a", 0, 5, 185)]


def test_a_rented_dish_with_many_whole_passes_is_proved_at_once(monkeypatch):
    monkeypatch.setattr(Prover, "attempt", lambda *_: pytest.fail("It needs no search."))
    passes = [
        task(f"T{n}", (400 * n, 400 * n + 600), peak_elevation_deg=20 + 60 * (n % 2)) for n in range(99)
    ]
    rented = [station(antennas=[{"id": "A1", "cost_per_contact": 5}])]
    score = booked(plan(*passes, stations=rented, objective="value"))[1]
    assert (score.scheduled, score.value, score.cost) == (49, round(49 * 10 * 80 / 90, 2), 245)


@pytest.mark.parametrize("method", ["exhaustive", "cp-sat", "search alone"])
def test_each_method_finds_the_oracles_optimum(method, monkeypatch):
    for seed in range(80 if method == "exhaustive" else 25):
        day = random_sky_plan(seed)
        encoding = encode(day)
        if not encoding.task_ids:
            continue
        if method == "exhaustive":
            monkeypatch.setattr(prover, "MOST_MODELLED_TASKS", 0)
            score = encoding.score(total_score(encoding.problem, proved_optimum(encoding.problem)))
        elif method == "cp-sat":
            with Control(1, deadline=10**9) as control:
                score = encoding.score(solve_alone(encoding.problem, control, seed).bound)
        else:
            monkeypatch.setattr(Prover, "attempt", lambda *_: None)
            score = solve(day, SolveOptions(seed=seed), threads=1).score
        assert score == brute_force(day).score, seed


@pytest.mark.parametrize("objective", ["tasks", "time", "value"])
def test_no_contact_of_a_random_plan_could_do_better_for_the_sky(objective):
    for seed in range(30):
        day = random_sky_plan(seed, objective, tasks=8, horizon_s=40)
        assert next(better_for_the_sky(day, solve(day, SolveOptions(), threads=1)), None) is None, seed
