"""Packing by the earliest end."""

from benchmarks.generator.small import small_plan
from passplan.domain.options import SolveOptions
from passplan.domain.validation.plans import parse_plan
from passplan.solver import solve
from passplan.solver.search.earliest_end import pack_some_hours
from tests.solver.searching import Bench
from tests.support.builders import plan, satellite, task


def packings_of(day, contacts):
    for seed in range(20):
        bench = Bench(day, contacts, seed)
        bench.call(pack_some_hours)
        yield bench.contacts()


def test_a_row_of_contacts_shrinks_to_let_one_more_in():
    day = plan(
        *(task(name, (0, 300)) for name in "abc"), satellites=[satellite(imaging=True)], min_downlink_s=100
    )
    packings = packings_of(day, [("a", "A1", 0, 150), ("b", "A1", 150, 300)])
    assert [(0, 100), (100, 200), (200, 300)] in [sorted(c[2:] for c in each) for each in packings]


def test_a_contact_that_cannot_wait_goes_before_one_that_can():
    day = plan(task("patient", (0, 1000), duration_s=90), task("fixed", (0, 100)))
    for contacts in packings_of(day, []):
        assert contacts == {("fixed", "A1", 0, 100), ("patient", "A1", 100, 190)}


def test_a_default_run_finds_a_task_that_needs_eight_contacts_at_their_shortest():
    day = parse_plan(small_plan(0))  # `exact` proves that 17 is the most.
    assert any(solve(day, SolveOptions(seed=seed)).score.scheduled == 17 for seed in range(8))
