"""Partition crossover."""

from passplan.solver.model.levels import CONTACT_S, LEVEL_COUNT, depth_of
from passplan.solver.search.crossover import cross_with, pull_towards
from tests.solver.searching import Bench, successes
from tests.support.builders import plan, task


def test_a_schedule_takes_the_better_morning_and_keeps_its_own_better_evening():
    day = plan(
        task("short", (0, 50)),
        task("long", (0, 100)),
        task("brief", (1000, 1050)),
        task("full", (1000, 1200)),
    )
    bench = Bench(day, [("short", "A1", 0, 50), ("full", "A1", 1000, 1200)])
    other = Bench(day, [("long", "A1", 0, 100), ("brief", "A1", 1000, 1050)])
    bench.s.counts.crossover = True
    bench.call(cross_with, other.s.placements, other.s.score, LEVEL_COUNT)
    assert bench.contacts() == {("long", "A1", 0, 100), ("full", "A1", 1000, 1200)}


def test_a_pull_takes_each_better_component_by_its_chance():
    starts = range(0, 100_000, 1000)
    day = plan(
        *(task(f"{name}{t}", (t, t + s)) for t in starts for name, s in (("short", 50), ("long", 100)))
    )
    other = Bench(day, [(f"long{t}", "A1", t, t + 100) for t in starts])
    depth = depth_of(other.encoding.problem.level_order, CONTACT_S)
    for chance, least, most in ((0.0, 0, 0), (0.3, 15, 45), (1.0, 100, 100)):
        bench = Bench(day, [(f"short{t}", "A1", t, t + 50) for t in starts])
        bench.s.counts.crossover = True
        bench.call(pull_towards, other.s.placements, other.s.score, depth, chance)
        assert least <= len(bench.contacts() & other.contacts()) <= most


def test_crossover_gains_in_a_default_run():
    assert successes()["crossover"] > 100
