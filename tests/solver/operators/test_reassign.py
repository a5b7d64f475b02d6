"""The reassign move."""

from passplan.solver.search.moves.reassign import reassign_move
from tests.solver.searching import results_of, successes
from tests.support.builders import plan, recorder, station, task


def test_two_tasks_exchange_full_recorders():
    recorders = [recorder("R1", channels=1), recorder("R2", channels=1)]
    day = plan(
        task("a", (0, 100)),
        task("b", (0, 100)),
        stations=[station(antennas=["A1", "A2"], recorders=recorders)],
    )
    before = [("a", "A1", 0, 100, "R1"), ("b", "A2", 0, 100, "R2")]
    results = results_of(reassign_move, day, before, "a")
    assert {("a", "A1", 0, 100, "R2"), ("b", "A2", 0, 100, "R1")} in results


def test_a_task_leaves_a_shared_recorder_for_a_free_one():
    day = plan(
        task("a", (0, 100)),
        task("b", (0, 100)),
        stations=[station(antennas=["A1", "A2"], recorders=["R1", "R2"])],
    )
    before = [("a", "A1", 0, 100, "R1"), ("b", "A2", 0, 100, "R1")]
    assert results_of(reassign_move, day, before, "a") == 20 * [
        {("a", "A1", 0, 100, "R2"), ("b", "A2", 0, 100, "R1")}
    ]


def test_reassigning_gains_in_a_default_run():
    assert successes()["reassign"] > 100
