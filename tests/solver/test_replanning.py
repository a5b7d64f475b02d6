"""Re-plans in which a contact has to go somewhere quite different."""

from passplan.domain.options import SolveOptions
from passplan.solver import solve
from tests.support.builders import booking, option, plan, station, task


def test_a_contact_moves_from_a_station_without_recorders_to_one_with_them():
    day = plan(
        task("moved", options=[option((0, 300), station="OWN"), option((3000, 3900), station="HIRED")]),
        task("rush", ttc=(3000, 3600), station="HIRED", priority="urgent"),
        stations=[station("OWN", ["A1"], ["R1"]), station("HIRED", ["A2"])],
    )
    schedule = solve(day, SolveOptions(), baseline=[booking("moved", 3000, 3900, "A2", option=1)])
    assert {(row.task, row.recorder) for row in schedule.contacts} == {("moved", "R1"), ("rush", None)}
    assert schedule.score.changed == 1


def test_a_split_task_follows_its_window_when_nothing_of_the_baseline_can_stay():
    day = plan(task("T", ttc=(9000, 12_000), duration_s=500, max_parts=2, min_part_s=120))
    schedule = solve(day, SolveOptions(), baseline=[booking("T", 0, 500)])
    assert (schedule.score.contact_s, schedule.score.changed, schedule.optimal) == (500, 1, True)
