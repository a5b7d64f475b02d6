"""The retime move."""

from passplan.solver.search.moves.retime import retime_move
from tests.solver.searching import results_of
from tests.support.builders import plan, satellite, task


def test_a_boundary_moves_both_ways_and_no_second_is_lost():
    day = plan(task("a", (0, 300)), task("b", (100, 400)), satellites=[satellite(imaging=True)])
    results = results_of(retime_move, day, [("a", "A1", 0, 200), ("b", "A1", 200, 400)], "a")
    boundaries = [t for t in range(100, 301) if {("a", "A1", 0, t), ("b", "A1", t, 400)} in results]
    assert min(boundaries) < 200 < max(boundaries)
