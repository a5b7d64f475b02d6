"""The force move."""

from passplan.solver.search.moves.force import force_move
from tests.solver.searching import results_of, successes
from tests.support.builders import plan, satellite, station, task


def test_a_forced_task_evicts_from_its_satellite_and_the_evicted_is_refitted():
    day = plan(
        task("new", (0, 100)),
        task("old", (0, 200), duration_s=100, station="FAR"),
        stations=[station(), station("FAR", ["B1"])],
        satellites=[satellite(exclusive=True)],
    )
    both = {("new", "A1", 0, 100), ("old", "B1", 100, 200)}
    assert both in results_of(force_move, day, [("old", "B1", 0, 100)], "new")


def test_a_neighbour_regrows_into_the_room_that_a_forced_task_left():
    day = plan(
        task("moves", ttc=(80, 200)),
        task("trimmed", (0, 100), antennas=["A1"]),
        stations=[station(antennas=["A1", "A2"])],
        satellites=[satellite(imaging=True)],
    )
    before = [("trimmed", "A1", 0, 80), ("moves", "A1", 80, 200)]
    assert {("trimmed", "A1", 0, 100), ("moves", "A2", 80, 200)} in results_of(
        force_move, day, before, "moves"
    )


def test_forcing_gains_in_a_default_run():
    assert successes()["force"] > 100
