from passplan.domain.explain.report import report
from tests.support.builders import T0, antenna, booking, plan, satellite, station, task, window


def periods(load):
    return [(p.start - T0, p.end - T0, p.tasks, p.antennas) for p in load.stations[0].oversubscribed]


def test_use_of_devices_and_satellites():
    tasks = task("a", (0, 10), setup_s=3), task("b", (5, 15)), task("c", (80, 100)), task("lost", (80, 90))
    stations = [station(antennas=["A1", "A2", "IDLE"], recorders=["R1"])]
    day = plan(*tasks, stations=stations, satellites=[satellite(), satellite("QUIET")], antenna_switch_s=2)
    bookings = [
        booking("a", 0, 10, "A1", "R1"),
        booking("b", 5, 15, "A2", "R1"),
        booking("c", 80, 100, "A1", "R1"),
    ]
    result = report(day, bookings, None)
    load = result.load
    assert (load.start, load.end) == (T0, T0 + 100)
    assert [(d.id, d.contacts, d.busy_s, d.utilisation) for d in load.antennas + load.recorders] == [
        ("A1", 2, 32, 0.32),
        ("A2", 1, 12, 0.12),
        ("IDLE", 0, 0, 0),
        ("R1", 3, 35, 0.35),
    ]
    assert [tuple(row.model_dump().values()) for row in load.satellites] == [
        ("QUIET", 0, 0, 0, 0, None),
        ("SAT", 4, 3, 50, 40, 65),
    ]
    assert (result.paper.execution_rate, result.paper.time_share, result.paper.f3) == (0.75, 0.8, 80)


def test_the_most_oversubscribed_periods_come_first():
    spans = [(0, 10), (5, 20), (50, 60), (52, 60), (54, 58), (100, 110), (110, 120)]
    day = plan(*(task(f"t{n}", span) for n, span in enumerate(spans)))
    assert periods(report(day, [], None).load) == [(52, 60, 3, 1), (5, 10, 2, 1)]


def test_an_antenna_that_is_out_is_not_supply_except_for_switch_time():
    stations = [station(antennas=[antenna(outages=[window(10, 50)])])]
    day = plan(task("a", (0, 10)), task("b", (20, 30)), stations=stations, antenna_switch_s=2)
    assert periods(report(day, [booking("a", 0, 10)], None).load) == [(20, 32, 1, 0)]


def test_a_plan_with_no_tasks():
    result = report(plan(), [], None)
    assert (result.load.start, result.load.antennas[0].utilisation, result.paper.execution_rate) == (
        None,
        0,
        1,
    )
