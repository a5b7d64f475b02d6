"""What a plan with goals, prices or storage is promised, beside the optimum of small plans."""

from random import Random

import pytest

from passplan.domain.errors import InvalidInputError
from passplan.domain.options import SolveOptions
from passplan.domain.validation.plans import parse_plan
from passplan.examples import example_plan
from passplan.solver import solve
from passplan.solver.search import tuning
from tests.support.brute_force import brute_force
from tests.support.builders import antenna, goal, plan, satellite, station, task, window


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
        ({"satellites": [satellite(storage={"capacity_gbit": 1})]}, "satellite.storage"),
    ],
)
def test_the_papers_algorithms_refuse_by_name(fields, feature):
    with pytest.raises(InvalidInputError, match=f"paper-ga cannot schedule with `{feature}`; use swarm"):
        solve(plan(task("T", (0, 60)), **fields), SolveOptions(algorithm="paper-ga"))


def imagers(count, objective="data"):
    """Exclusive satellites with whole passes, at two stations."""
    rng, names = Random(count), [f"S{n}" for n in range(1 + count // 100)]
    starts = [rng.randrange(6 * count) for _ in range(count)]
    acquisitions = [window(start, start + 5, rate_mbps=170) for start in range(0, 6 * count, 17)]
    return plan(
        *(
            task(f"T{n}", (t, t + rng.randint(3, 12)), satellite=rng.choice(names), station=rng.choice("PQ"))
            for n, t in enumerate(starts)
        ),
        stations=[station("P", ["P1"]), station("Q", ["Q1"])],
        satellites=[
            satellite(name, exclusive=True, storage={"capacity_gbit": 1, "acquisitions": acquisitions})
            for name in names
        ],
        objective=objective,
        antenna_switch_s=2,
    )


@pytest.mark.parametrize("count", range(5, 11))
def test_the_bound_on_one_satellites_data_is_its_optimum(count):
    assert (
        solve(imagers(count), SolveOptions()).bound.data_gbit == brute_force(imagers(count)).score.data_gbit
    )


def test_the_bound_on_data_is_no_more_than_the_antenna_can_carry():
    full = {"capacity_gbit": 99, "initial_gbit": 99}
    tasks = task("a", (0, 100)), task("b", (50, 200), satellite="B")
    day = plan(*tasks, satellites=[satellite(storage=full), satellite("B", storage=full)], objective="data")
    assert solve(day, SolveOptions()).bound.data_gbit == 15


def test_a_long_group_with_storage_gets_one_schedule_on_any_threads(monkeypatch):
    monkeypatch.setattr(tuning, "COUPLED_MOVES_BY_CANDIDATES", {0: 200_000})
    one, other = (solve(imagers(500), SolveOptions(), threads=threads) for threads in (1, 2))
    assert one.contacts == other.contacts
    by_time = solve(imagers(500, "time"), SolveOptions()).storage
    assert one.score.data_gbit > sum(each.brought_down_gbit for each in by_time)
