"""The chain move."""

from passplan.solver.search.moves.chain import chain_move
from tests.solver.searching import results_of, successes
from tests.support.builders import plan, satellite, station, task

THREE = [station(antennas=["A1", "A2", "A3"])]


def test_a_chain_pushes_two_tasks_along_to_make_room_for_a_third():
    day = plan(
        task("new", (0, 100), antennas=["A1"]),
        task("first", (0, 100), antennas=["A1", "A2"]),
        task("second", (0, 100), antennas=["A2", "A3"]),
        stations=THREE,
    )
    before = [("first", "A1", 0, 100), ("second", "A2", 0, 100)]
    all_three = {("new", "A1", 0, 100), ("first", "A2", 0, 100), ("second", "A3", 0, 100)}
    results = results_of(chain_move, day, before, "new", 0.5, 2)
    assert results and all(result == all_three for result in results)
    assert results_of(chain_move, day, before, "new", 0.5, 1) == []


def test_a_chain_trims_a_neighbour_to_fit_a_task_in():
    day = plan(task("new", ttc=(80, 200)), task("old", (0, 100)), satellites=[satellite(imaging=True)])
    assert {("old", "A1", 0, 80), ("new", "A1", 80, 200)} in results_of(
        chain_move, day, [("old", "A1", 0, 100)], "new", 0.5, 0
    )


def test_chains_gain_in_a_default_run():
    assert successes()["chain"] > 100
