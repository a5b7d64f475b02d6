"""The swap move."""

from passplan.solver.search.moves.swap import swap_move
from tests.solver.searching import results_of, successes
from tests.support.builders import plan, satellite, station, task


def test_two_antennas_exchange_whole_runs():
    day = plan(
        task("long", (0, 200), satellite="LIKES-A2"),
        task("early", (0, 100)),
        task("late", (100, 200)),
        stations=[station(antennas=["A1", "A2"])],
        satellites=[satellite(), satellite("LIKES-A2", antenna_ranks={"A1": 2, "A2": 1})],
    )
    before = [("long", "A1", 0, 200), ("early", "A2", 0, 100), ("late", "A2", 100, 200)]
    swapped = {("long", "A2", 0, 200), ("early", "A1", 0, 100), ("late", "A1", 100, 200)}
    assert swapped in results_of(swap_move, day, before, "long", 1e-9)
    assert results_of(swap_move, day, swapped, "long", 1e-9) == []


def test_a_run_on_one_antenna_changes_its_order():
    day = plan(task("a", (0, 200), duration_s=100), task("b", (0, 200), duration_s=100))
    before = [("a", "A1", 0, 100), ("b", "A1", 100, 200)]
    assert {("b", "A1", 0, 100), ("a", "A1", 100, 200)} in results_of(swap_move, day, before, "a", 0.0)


def test_swaps_gain_in_a_default_run():
    assert successes()["swap"] > 100
