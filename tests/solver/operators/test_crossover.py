"""Partition crossover."""

from passplan.solver.model.levels import LEVEL_COUNT
from passplan.solver.search.crossover import cross_with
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


def test_crossover_gains_in_a_default_run():
    assert successes()["crossover"] > 100
