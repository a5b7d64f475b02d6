"""The trade move."""

from passplan.solver.search.moves.trade import trade_move
from tests.solver.searching import Bench
from tests.support.builders import goal, plan, satellite, task


def results(day, contacts, name):
    for seed in range(20):
        bench = Bench(day, contacts, seed)
        if bench.call(trade_move, bench.number(name), 0.0):
            yield bench.contacts()


def test_a_satellite_that_loses_its_pass_takes_another():
    day = plan(
        task("mine", (0, 100)),
        task("theirs", (50, 150), satellite="B"),
        task("their next", (500, 600), satellite="B"),
        satellites=[satellite(), satellite("B")],
        goals=[goal(wants={"contacts": 1})],
    )
    after = {("mine", "A1", 0, 100), ("their next", "A1", 500, 600)}
    assert after in results(day, [("theirs", "A1", 50, 150)], "mine")


def test_the_time_that_a_dropped_contact_frees_goes_to_a_rival():
    day = plan(
        task("dropped", (0, 100)),
        task("rival", (50, 150), satellite="B"),
        satellites=[satellite(), satellite("B")],
        goals=[goal(wants={"contacts": 1})],
    )
    assert {("rival", "A1", 50, 150)} in results(day, [("dropped", "A1", 0, 100)], "dropped")
