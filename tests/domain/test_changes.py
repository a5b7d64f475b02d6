import pytest

from passplan.domain.derive.plans import derive_plan
from passplan.domain.errors import InvalidInputError
from passplan.domain.schedule.difference import difference
from tests.support.builders import antenna, booking, plan, recorder, station, task, window

STATIONS = [station(recorders=["R1"])]


def refused(day, **changes):
    with pytest.raises(InvalidInputError) as refusal:
        derive_plan(day, changes)
    return {fault.path: fault.message for fault in refusal.value.faults}


def test_a_derived_plan_is_the_plan_written_out_in_full():
    day = plan(task("a", (0, 9)), task("b", (0, 9)), task("c", (0, 9)), stations=STATIONS)
    changes = {
        "add_tasks": [task("d", (0, 9), pin={})],
        "replace_tasks": [task("a", (1, 9), priority="urgent")],
        "remove_tasks": ["b"],
        "add_outages": [window(20, 30, antenna="A1", reason="wind"), window(40, 50, recorder="R1")],
    }
    antennas, recorders = (
        [antenna(outages=[window(20, 30, reason="wind")])],
        [recorder(outages=[window(40, 50)])],
    )
    tasks = *changes["replace_tasks"], task("c", (0, 9)), *changes["add_tasks"]
    assert derive_plan(day, changes) == plan(
        *tasks, stations=[station(antennas=antennas, recorders=recorders)]
    )
    assert derive_plan(day, {}) == day
    assert derive_plan(day, {"name": "Evening"}).name == "Evening"


def test_faults_point_into_the_changes():
    found = refused(
        plan(task("a", (0, 9))),
        remove_tasks=["x"],
        replace_tasks=[task("y", (0, 9))],
        add_tasks=[task("a", (0, 9)), task("b", (0, 9), satellite="?"), task("b", (0, 9))],
        add_outages=[window(0, 9, recorder="A1")],
    )
    assert set(found) == {
        "remove_tasks[0]",
        "replace_tasks[0].id",
        "add_tasks[0].id",
        "add_tasks[1].satellite",
        "add_tasks[2].id",
        "add_outages[0].recorder",
    }


def test_an_outage_names_one_device_and_runs_forwards():
    found = refused(plan(), add_outages=[window(0, 9), window(9, 0, antenna="A1")])
    assert list(found.values()) == [
        "must name exactly one of antenna, recorder, station and satellite",
        "its end is before its start",
    ]


def test_an_outage_over_a_pin_is_refused():
    found = refused(plan(task("a", (0, 9), pin={})), add_outages=[window(5, 6, antenna="A1")])
    assert "the pin of a cannot be kept" in found["tasks[0].pin"]


def test_each_task_is_in_one_list_of_a_difference():
    before = [
        booking(name, 10, 20) for name in ("same", "gone", "slid", "antenna", "recorder", "less", "more")
    ]
    after = [
        booking("same", 10, 20, option=1),
        booking("new", 10, 20),
        booking("slid", 12, 21),
        booking("antenna", 10, 15, "A2"),
        booking("recorder", 10, 20, recorder="R1"),
        booking("less", 10, 19),
        booking("more", 9, 20),
    ]
    changes = difference(before, after).model_dump(mode="json")
    assert changes.pop("unchanged") == 1
    assert {kind: [change["task"] for change in rows] for kind, rows in changes.items()} == {
        "added": ["new"],
        "dropped": ["gone"],
        "moved": ["antenna", "recorder", "slid"],
        "shortened": ["less"],
        "lengthened": ["more"],
    }
    assert changes["dropped"] == [
        {"task": "gone", "before": {"antenna": "A1", "recorder": None, **window(10, 20)}, "after": None}
    ]
